//! A hash table of words that readers search without waiting or writing.
//!
//! A bucket is one cache line. An entry never moves: a full bucket sends it on
//! to the next and counts that it did, so removal needs no tombstones. Growth
//! fills a table of twice the size and then points readers at it. The old one
//! stays, frozen, for any reader that is still inside; all of them together
//! are smaller than the one in use.
//!
//! This file uses nothing but `super::sync`, so that it can be model-checked as it stands.

use std::{hint::select_unpredictable, sync::OnceLock};

use super::sync::{
    AtomicU32, AtomicU64, AtomicUsize,
    Ordering::{Acquire, Relaxed, Release},
};

const WAYS: usize = 5;
/// Entries that two buckets hold on average before the table grows.
const LOAD: usize = 5;
const LEVELS: usize = 32;
/// The tag of a free slot.
pub(super) const FREE: u32 = u32::MAX;

/// Values under 32-bit tags. Where several keys share a tag, the functions that
/// take `is_it` tell their values apart with that.
///
/// Any number of threads may read; the owner sees to it that one writes at a time.
#[repr(C)]
pub(super) struct Index {
    /// Nearly always the only one, so it is found without an index.
    first: Table,
    /// How many of `later` have been filled.
    level: AtomicUsize,
    len: AtomicUsize,
    later: [OnceLock<Table>; LEVELS],
}

impl Index {
    pub(super) fn with_capacity(capacity: usize) -> Self {
        Self {
            first: Table::new((2 * capacity).div_ceil(LOAD).max(1)),
            level: AtomicUsize::new(0),
            len: AtomicUsize::new(0),
            later: [const { OnceLock::new() }; LEVELS],
        }
    }

    #[inline(always)]
    fn table(&self) -> &Table {
        let level = self.level.load(Acquire);
        if level == 0 {
            return &self.first;
        }
        self.later_table(level)
    }

    #[cold]
    #[inline(never)]
    fn later_table(&self, level: usize) -> &Table {
        let later = self.later.get(level.wrapping_sub(1));
        later.and_then(OnceLock::get).unwrap_or(&self.first)
    }

    #[inline(always)]
    pub(super) fn get(&self, tag: u32, is_it: impl Fn(u64) -> bool) -> Option<u64> {
        Some(self.table().find(tag, is_it)?.value)
    }

    /// Returns the value that it replaces.
    pub(super) fn insert(&self, tag: u32, is_it: impl Fn(u64) -> bool, value: u64) -> Option<u64> {
        let table = self.table();
        if let Some(found) = table.find(tag, is_it) {
            return Some(found.slot.1.swap(value, Release));
        }
        if 2 * self.len.fetch_add(1, Relaxed) >= table.buckets.len() * LOAD {
            self.grow(table);
        }
        self.table().add(tag, value);
        None
    }

    pub(super) fn remove(&self, tag: u32, is_it: impl Fn(u64) -> bool) -> Option<u64> {
        let table = self.table();
        let found = table.find(tag, is_it)?;
        found.slot.0.store(FREE, Release);
        found.bucket.removals.fetch_add(1, Release);
        for (_, passed) in table.probe(tag).take(found.distance) {
            passed.fetch_sub(1, Release);
        }
        self.len.fetch_sub(1, Relaxed);
        Some(found.value)
    }

    pub(super) fn len(&self) -> usize {
        self.len.load(Relaxed)
    }

    /// Where a search for `tag` starts: all buckets, and an index among them.
    #[inline(always)]
    pub(super) fn start(&self, tag: u32) -> (&[impl Sized], usize) {
        let table = self.table();
        (&table.buckets, table.home(tag))
    }

    /// How often it has grown.
    pub(super) fn level(&self) -> usize {
        self.level.load(Relaxed)
    }

    /// The memory that a search reads.
    pub(super) fn parts(&self) -> (&[impl Sized], &[AtomicU32]) {
        let table = self.table();
        (&table.buckets, &table.passed)
    }

    fn grow(&self, old: &Table) {
        let new = Table::new(old.buckets.len() * 2);
        for (tag, value) in old.buckets.iter().flat_map(Bucket::slots) {
            match tag.load(Relaxed) {
                FREE => {}
                tag => new.add(tag, value.load(Relaxed)),
            }
        }
        let level = self.level.load(Relaxed);
        let next = self.later.get(level);
        if next.is_some_and(|next| next.set(new).is_ok()) {
            self.level.store(level + 1, Release);
        }
    }
}

struct Table {
    buckets: Box<[Bucket]>,
    /// For each bucket, how many entries went past it.
    passed: Box<[AtomicU32]>,
}

type Slot<'a> = (&'a AtomicU32, &'a AtomicU64);

