//! Hands tables to readers, and frees them once no reader has them.

use std::{
    hint::spin_loop,
    sync::{
        Arc,
        atomic::{
            AtomicU64,
            Ordering::{Acquire, SeqCst},
        },
    },
    thread,
};

use arc_swap::{ArcSwap, Guard};
use parking_lot::Mutex;

use super::{attic::Attic, stranded};
use crate::{
    area::Area,
    calls::{Call, Claim, Claims, Clock, Details, State, Status},
    ids::CallId,
    os::Pages,
    table::{AreaSet, Tables},
};

/// How often a reader looks for a call's details while another thread writes them. That takes
/// a few stores, unless the writer has lost its processor; then the reader does without.
const LOOKS: u32 = 500;

/// All that a reader needs of one generation. A clone shares all of its parts.
#[derive(Clone)]
#[repr(C)]
pub(crate) struct Published {
    /// Counts publications. An import can make one without a new generation.
    epoch: u64,
    pub generation: u64,
    /// One for each reference of `tables`, and for each call that has outlived its entry.
    pub claims: Claims,
    pub tables: Tables,
}

/// A share in everything that the call path can let go of, so that it never
/// drops the last one.
#[derive(Default)]
struct Keeper {
    retired: Vec<Arc<Published>>,
    attics: Vec<Arc<Attic>>,
    /// Those of all tables that are left, and of the strays.
    sets: Vec<AreaSet>,
    /// Areas that outlive their set.
    areas: Vec<Arc<Area>>,
}

impl Keeper {
    fn keep(&mut self, areas: Vec<Arc<Area>>) -> AreaSet {
        let set = AreaSet::new(areas);
        self.sets.push(set.clone());
        set
    }

    fn free_the_unshared(&mut self) {
        self.attics
            .retain_mut(|attic| Arc::get_mut(attic).is_none());
        for set in self
            .sets
            .extract_if(.., |set| Arc::get_mut(&mut set.0).is_some())
        {
            let shared = set.0.iter().filter(|area| Arc::strong_count(area) > 1);
            self.areas.extend(shared.cloned());
        }
        // An area can come from several sets.
        self.areas.sort_unstable_by_key(Area::address);
        self.areas.dedup_by_key(|area| area.address());
        self.areas.retain(|area| Arc::strong_count(area) > 1);
    }
}

#[repr(C)]
pub(crate) struct Publisher {
    /// Readers compare this with what they hold, and go to `current` only if it differs.
    epoch: AtomicU64,
    current: ArcSwap<Published>,
    attic: ArcSwap<Attic>,
    /// Serialises publications. Calls never take it.
    keeper: Mutex<Keeper>,
}

impl Publisher {
    pub(crate) fn new(mut tables: Tables) -> Self {
        let mut claims = Claims::new(tables.references());
        tables.bind(&claims.place(tables.references()));
        Self {
            epoch: 0.into(),
            attic: ArcSwap::from_pointee(Attic {
                generations: vec![(1, tables.clone())],
                ..Attic::default()
            }),
            keeper: Mutex::new(Keeper {
                sets: vec![tables.areas().clone()],
                ..Keeper::default()
            }),
            current: ArcSwap::from_pointee(Published {
                epoch: 0,
                generation: 1,
                claims,
                tables,
            }),
        }
    }

    #[inline(always)]
    pub(crate) fn is_current(&self, published: &Published) -> bool {
        self.epoch.load(Acquire) == published.epoch
    }

    pub(crate) fn load(&self) -> Arc<Published> {
        self.current.load_full()
    }

    pub(crate) fn attic(&self) -> Guard<Arc<Attic>> {
        self.attic.load()
    }

    /// A claim's state, and the call that holds it, even if its lease has lapsed.
    pub(crate) fn holder(
        &self,
        own: &Published,
        claim: &Claim,
        clock: Clock,
    ) -> (State, Option<Call>) {
        let view = |words| {
            let Details { start, area, .. } = Details::unpack(words);
            let own = own.tables.areas().get(area).cloned();
            Some((start, own.or_else(|| self.attic().area(area).cloned())?))
        };
        let mut seen = claim.lease.read(view);
        for _ in 0..LOOKS {
            if !seen.0.is_filling() {
                break;
            }
            spin_loop();
            seen = claim.lease.read(view);
        }
        let (state, seen) = seen;
        let call = seen
            .flatten()
            .zip(state.phase())
            .map(|((start, area), phase)| Call {
                id: CallId::new(area.key(), state.serial()),
                phase,
                remaining_ms: match state.status(clock) {
                    status if status.is_running() => state.remaining(clock.now).cast_unsigned(),
                    _ => 0,
                },
                start,
                area,
            });
        (state, call)
    }

    /// The calls that hold their reference, by reference.
    pub(crate) fn running(&self, own: &Published, clock: Clock) -> Vec<Call> {
        let mut calls = self.unlapsed(own, clock);
        calls.retain(|call| call.remaining_ms != 0);
        calls.sort_unstable_by_key(|call| call.id.key());
        calls
    }

    /// The same, and those that would be running on a clock that had not stepped back.
    pub(crate) fn unlapsed(&self, own: &Published, clock: Clock) -> Vec<Call> {
        let holders = own.claims.taken().map(|claim| {
            // Off the call path, a writer can be waited for.
            loop {
                match self.holder(own, claim, clock) {
                    (state, _) if state.is_filling() => thread::yield_now(),
                    seen => break seen,
                }
            }
        });
        let unlapsed =
            holders.filter(|(state, _)| !matches!(state.status(clock), Status::Lapsed(_)));
        unlapsed.filter_map(|(_, call)| call).collect()
    }

