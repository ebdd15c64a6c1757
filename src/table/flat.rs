//! A plain open-addressed table that never changes, in one allocation.

use std::{iter, sync::Arc};

use crate::{ids::spread, os::Pages};

/// An item that holds its own key.
pub(super) trait Keyed: Clone {
    type Key: Copy + Eq;

    fn key(&self) -> Self::Key;

    /// The key as a word, with what varies most in the low bits.
    fn word(key: Self::Key) -> u64;
}

/// At most half full, so that a search nearly always ends at its first place.
#[derive(Clone)]
pub(super) struct Flat<T>(Arc<[Option<T>]>);

impl<T: Keyed> Flat<T> {
    /// Of a key that is given twice, the first counts.
    pub(super) fn new(items: Vec<T>) -> Self {
        let mut flat = Self(iter::repeat_n(None, 2 * items.len() + 1).collect());
        for item in items {
            let place = flat.search(item.key());
            Arc::make_mut(&mut flat.0)[place].get_or_insert(item);
        }
        flat
    }

    /// The place that has `key`, or else the free one where it would be.
    #[inline(always)]
    fn search(&self, key: T::Key) -> usize {
        let mut place = spread(T::word(key), self.0.len());
        while let Some(Some(item)) = self.0.get(place)
            && item.key() != key
        {
            place = if place + 1 < self.0.len() {
                place + 1
            } else {
                0
            };
        }
        place
    }

    #[inline(always)]
    pub(super) fn get(&self, key: T::Key) -> Option<&T> {
        self.0.get(self.search(key))?.as_ref()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &T> {
        self.0.iter().flatten()
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        Arc::make_mut(&mut self.0).iter_mut().flatten()
    }

    pub(super) fn pages(&self, pages: &mut Pages) {
        pages.add_shared(&self.0);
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
