//! A map from cells in which no two collide, so that a search is one probe.
//!
//! A first hash puts a few cells into each bucket. Each bucket has a multiplier,
//! found by trial, under which its cells land on places that no others have
//! ("hash and displace").

use std::cmp::Reverse;

use crate::{
    CellId,
    likely::{at, usually},
};

const CELLS_A_BUCKET: usize = 4;
/// How many multipliers a bucket may try before all start again with more room.
const TRIALS: usize = 20_000;

pub(super) struct ByCell<T> {
    first: u64,
    multipliers: Box<[u64]>,
    /// A spare place holds a copy of a cell that belongs elsewhere.
    places: Box<[Place<T>]>,
}

/// Two cache lines. The key is in the second, so a search fetches both at once.
#[repr(C, align(128))]
struct Place<T>(T, CellId);

/// Multiply and shift, to a number below `count`.
#[inline(always)]
fn hash(cell: CellId, multiplier: u64, count: usize) -> usize {
    let high = cell.packed().wrapping_mul(multiplier) >> 32;
    (high.wrapping_mul(count as u64) >> 32) as usize
}

impl<T: Clone> ByCell<T> {
    /// Of a cell that is given twice, the first counts.
    pub(super) fn new(mut items: Vec<(CellId, T)>) -> Self {
        items.sort_by_key(|&(cell, _)| cell.packed());
        items.dedup_by_key(|&mut (cell, _)| cell);
        let (mut odd_numbers, mut room) = (OddNumbers(0), items.len());
        loop {
            room += room.div_ceil(4);
            if let Some(map) = Self::arrange(&items, room, &mut odd_numbers) {
                return map;
            }
        }
    }

    fn arrange(items: &[(CellId, T)], room: usize, odd_numbers: &mut OddNumbers) -> Option<Self> {
        let (first, count) = (odd_numbers.next(), items.len().div_ceil(CELLS_A_BUCKET));
        let bucket = |&(cell, _): &(CellId, &T)| hash(cell, first, count);
        let mut items: Vec<_> = items.iter().map(|(cell, value)| (*cell, value)).collect();
        items.sort_unstable_by_key(bucket);
        let mut buckets: Vec<_> = items.chunk_by(|a, b| bucket(a) == bucket(b)).collect();
        // The large ones are the hardest to fit, so they go in while there is room.
        buckets.sort_by_key(|items| Reverse(items.len()));

        let (mut multipliers, mut places) = (vec![1; count], vec![None; room]);
        let mut wanted = Vec::new();
        for items in buckets {
            let mut trials = (0..TRIALS).map(|_| odd_numbers.next());
            multipliers[bucket(&items[0])] = trials.find(|&multiplier| {
                wanted.clear();
                items.iter().all(|&(cell, _)| {
                    let place = hash(cell, multiplier, room);
                    let free = places[place].is_none() && !wanted.contains(&place);
                    wanted.push(place);
                    free
                })
            })?;
            for (&place, &item) in wanted.iter().zip(items) {
                places[place] = Some(item);
            }
        }
        let filled = places.into_iter().map(|item| item.unwrap_or(items[0]));
        Some(Self {
            first,
            multipliers: multipliers.into(),
            places: filled
                .map(|(cell, value)| Place(value.clone(), cell))
                .collect(),
        })
    }

    #[inline(always)]
    fn place(&self, cell: CellId) -> Option<usize> {
        let bucket = hash(cell, self.first, self.multipliers.len());
        let multiplier = *at(&self.multipliers, bucket)?;
        Some(hash(cell, multiplier, self.places.len()))
    }

    #[inline(always)]
    pub(super) fn get(&self, cell: CellId) -> Option<&T> {
        let Place(value, held) = at(&self.places, self.place(cell)?)?;
        usually(held.packed() == cell.packed())?;
        Some(value)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (CellId, &T)> {
        let places = self.places.iter().enumerate();
        places
            .filter(|&(index, place)| self.place(place.1) == Some(index))
            .map(|(_, place)| (place.1, &place.0))
    }
}

/// SplitMix64, with the lowest bit set.
struct OddNumbers(u64);

impl OddNumbers {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31 | 1
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;

    fn check(cells: impl Iterator<Item = CellId>, strangers: &[CellId]) {
        let expected: BTreeMap<_, _> = cells.zip(0..).collect();
        let map = ByCell::new(expected.clone().into_iter().collect());
        for cell in expected.keys().chain(strangers).chain([&CellId::NONE]) {
            assert_eq!(map.get(*cell), expected.get(cell));
        }
        let mut listed: Vec<_> = map.iter().map(|(cell, &value)| (cell, value)).collect();
        listed.sort();
        assert_eq!(listed, Vec::from_iter(expected));
        assert!(map.places.len() <= 2 * listed.len() + 8);
    }

    #[test]
    fn holds_cells_that_are_numbered_in_patterns() {
        let cell = |lac, ci| CellId::from_parts(0, 0, lac, ci);
        check((0..=u16::MAX).map(|ci| cell(1, ci)), &[cell(2, 1)]);
        check((1..=u16::MAX).map(|lac| cell(lac, 1)), &[cell(1, 2)]);
        check((0..=u16::MAX).map(|n| cell(n | 0xFF, n << 8)), &[]);
    }

    proptest! {
        #[test]
        fn agrees_with_a_tree(words in prop::collection::vec(any::<u64>(), 0..200), split in 0..200_usize) {
            let cells: Vec<_> = words.into_iter().map(CellId::from_packed).collect();
            check(cells.iter().copied().take(split), &cells);
        }
    }
}