    /// Puts `tables` into service, and returns their generation.
    pub(crate) fn publish(&self, tables: &mut Tables, clock: Clock) -> u64 {
        let mut keeper = self.keeper.lock();
        self.sweep(&mut keeper, clock);
        let mut new = Published::clone(&self.load());
        let mut attic = Attic::clone(&self.attic());
        // A deleted reference keeps its claim while a call holds it, or older tables could start one.
        new.claims.forget(clock, |key| {
            let mut all = attic.tables().chain([&*tables]);
            all.any(|tables| tables.direct(key).is_some())
        });
        tables.bind(&new.claims.place(tables.references()));
        let generation = new.generation + 1;
        keeper.sets.push(tables.areas().clone());
        attic.generations.insert(0, (generation, tables.clone()));
        self.refit(&mut keeper, attic);
        (new.generation, new.tables) = (generation, tables.clone());
        self.swap(&mut keeper, new);
        self.sweep(&mut keeper, clock);
        generation
    }

    /// Gives each of `calls` a claim and a place in the attic, and then runs `take`.
    pub(crate) fn adopt<T>(
        &self,
        calls: &[Call],
        clock: Clock,
        take: impl FnOnce(&Published) -> T,
    ) -> T {
        let mut keeper = self.keeper.lock();
        let mut new = Published::clone(&self.load());
        let keys: Vec<_> = calls.iter().map(|call| call.id.key()).collect();
        if keys.iter().any(|&key| new.claims.find(key).is_none()) {
            new.claims.place(&keys);
            self.swap(&mut keeper, new.clone());
        }
        let mut attic = Attic::clone(&self.attic());
        let areas = calls.iter().map(|call| &call.area).chain(&*attic.strays.0);
        attic.strays = keeper.keep(areas.cloned().collect());
        self.refit(&mut keeper, attic);
        let taken = take(&new);
        drop(new);
        self.sweep(&mut keeper, clock);
        taken
    }

    fn swap(&self, keeper: &mut Keeper, mut new: Published) {
        new.epoch += 1;
        // The epoch goes first: once any thread has seen the new tables, no
        // reader may take its old ones for current.
        self.epoch.store(new.epoch, SeqCst);
        keeper.retired.push(self.current.swap(Arc::new(new)));
    }

    fn refit(&self, keeper: &mut Keeper, attic: Attic) {
        keeper.attics.push(self.attic.swap(Arc::new(attic)));
    }

    /// Frees what nobody needs, and returns how many old tables readers still hold.
    pub(crate) fn reclaim(&self, clock: Clock) -> usize {
        let mut keeper = self.keeper.lock();
        self.sweep(&mut keeper, clock);
        keeper.retired.len()
    }

    fn sweep(&self, keeper: &mut Keeper, clock: Clock) {
        keeper.retired.retain_mut(|old| Arc::get_mut(old).is_none());
        self.close_the_unread(keeper, clock);
        keeper.attics.retain_mut(|old| Arc::get_mut(old).is_none());
        if keeper.attics.is_empty() {
            self.keep_only_strays(keeper);
        }
        keeper.free_the_unshared();
    }

    /// Tables that no reader has are closed, unless they can serve a cell that is stranded.
    fn close_the_unread(&self, keeper: &mut Keeper, clock: Clock) {
        let (current, mut attic) = (self.load(), Attic::clone(&self.attic()));
        let unneeded = attic.generations.extract_if(.., |(generation, tables)| {
            let mut read = keeper.retired.iter().chain([&current]);
            !read.any(|published| published.generation == *generation)
                && stranded(tables, &current.tables, &self.unlapsed(&current, clock)).is_empty()
        });
        let closed: Vec<_> = unneeded.map(|(_, tables)| tables).collect();
        if !closed.is_empty() {
            attic.closing.extend(closed);
            self.refit(keeper, attic);
        }
    }

    /// Once no call can start from the closed tables, keeps only the areas that claims name.
    fn keep_only_strays(&self, keeper: &mut Keeper) {
        let (current, mut attic) = (self.load(), Attic::clone(&self.attic()));
        let named = |claim: &Claim| {
            claim
                .is_taken()
                .then(|| Details::unpack(claim.lease.details()).area)
        };
        let is_named = |area: &Arc<Area>| {
            current.claims.find(area.key()).and_then(named) == Some(area.address())
        };
        if attic.closing.is_empty() && attic.strays.0.iter().all(is_named) {
            return;
        }
        let addresses = current.claims.taken().filter_map(named);
        let foreign = addresses.filter(|&address| current.tables.areas().get(address).is_none());
        attic.strays = keeper.keep(
            foreign
                .filter_map(|address| attic.area(address).cloned())
                .collect(),
        );
        attic.closing.clear();
        self.refit(keeper, attic);
    }

    /// How many tables are in memory besides those in service, and about how many bytes they take.
    pub(crate) fn old_tables(&self) -> (u64, u64) {
        let attic = self.attic();
        let old = attic.tables().skip(1);
        old.fold((0, 0), |(count, bytes), tables| {
            (count + 1, bytes + tables.notes().bytes)
        })
    }

    pub(crate) fn pages(&self, pages: &mut Pages) {
        let (current, attic) = (self.load(), self.attic());
        current
            .tables
            .pages(pages.add_shared(&current).add_shared(&*attic));
        current.claims.pages(pages);
        attic.strays.pages(pages);
    }
}
