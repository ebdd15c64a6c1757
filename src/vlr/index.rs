//! A hash table of words that readers search without waiting or writing.
//!
//! A bucket is one cache line. An entry never moves: a full bucket sends it on
//! to the next and counts that it did, so removal needs no tombstones. Growth
//! fills a table of twice the size and then points readers at it. The old one
//! stays, frozen, for any reader that is still inside; all of them together
//! are smaller than the one in use.
#![deny(
    clippy::indexing_slicing,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

use std::{
    hint::{cold_path, select_unpredictable},
    sync::{
        OnceLock,
        atomic::{
            AtomicU32, AtomicU64, AtomicUsize,
            Ordering::{Acquire, Relaxed, Release},
        },
    },
};

const WAYS: usize = 4;
/// Entries a bucket holds on average before the table grows.
const LOAD: usize = 2;
/// The low bits of a key word count how often its slot has been emptied, so a
/// reader can tell that the value it read belongs to the key it matched.
const VERSION_BITS: u32 = 12;
const VERSION_MASK: u64 = (1 << VERSION_BITS) - 1;
const LEVELS: usize = 32;

/// Keys are 1 to 2⁵² − 1. Any number of threads may read; the owner sees to it
/// that one writes at a time.
pub(super) struct Index {
    level: AtomicUsize,
    len: AtomicUsize,
    tables: [OnceLock<Table>; LEVELS],
}

impl Index {
    pub(super) fn with_capacity(capacity: usize) -> Self {
        let mut tables = [const { OnceLock::new() }; LEVELS];
        tables[0] = Table::new(capacity.div_ceil(LOAD).max(64)).into();
        Self {
            level: 0.into(),
            len: 0.into(),
            tables,
        }
    }

    #[inline(always)]
    fn table(&self) -> Option<&Table> {
        self.tables.get(self.level.load(Acquire) % LEVELS)?.get()
    }

    #[inline(always)]
    pub(super) fn get(&self, key: u64) -> Option<u64> {
        let table = self.table()?;
        let home = table.buckets.get(table.home(key))?;
        home.get(key).or_else(|| table.get_displaced(key))
    }

    /// Returns the value that `key` had.
    pub(super) fn insert(&self, key: u64, value: u64) -> Option<u64> {
        let table = self.table()?;
        if let Some((_, slot)) = table.find(key) {
            return Some(slot.value.swap(value, Release));
        }
        if self.len.fetch_add(1, Relaxed) >= table.buckets.len() * LOAD {
            self.grow(table);
        }
        self.table()?.add(key, value);
        None
    }

    pub(super) fn remove(&self, key: u64) -> Option<()> {
        let table = self.table()?;
        let (distance, slot) = table.find(key)?;
        slot.key
            .store((slot.key.load(Relaxed) + 1) & VERSION_MASK, Release);
        for (_, passed) in table.probe(key).take(distance) {
            passed.fetch_sub(1, Release);
        }
        self.len.fetch_sub(1, Relaxed);
        Some(())
    }

    pub(super) fn len(&self) -> usize {
        self.len.load(Relaxed)
    }

    fn grow(&self, old: &Table) {
        let new = Table::new(old.buckets.len() * 2);
        for slot in old.buckets.iter().flat_map(|bucket| &bucket.0) {
            match slot.key.load(Relaxed) >> VERSION_BITS {
                0 => {}
                key => new.add(key, slot.value.load(Relaxed)),
            }
        }
        let level = self.level.load(Relaxed) + 1;
        if self
            .tables
            .get(level)
            .is_some_and(|next| next.set(new).is_ok())
        {
            self.level.store(level, Release);
        }
    }
}

struct Table {
    buckets: Box<[Bucket]>,
    /// For each bucket, how many entries went past it.
    passed: Box<[AtomicU32]>,
}

impl Table {
    fn new(buckets: usize) -> Self {
        Self {
            buckets: (0..buckets).map(|_| Bucket::default()).collect(),
            passed: (0..buckets).map(|_| 0.into()).collect(),
        }
    }

    #[inline(always)]
    fn home(&self, key: u64) -> usize {
        let hash = key.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        // Folded, because identities are often handed out in strides.
        let hash = (hash ^ hash >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93);
        ((u128::from(hash) * self.buckets.len() as u128) >> 64) as usize
    }

    /// Every bucket once, from the key's own on.
    fn probe(&self, key: u64) -> impl Iterator<Item = (&Bucket, &AtomicU32)> {
        let home = self.home(key);
        let order = (home..self.buckets.len()).chain(0..home);
        order.filter_map(|index| Some((self.buckets.get(index)?, self.passed.get(index)?)))
    }

    /// The buckets that can hold `key`.
    fn candidates(&self, key: u64) -> impl Iterator<Item = &Bucket> {
        let mut more = true;
        self.probe(key).map_while(move |(bucket, passed)| {
            std::mem::replace(&mut more, passed.load(Acquire) != 0).then_some(bucket)
        })
    }

    #[cold]
    #[inline(never)]
    fn get_displaced(&self, key: u64) -> Option<u64> {
        self.candidates(key).find_map(|bucket| bucket.get(key))
    }

    /// For the writer: the key's slot, and how many buckets from home it is.
    fn find(&self, key: u64) -> Option<(usize, &Slot)> {
        let mut candidates = self.candidates(key).enumerate();
        candidates.find_map(|(distance, bucket)| Some((distance, bucket.slot_of(key)?)))
    }

    fn add(&self, key: u64, value: u64) {
        for (bucket, passed) in self.probe(key) {
            if let Some(slot) = bucket.slot_of(0) {
                slot.value.store(value, Release);
                slot.key.fetch_or(key << VERSION_BITS, Release);
                return;
            }
            passed.fetch_add(1, Release);
        }
    }
}

#[derive(Default)]
struct Slot {
    key: AtomicU64,
    value: AtomicU64,
}

#[derive(Default)]
#[repr(align(64))]
struct Bucket([Slot; WAYS]);

impl Bucket {
    fn slot_of(&self, key: u64) -> Option<&Slot> {
        self.0
            .iter()
            .find(|slot| slot.key.load(Relaxed) >> VERSION_BITS == key)
    }

    #[inline(always)]
    fn get(&self, key: u64) -> Option<u64> {
        // No branch on which way holds the key: that cannot be predicted.
        let [first, others @ ..] = &self.0;
        let slot = others.iter().fold(first, |found, slot| {
            select_unpredictable(slot.key.load(Relaxed) >> VERSION_BITS == key, slot, found)
        });
        let word = slot.key.load(Acquire);
        let value = slot.value.load(Acquire);
        // A word that changed was emptied meanwhile, so "absent" was true for a moment.
        if word >> VERSION_BITS != key || slot.key.load(Relaxed) != word {
            cold_path();
            return None;
        }
        Some(value)
    }
}

#[cfg(test)]
#[allow(clippy::unwrap_used, clippy::panic)]
mod tests {
    use std::collections::HashMap;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn agrees_with_a_map_through_churn_and_growth(
            steps in prop::collection::vec((1..600_u64, prop::option::weighted(0.7, any::<u64>())), 0..2000),
        ) {
            let (index, mut map) = (Index::with_capacity(0), HashMap::new());
            for (key, value) in steps {
                match value {
                    Some(value) => prop_assert_eq!(index.insert(key, value), map.insert(key, value)),
                    None => prop_assert_eq!(index.remove(key).is_some(), map.remove(&key).is_some()),
                }
            }
            prop_assert_eq!(index.len(), map.len());
            for key in 1..600 {
                prop_assert_eq!(index.get(key), map.get(&key).copied());
            }
        }
    }
}
