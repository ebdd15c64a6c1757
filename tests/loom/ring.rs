//! The audit queue gives each record that it took once, whole and in order.

#[allow(dead_code, reason = "the library uses the rest")]
#[path = "../../src/ops/ring.rs"]
mod checked;

use std::{iter, ops::RangeInclusive};

use loom::{model, sync::Arc};

use crate::spawn;

/// Loom never lets a load see a later store, so on atomics it would miss a slot that is written
/// too early. On plain cells, it fails any two uses of a word that are not ordered.
mod sync {
    use loom::cell::Cell;
    pub use loom::sync::atomic::{AtomicUsize, Ordering};

    pub struct AtomicU64(Cell<u64>);

    impl AtomicU64 {
        pub fn new(value: u64) -> Self {
            Self(Cell::new(value))
        }

        pub fn load(&self, _: Ordering) -> u64 {
            self.0.get()
        }

        pub fn store(&self, value: u64, _: Ordering) {
            self.0.set(value);
        }
    }
}

type Ring = checked::Ring<2>;

/// Offers each of `records`, and gives those that were taken.
fn push(ring: &Ring, records: RangeInclusive<u64>) -> Vec<u64> {
    records.filter(|&record| ring.push([record; 2])).collect()
}

fn pop(ring: &Ring) -> Option<u64> {
    let [record, again] = ring.pop()?;
    assert_eq!(record, again, "the record is torn");
    Some(record)
}

/// Records 1 to `queued` wait, and those up to `last` are offered while the consumer looks
/// `looks` times. `check` gets all that were taken.
fn exchange(capacity: usize, (queued, last): (u64, u64), looks: usize, check: fn(&[u64])) {
    for consumer_first in [true, false] {
        model(move || {
            let ring = Arc::new(Ring::new(capacity));
            let mut taken = push(&ring, 1..=queued);
            let produce = move |ring: &Ring| push(ring, queued + 1..=last);
            let consume = move |ring: &Ring| Vec::from_iter((0..looks).filter_map(|_| pop(ring)));
            let (mut given, more) = if consumer_first {
                let producer = spawn(&ring, produce);
                (consume(&ring), producer.join().unwrap())
            } else {
                let consumer = spawn(&ring, consume);
                let more = produce(&ring);
                (consumer.join().unwrap(), more)
            };
            taken.extend(more);
            assert!(taken.len() <= capacity + given.len());
            given.extend(iter::from_fn(|| pop(&ring)));
            assert_eq!(given, taken);
            check(&taken);
            assert_eq!(push(&ring, 1..=9).len(), capacity, "room was lost");
        });
    }
}

#[test]
fn no_record_is_torn_lost_or_repeated() {
    exchange(3, (0, 3), 3, |taken| assert_eq!(taken, [1, 2, 3]));
}

#[test]
fn a_full_queue_refuses_new_records_and_spoils_no_old_one() {
    exchange(2, (2, 5), 2, |taken| assert_eq!(taken[..2], [1, 2]));
}

#[test]
fn a_slot_is_not_used_again_while_it_is_read() {
    exchange(1, (0, 4), 3, |taken| assert_eq!(taken[0], 1));
}

#[test]
fn a_queue_without_room_takes_nothing() {
    exchange(0, (0, 2), 2, |taken| assert!(taken.is_empty()));
}
