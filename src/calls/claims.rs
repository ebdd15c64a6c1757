//! Where each reference's claim is.
//!
//! A claim never moves, so readers on old tables and on new ones meet in the same word. It lies
//! within a few places of its key's hash, in the first block that had room. A set-up has its
//! number from the tables; only what starts from a [`CallId`](crate::CallId) searches.

use std::{
    hash::{BuildHasher, RandomState},
    iter,
    sync::{
        Arc,
        atomic::{
            AtomicU32,
            Ordering::{Acquire, Release},
        },
    },
};

use super::{
    details::Details,
    lease::{Clock, Lease},
    machine::{Action, Event},
};
use crate::{ids::CallKey, os::Pages, prefetch::prefetch_at, spread::Spread};

/// How far from its hash a claim may lie.
const WINDOW: usize = 16;
/// The key of a place that no reference has.
const VACANT: u32 = u32::MAX;

/// The state of one reference, in one cache line.
#[repr(align(64))]
pub(crate) struct Claim {
    pub lease: Lease<{ Details::WORDS }>,
    key: AtomicU32,
}

const _: () = assert!(size_of::<Claim>() == 64);

impl Claim {
    /// Whether a call holds it, has not released it, or is writing its details.
    pub(crate) fn is_taken(&self) -> bool {
        let state = self.lease.state();
        state.phase().is_some() || state.is_filling()
    }

    pub(crate) fn key(&self) -> CallKey {
        CallKey(self.key.load(Acquire))
    }
}

#[derive(Clone)]
struct Block {
    places: Arc<[Claim]>,
    spread: Spread,
}

/// All claims. A clone shares them, but does not see the blocks that are added later.
#[derive(Clone)]
pub(crate) struct Claims {
    first: Block,
    later: Arc<[Block]>,
}

impl Claims {
    /// With room for `keys`, which have yet to be [placed](Self::place).
    pub(crate) fn new(keys: &[CallKey]) -> Self {
        Self {
            first: Block::new(keys, 2 * keys.len()),
            later: Arc::new([]),
        }
    }

    fn blocks(&self) -> impl Iterator<Item = &Block> {
        iter::once(&self.first).chain(&*self.later)
    }

    /// The claim whose number [`place`](Self::place) gave.
    #[inline(always)]
    pub(crate) fn at(&self, number: u32) -> Option<&Claim> {
        self.first
            .places
            .get(number as usize)
            .or_else(|| self.at_later(number as usize))
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, number: u32) {
        prefetch_at(&self.first.places, number as usize);
    }

    #[cold]
    fn at_later(&self, mut number: usize) -> Option<&Claim> {
        self.blocks().find_map(|block| {
            let claim = block.places.get(number);
            number = number.saturating_sub(block.places.len());
            claim
        })
    }

    #[inline(always)]
    pub(crate) fn find(&self, key: CallKey) -> Option<&Claim> {
        let first = self.first.places.get(self.first.home(key));
        match first.filter(|claim| claim.key() == key && key.0 != VACANT) {
            Some(claim) => Some(claim),
            None => self.find_further_on(key),
        }
    }

    #[cold]
    #[inline(never)]
    fn find_further_on(&self, key: CallKey) -> Option<&Claim> {
        self.at(self.number(key, key.0)?)
            .filter(|_| key.0 != VACANT)
    }

    /// The first place near the hash of `key` that holds `wanted`.
    fn number(&self, key: CallKey, wanted: u32) -> Option<u32> {
        let mut start = 0;
        self.blocks().find_map(|block| {
            let found = (block.home(key)..).take(WINDOW).find(|&index| {
                block
                    .places
                    .get(index)
                    .is_some_and(|claim| claim.key().0 == wanted)
            });
            let found = found.map(|index| (start + index) as u32);
            start += block.places.len();
            found
        })
    }

    pub(crate) fn taken(&self) -> impl Iterator<Item = &Claim> {
        let all = self.blocks().flat_map(|block| block.places.iter());
        all.filter(|claim| claim.is_taken())
    }

