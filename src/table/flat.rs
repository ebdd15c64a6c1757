//! A plain open-addressed table that never changes, in one allocation.

use std::{hint::cold_path, iter, sync::Arc};

use crate::{os::Pages, prefetch::prefetch_at, spread::Spread};

/// An item that holds its own key.
pub(super) trait Keyed: Clone {
    type Key: Copy + Eq;

    fn key(&self) -> Self::Key;

    /// The key as a word, with what varies most in the low bits.
    fn word(key: Self::Key) -> u64;
}

/// At most half full, so that a search nearly always ends at its first place.
#[derive(Clone)]
pub(super) struct Flat<T> {
    places: Arc<[Option<T>]>,
    spread: Spread,
}

impl<T: Keyed> Flat<T> {
    /// Of a key that is given twice, the first counts.
    pub(super) fn new(items: Vec<T>) -> Self {
        let words: Vec<_> = items.iter().map(|item| T::word(item.key())).collect();
        let count = 2 * items.len() + 1;
        let mut flat = Self {
            places: iter::repeat_n(None, count).collect(),
            spread: Spread::fitting(&words, count),
        };
        for item in items {
            let (place, _) = flat.search(item.key());
            Arc::make_mut(&mut flat.places)[place].get_or_insert(item);
        }
        flat
    }

    /// The place that has `key`, or else the free one where it would be.
    #[inline(always)]
    fn search(&self, key: T::Key) -> (usize, Option<&T>) {
        let mut place = self.spread.place(T::word(key));
        loop {
            match self.places.get(place) {
                Some(Some(item)) if item.key() == key => return (place, Some(item)),
                Some(Some(_)) => place += 1,
                Some(None) => return (place, None),
                None => place = 0,
            }
            cold_path();
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, key: T::Key) -> Option<&T> {
        self.search(key).1
    }

    /// Sends for the place where a search for `key` starts.
    #[inline(always)]
    pub(super) fn prefetch(&self, key: T::Key) {
        prefetch_at(&self.places, self.spread.place(T::word(key)));
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &T> {
        self.places.iter().flatten()
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        Arc::make_mut(&mut self.places).iter_mut().flatten()
    }

    pub(super) fn pages(&self, pages: &mut Pages) {
        pages.add_shared(&self.places);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;

    impl Keyed for (u64, usize) {
        type Key = u64;

        fn key(&self) -> u64 {
            self.0
        }

        fn word(key: u64) -> u64 {
            key / 4 // So that some collide.
        }
    }

    proptest! {
        #[test]
        fn agrees_with_a_tree(keys in prop::collection::vec(0..400_u64, 0..200)) {
            let items: Vec<_> = keys.into_iter().zip(0..).collect();
            let tree: BTreeMap<_, _> = items.iter().rev().copied().collect();
            let flat = Flat::new(items);
            for key in 0..400 {
                prop_assert_eq!(flat.get(key).map(|item| &item.1), tree.get(&key));
            }
            prop_assert_eq!(flat.iter().count(), tree.len());
        }
    }
}
