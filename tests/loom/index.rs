//! Whatever the writer does to its neighbours, a key that stays in the VLR's index is found,
//! and no key gets another's value.

#[allow(dead_code, reason = "prefetching is no part of the model")]
#[path = "../../src/vlr/index.rs"]
mod checked;

use checked::Index;
use loom::sync::{
    Arc,
    atomic::{self as sync, Ordering::Relaxed},
};

use crate::race_in;

/// Keys below this are as TMSIs: each has its own tag, and any value under it is taken for its
/// own. The others share one tag, as IMSIs may, and are told apart by their values.
const SHARED: u64 = 100;
/// What a second value of a key has added to the first, which is the key itself.
const UPDATED: u64 = 1 << 32;

/// A search makes so many loads that all schedules would take minutes.
fn race(start: fn() -> Arc<Index>, read: fn(&Index), write: fn(&Index)) {
    let mut model = loom::model::Builder::new();
    model.preemption_bound.get_or_insert(3);
    model.max_branches = 10_000;
    race_in(&model, start, read, write);
}

/// Every tag is at home in the first bucket: the index's hash nearly cancels a Fibonacci number.
fn tag(key: u64) -> u32 {
    key.min(SHARED) as u32 * 514_229
}

fn is(key: u64) -> impl Fn(u64) -> bool {
    move |value| key < SHARED || value % UPDATED == key
}

fn get(index: &Index, key: u64) -> Option<u64> {
    index.get(tag(key), is(key))
}

fn add(index: &Index, key: u64) {
    assert_eq!(index.insert(tag(key), is(key), key), None);
}

fn update(index: &Index, key: u64) {
    assert_eq!(index.insert(tag(key), is(key), key + UPDATED), Some(key));
}

fn remove(index: &Index, key: u64) {
    assert_eq!(index.remove(tag(key), is(key)), Some(key));
}

fn stays<const KEY: u64>(index: &Index) {
    assert_eq!(get(index, KEY), Some(KEY));
}

fn is_itself_or_absent<const KEY: u64>(index: &Index) {
    assert_eq!(get(index, KEY).unwrap_or(KEY), KEY);
}

fn holding(capacity: usize, keys: impl IntoIterator<Item = u64>) -> Arc<Index> {
    let index = Index::with_capacity(capacity);
    keys.into_iter().for_each(|key| add(&index, key));
    assert_eq!(index.level(), 0);
    Arc::new(index)
}

/// Five keys fill the first bucket, and the rest have gone past it.
fn overflowing(first: u64, past: u32) -> Arc<Index> {
    let index = holding(10, first..first + 5 + u64::from(past));
    assert_eq!(index.parts().1[0].load(Relaxed), past);
    index
}

#[test]
fn a_key_stays_while_its_neighbours_slot_is_used_again() {
    race(
        || holding(5, [1, 2]),
        stays::<2>,
        |index| {
            remove(index, 1);
            add(index, 3);
            assert_eq!(index.len(), 2);
        },
    );
}

#[test]
fn a_removed_key_never_gets_the_value_of_its_slots_next_key() {
    race(
        || holding(5, [1]),
        is_itself_or_absent::<1>,
        |index| {
            remove(index, 1);
            add(index, 2);
        },
    );
}

#[test]
fn a_new_key_never_gets_the_value_of_its_slots_last_key() {
    race(
        || holding(5, [1]),
        is_itself_or_absent::<2>,
        |index| {
            remove(index, 1);
            add(index, 2);
        },
    );
}

#[test]
fn a_key_that_comes_back_to_its_slot_never_gets_the_value_in_between() {
    race(
        || holding(5, [1]),
        is_itself_or_absent::<1>,
        |index| {
            remove(index, 1);
            add(index, 2);
            remove(index, 2);
            add(index, 1);
        },
    );
}

#[test]
fn an_updated_key_has_its_old_value_or_its_new_one() {
    race(
        || holding(5, [1]),
        |index| assert_eq!(get(index, 1).map(|value| value % UPDATED), Some(1)),
        |index| update(index, 1),
    );
}

#[test]
fn a_key_stays_while_others_with_its_tag_come_and_go() {
    let start = || holding(5, [100, 101, 102]);
    race(start, stays::<101>, |index| {
        remove(index, 102);
        add(index, 103);
    });
    race(start, stays::<101>, |index| {
        remove(index, 100);
        add(index, 103);
    });
}

#[test]
fn a_key_past_a_full_bucket_stays_while_that_bucket_changes() {
    race(
        || overflowing(1, 1),
        stays::<6>,
        |index| {
            remove(index, 1);
            add(index, 7);
        },
    );
}

#[test]
fn a_key_past_a_full_bucket_stays_while_others_overflow_and_leave() {
    race(
        || overflowing(1, 2),
        stays::<7>,
        |index| {
            remove(index, 6);
            add(index, 8);
            remove(index, 8);
        },
    );
}

#[test]
fn a_key_past_a_full_bucket_stays_while_one_with_its_tag_leaves_that_bucket() {
    race(
        || overflowing(SHARED - 4, 1),
        stays::<101>,
        |index| {
            remove(index, 100);
            add(index, 102);
        },
    );
}

#[test]
fn a_key_stays_while_the_table_grows() {
    race(
        || holding(0, [1, 2, 3]),
        stays::<2>,
        |index| {
            add(index, 4);
            assert_eq!(index.level(), 1);
            remove(index, 1);
            add(index, 5);
        },
    );
}

#[test]
fn a_key_stays_among_others_with_its_tag_while_the_table_grows() {
    race(
        || holding(0, [100, 101, 102]),
        stays::<101>,
        |index| {
            add(index, 103);
            assert_eq!(index.level(), 1);
            remove(index, 102);
        },
    );
}

/// As in a TMSI reallocation.
#[test]
fn whoever_misses_a_removed_key_finds_the_one_added_before() {
    let one_of_them = |index: &Index| assert!(get(index, 1).or_else(|| get(index, 9)).is_some());
    let reallocate = |index: &Index| {
        add(index, 9);
        remove(index, 1);
    };
    race(|| holding(5, [1]), one_of_them, reallocate);
    race(|| overflowing(1, 0), one_of_them, reallocate);
    race(|| holding(0, [1, 2, 3]), one_of_them, reallocate);

    // The old key alone has gone past a bucket, in which the new one finds room.
    let past_a_gap = || {
        let index = holding(10, [2, 3, 4, 5, 6, 1]);
        remove(&index, 2);
        index
    };
    race(past_a_gap, one_of_them, reallocate);
}