    /// The number of each key's claim, which is made if there is none. One thread at a time
    /// may do this and [`forget`](Self::forget).
    pub(crate) fn place(&mut self, keys: &[CallKey]) -> Vec<u32> {
        let mut numbers: Vec<_> = keys.iter().map(|&key| self.settle(key)).collect();
        loop {
            let all = keys.iter().zip(&numbers);
            let homeless: Vec<_> = all
                .filter(|(_, number)| number.is_none())
                .map(|(&key, _)| key)
                .collect();
            if homeless.is_empty() {
                return numbers.into_iter().flatten().collect();
            }
            let last = self.later.last().map_or(0, |block| block.places.len());
            let more = Block::new(&homeless, (4 * homeless.len()).max(2 * last));
            self.later = self.later.iter().cloned().chain([more]).collect();
            for (number, &key) in numbers.iter_mut().zip(keys) {
                *number = number.or_else(|| self.settle(key));
            }
        }
    }

    fn settle(&self, key: CallKey) -> Option<u32> {
        self.number(key, key.0).or_else(|| {
            let number = self.number(key, VACANT)?;
            self.at(number)?.key.store(key.0, Release);
            Some(number)
        })
    }

    /// Gives up the free claims of the references that are not `listed`.
    pub(crate) fn forget(&self, clock: Clock, listed: impl Fn(CallKey) -> bool) {
        for claim in self.blocks().flat_map(|block| block.places.iter()) {
            let (key, state) = (claim.key(), claim.lease.state());
            if key.0 != VACANT
                && !listed(key)
                && !state.is_filling()
                && state.action(Event::Unlist, clock) == Action::Forget
            {
                claim.key.store(VACANT, Release);
            }
        }
    }

    pub(crate) fn pages(&self, pages: &mut Pages) {
        pages.add_shared(&self.later);
        self.blocks()
            .for_each(|block| _ = pages.add_shared(&block.places));
    }
}

impl Block {
    fn new(keys: &[CallKey], room: usize) -> Self {
        // Serials start at random, so that a call is not taken for one of another
        // register, of an earlier run, or from before the reference was deleted.
        let random = RandomState::new();
        let claim = |index| Claim {
            lease: Lease::new(random.hash_one(index) as u32),
            key: VACANT.into(),
        };
        let words: Vec<_> = keys.iter().map(|key| key.0.into()).collect();
        Self {
            places: (0..room.max(64) + WINDOW).map(claim).collect(),
            spread: Spread::fitting(&words, room.max(64)),
        }
    }

    #[inline(always)]
    fn home(&self, key: CallKey) -> usize {
        self.spread.place(key.0.into())
    }
}

#[cfg(test)]
#[allow(clippy::unwrap_used)]
mod tests {
    use super::*;
    use crate::calls::Terms;

    #[test]
    fn places_last_are_never_shared_and_are_used_again() {
        let terms = Terms {
            lease: 1,
            initial_talker: 1,
            step: 1,
        };
        let mut claims = Claims::new(&[]);
        let kept: Vec<_> = (0..500).map(|value| CallKey(value * 2000)).collect();
        let numbers = claims.place(&kept);
        for round in 1..50 {
            let keys: Vec<_> = (0..500)
                .map(|value| CallKey(value * 2000 + round))
                .collect();
            for (key, number) in keys.iter().zip(claims.place(&keys)) {
                assert_eq!(claims.at(number).unwrap().key(), *key);
                assert!(std::ptr::eq(
                    claims.find(*key).unwrap(),
                    claims.at(number).unwrap()
                ));
            }
            claims.forget(Clock::new(0, terms), |key| key.0 % 2000 == 0);
            assert!(keys.iter().all(|&key| claims.find(key).is_none()));
            assert_eq!(claims.place(&kept), numbers);
        }
        assert!(
            claims
                .blocks()
                .map(|block| block.places.len())
                .sum::<usize>()
                < 8000
        );
        assert!(claims.find(CallKey(VACANT)).is_none());
    }
}