struct Found<'a> {
    bucket: &'a Bucket,
    /// In buckets from the tag's own.
    distance: usize,
    slot: Slot<'a>,
    value: u64,
}

impl Table {
    fn new(buckets: usize) -> Self {
        Self {
            buckets: (0..buckets).map(|_| Bucket::new()).collect(),
            passed: (0..buckets).map(|_| AtomicU32::new(0)).collect(),
        }
    }

    #[inline(always)]
    fn home(&self, tag: u32) -> usize {
        let hash = u64::from(tag).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        ((u128::from(hash) * self.buckets.len() as u128) >> 64) as usize
    }

    /// Every bucket once, from the tag's own on.
    fn probe(&self, tag: u32) -> impl Iterator<Item = (&Bucket, &AtomicU32)> {
        let home = self.home(tag);
        let order = (home..self.buckets.len()).chain(0..home);
        order.filter_map(|index| Some((self.buckets.get(index)?, self.passed.get(index)?)))
    }

    #[inline(always)]
    fn find(&self, tag: u32, is_it: impl Fn(u64) -> bool) -> Option<Found<'_>> {
        let home = self.home(tag);
        let found = self.found(home, 0, tag, &is_it);
        found.or_else(|| self.find_further_on(home, tag, is_it))
    }

    #[cold]
    #[inline(never)]
    fn find_further_on(
        &self,
        mut index: usize,
        tag: u32,
        is_it: impl Fn(u64) -> bool,
    ) -> Option<Found<'_>> {
        for distance in 1..self.buckets.len() {
            if self.passed.get(index)?.load(Acquire) == 0 {
                break;
            }
            index = (index + 1).checked_rem(self.buckets.len())?;
            if let Some(found) = self.found(index, distance, tag, &is_it) {
                return Some(found);
            }
        }
        None
    }

    #[inline(always)]
    fn found(
        &self,
        index: usize,
        distance: usize,
        tag: u32,
        is_it: impl Fn(u64) -> bool,
    ) -> Option<Found<'_>> {
        let bucket = self.buckets.get(index)?;
        let (slot, value) = bucket.find(tag, is_it)?;
        Some(Found {
            bucket,
            distance,
            slot,
            value,
        })
    }

    fn add(&self, tag: u32, value: u64) {
        for (bucket, passed) in self.probe(tag) {
            if let Some(slot) = bucket.slots().find(|slot| slot.0.load(Relaxed) == FREE) {
                slot.1.store(value, Release);
                slot.0.store(tag, Release);
                return;
            }
            passed.fetch_add(1, Release);
        }
    }
}

#[repr(C, align(64))]
struct Bucket {
    /// If this is the same after a value is read as before its tag was, the
    /// slot has not gone to another entry between the two.
    removals: AtomicU32,
    tags: [AtomicU32; WAYS],
    values: [AtomicU64; WAYS],
}

impl Bucket {
    fn new() -> Self {
        Self {
            removals: AtomicU32::new(0),
            tags: std::array::from_fn(|_| AtomicU32::new(FREE)),
            values: std::array::from_fn(|_| AtomicU64::new(0)),
        }
    }

    fn slots(&self) -> impl Iterator<Item = Slot<'_>> {
        self.tags.iter().zip(&self.values)
    }

    #[inline(always)]
    fn find(&self, tag: u32, is_it: impl Fn(u64) -> bool) -> Option<(Slot<'_>, u64)> {
        let removals = self.removals.load(Acquire);
        // No branch on which way holds the tag: that cannot be predicted.
        let ways = self.tags.iter().enumerate();
        let way = ways.fold(WAYS, |found, (way, held)| {
            select_unpredictable(held.load(Acquire) == tag, way, found)
        });
        let slot = (
            self.tags.get(way).filter(|_| tag != FREE)?,
            self.values.get(way)?,
        );
        let value = slot.1.load(Acquire);
        if self.removals.load(Relaxed) == removals && is_it(value) {
            return Some((slot, value));
        }
        self.find_among_several(tag, is_it)
    }

    /// Where keys share the tag, or a removal has come between. It tries again only when a
    /// writer has made progress, so it never waits for one.
    #[cold]
    #[inline(never)]
    fn find_among_several(&self, tag: u32, is_it: impl Fn(u64) -> bool) -> Option<(Slot<'_>, u64)> {
        loop {
            let removals = self.removals.load(Acquire);
            let found = (self.slots())
                .filter(|slot| slot.0.load(Acquire) == tag)
                .map(|slot| (slot, slot.1.load(Acquire)))
                .find(|&(_, value)| is_it(value));
            if self.removals.load(Relaxed) == removals {
                return found;
            }
        }
    }
}
