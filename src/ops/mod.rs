//! What operators see of a register: counters and the audit trail.
//!
//! Each reader has a [`Tally`] that it alone writes. Whoever wants totals adds the tallies up.

mod audit;
mod counters;
mod ring;
mod tally;

use std::{
    iter,
    sync::{Arc, atomic as sync},
};

use parking_lot::Mutex;

use crate::os::Pages;
pub use audit::AuditRecord;
pub(crate) use audit::Entry;
pub(crate) use counters::Levels;
pub use counters::{Counter, Counters};
pub(crate) use tally::Tally;

/// The tallies of all readers. One that a reader has left is lent to the next,
/// so nothing that it counted or queued is lost.
pub(crate) struct Tallies {
    all: Mutex<Vec<Arc<Tally>>>,
    /// The time that the host last gave without a reader.
    time: Mutex<Option<u64>>,
    audit_capacity: usize,
}

impl Tallies {
    pub(crate) fn new(audit_capacity: usize) -> Self {
        Self {
            all: Mutex::default(),
            time: Mutex::default(),
            audit_capacity,
        }
    }

    pub(crate) fn lend(&self) -> Arc<Tally> {
        let mut all = self.all.lock();
        for tally in all.iter_mut() {
            if Arc::get_mut(tally).is_some() {
                return Arc::clone(tally);
            }
        }
        let tally = Arc::new(Tally::new(self.audit_capacity));
        all.push(Arc::clone(&tally));
        tally
    }

    pub(crate) fn counters(&self, levels: Levels) -> Counters {
        Counters::new(&self.all.lock(), levels)
    }

    pub(crate) fn note_time(&self, now_ms: u64) {
        *self.time.lock() = Some(now_ms);
    }

    /// The time that the host last gave to each reader, and without one.
    pub(crate) fn times(&self) -> Vec<u64> {
        let all = self.all.lock();
        let readers = all.iter().filter_map(|tally| tally.time());
        readers.chain(*self.time.lock()).collect()
    }

    /// Takes up to `most` audit records. The lock makes each ring's consumer the only one.
    pub(crate) fn drain(&self, most: usize) -> Vec<AuditRecord> {
        let mut all = self.all.lock();
        // A reader that keeps on writing must not keep this from ending.
        let queued = all
            .iter()
            .flat_map(|tally| iter::from_fn(|| tally.audit.pop()).take(self.audit_capacity));
        let mut records: Vec<_> = queued.take(most).map(AuditRecord::unpack).collect();
        // So that small drains do not starve the last reader's queue.
        let turn = all.len().min(1);
        all.rotate_left(turn);
        drop(all);
        records.sort_by_key(|record| record.time_ms);
        records
    }

    pub(crate) fn pages(&self, pages: &mut Pages) {
        for tally in self.all.lock().iter() {
            pages.add(&**tally).add(tally.audit.memory());
        }
    }
}
