//! Hands tables to readers, and frees them once no reader has them.

use std::sync::{
    Arc,
    atomic::{
        AtomicU64,
        Ordering::{Acquire, SeqCst},
    },
};

use arc_swap::ArcSwap;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::{
    Area, Call, CallId,
    calls::{CallKey, Claim},
    table::Tables,
};

/// All that a reader needs of one generation.
pub(crate) struct Published {
    /// Counts publications. An import can make one without a new generation.
    epoch: u64,
    pub generation: u64,
    pub tables: Arc<Tables>,
    /// One for each reference of `tables`, and for each call that has outlived its entry.
    claims: FxHashMap<CallKey, Arc<Claim>>,
}

impl Published {
    #[inline]
    pub(crate) fn claim(&self, key: CallKey) -> Option<&Claim> {
        self.claims.get(&key).map(Arc::as_ref)
    }

    pub(crate) fn claims(&self) -> impl Iterator<Item = &Claim> {
        self.claims.values().map(Arc::as_ref)
    }

    pub(crate) fn release(&self, call: CallId) -> bool {
        self.claim(call.key())
            .is_some_and(|claim| claim.lease.release(call.serial()))
    }

    fn add_claims(&mut self, keys: impl ExactSizeIterator<Item = CallKey>) {
        self.claims
            .reserve(keys.len().saturating_sub(self.claims.len()));
        for key in keys {
            self.claims
                .entry(key)
                .or_insert_with(|| Arc::new(Claim::new()));
        }
    }
}

/// A share in everything that the call path can let go of, so that it never
/// drops the last one.
#[derive(Default)]
struct Keeper {
    retired: Vec<Arc<Published>>,
    /// Areas that outlive their tables, in a host's hands or a claim's.
    areas: Vec<Arc<Area>>,
}

impl Keeper {
    fn sweep(&mut self) {
        for published in std::mem::take(&mut self.retired) {
            match Arc::try_unwrap(published) {
                Err(held) => self.retired.push(held),
                Ok(Published { tables, claims, .. }) => {
                    drop(claims);
                    let areas = Arc::into_inner(tables)
                        .into_iter()
                        .flat_map(Tables::into_areas);
                    self.areas.extend(areas.filter(is_shared));
                }
            }
        }
        self.areas.retain(is_shared);
    }
}

fn is_shared(area: &Arc<Area>) -> bool {
    Arc::strong_count(area) > 1
}

pub(crate) struct Publisher {
    /// Readers compare this with what they hold, and go to `current` only if it differs.
    epoch: AtomicU64,
    current: ArcSwap<Published>,
    /// Serialises publications. Calls never take it.
    keeper: Mutex<Keeper>,
}

impl Publisher {
    pub(crate) fn new(tables: Tables) -> Self {
        let tables = Arc::new(tables);
        let mut first = Published {
            epoch: 0,
            generation: 1,
            tables: Arc::clone(&tables),
            claims: FxHashMap::default(),
        };
        first.add_claims(tables.references());
        Self {
            epoch: 0.into(),
            current: ArcSwap::from_pointee(first),
            keeper: Mutex::default(),
        }
    }

    #[inline(always)]
    pub(crate) fn is_current(&self, published: &Published) -> bool {
        self.epoch.load(Acquire) == published.epoch
    }

    pub(crate) fn load(&self) -> Arc<Published> {
        self.current.load_full()
    }

    /// Puts `tables` into service, and returns their generation.
    pub(crate) fn publish(&self, tables: Tables) -> u64 {
        let mut keeper = self.keeper.lock();
        keeper.sweep();
        let (old, tables) = (self.load(), Arc::new(tables));
        // A deleted reference keeps its claim while a call holds it, or a
        // reader on older tables could still start one.
        let mut claims = old.claims.clone();
        claims.retain(|&key, claim| {
            let mut readable = [&old].into_iter().chain(&keeper.retired);
            readable.any(|older| older.tables.has(key))
                || tables.has(key)
                || claim.lease.state().phase().is_some()
        });
        let (epoch, generation) = (old.epoch + 1, old.generation + 1);
        let mut new = Published {
            epoch,
            generation,
            tables: Arc::clone(&tables),
            claims,
        };
        new.add_claims(tables.references());
        drop(old);
        self.swap(&mut keeper, new);
        generation
    }

    /// Gives each of `calls` a claim, and counts those for which `take` succeeds.
    pub(crate) fn adopt(&self, calls: &[Call], take: impl Fn(&Claim, &Call) -> bool) -> usize {
        let mut keeper = self.keeper.lock();
        let old = self.load();
        if calls.iter().any(|call| old.claim(call.id.key()).is_none()) {
            let (tables, claims) = (Arc::clone(&old.tables), old.claims.clone());
            let mut new = Published {
                epoch: old.epoch + 1,
                tables,
                claims,
                ..*old
            };
            new.add_claims(calls.iter().map(|call| call.id.key()));
            self.swap(&mut keeper, new);
        }
        keeper.sweep();
        keeper
            .areas
            .extend(calls.iter().map(|call| Arc::clone(&call.area)));
        let published = self.load();
        let taken = |call: &&Call| {
            published
                .claim(call.id.key())
                .is_some_and(|claim| take(claim, call))
        };
        calls.iter().filter(taken).count()
    }

    fn swap(&self, keeper: &mut Keeper, new: Published) {
        // The epoch goes first: once any thread has seen the new tables, no
        // reader may take its old ones for current.
        self.epoch.store(new.epoch, SeqCst);
        keeper.retired.push(self.current.swap(Arc::new(new)));
        keeper.sweep();
    }

    pub(crate) fn reclaim(&self) -> usize {
        let mut keeper = self.keeper.lock();
        keeper.sweep();
        keeper.retired.len()
    }
}
