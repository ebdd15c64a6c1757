//! The visitor location register: who is here, and in which groups.
//!
//! Calls ask three lock-free indexes: who has this TMSI, who has this IMSI, and whether this
//! IMSI is in that group. The first two also answer for 299 and 599, so an emergency call reads
//! one cache line. The records behind them are for writers alone.
#![deny(
    clippy::indexing_slicing,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod index;
mod profile;
mod subscriber;

use std::{
    hint::cold_path,
    sync::atomic::{self as sync, AtomicBool, Ordering::Relaxed},
};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use self::{
    index::{FREE, Index},
    profile::{Profile, memberships},
};
use crate::{
    ids::{CallKey, Dialled, Identity, Imsi, Party, Tmsi},
    os::Pages,
    prefetch::prefetch_at,
};
pub use subscriber::Subscriber;

/// The least room in an index.
const SMALLEST: usize = 160;

/// Why the VLR refused a change. It is left as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum VlrError {
    /// TS 29.002 allows 50 group IDs and 50 broadcast IDs.
    #[error("subscriber {0} has more than 50 group IDs or 50 broadcast IDs")]
    TooManyGroups(Imsi),
    /// TS 23.003 §2.4: a SIM stores this value to say that it has no TMSI.
    #[error("TMSI ffffffff means that there is none, and cannot be allocated")]
    ReservedTmsi,
    /// No subscriber has this IMSI.
    #[error("subscriber {0} is not in the VLR")]
    UnknownSubscriber(Imsi),
}

#[derive(Clone)]
struct Record {
    subscriber: Subscriber,
    /// A TMSI that the mobile has been sent and has not yet confirmed.
    offered: Option<Tmsi>,
}

impl Record {
    fn tmsis(&self) -> [Option<Tmsi>; 2] {
        [self.subscriber.tmsi, self.offered]
    }
}

/// The subscribers of a register. Every method may be called from any thread
/// while calls are resolved, and a reload leaves the subscribers alone.
///
/// A TMSI belongs to whoever was given it last: the host is the authority.
#[repr(C)]
pub struct Vlr {
    by_tmsi: Index,
    by_imsi: Index,
    /// The IMSI, under a tag that it makes with the group.
    members: Index,
    /// Held by whoever changes any of the above. Calls never take it.
    records: Mutex<Records>,
    /// Whether an index that grows is to be locked in memory, and whether the last one was.
    locking: AtomicBool,
    locked: AtomicBool,
}

type Records = FxHashMap<Imsi, Record>;

impl Vlr {
    pub(crate) fn with_capacity(subscribers: usize) -> Self {
        let index = || Index::with_capacity(subscribers.max(SMALLEST));
        Self {
            by_tmsi: index(),
            by_imsi: index(),
            members: index(),
            records: Mutex::new(Records::with_capacity_and_hasher(
                subscribers,
                Default::default(),
            )),
            locking: false.into(),
            locked: false.into(),
        }
    }

    /// Adds a subscriber, or replaces all that is held for its IMSI. A TMSI
    /// reallocation that is under way goes on, unless the TMSI changes.
    ///
    /// # Errors
    /// It has too many groups, or the reserved TMSI.
    pub fn insert(&self, subscriber: Subscriber) -> Result<(), VlrError> {
        if subscriber.groups.len().max(subscriber.broadcasts.len()) > Subscriber::MAX_GROUPS {
            return Err(VlrError::TooManyGroups(subscriber.imsi));
        }
        let mut records = self.records.lock();
        // The HLR may send new groups at any moment, also when the mobile has
        // taken its new TMSI and the confirmation is still to come.
        let offered = (records.get(&subscriber.imsi))
            .filter(|held| held.subscriber.tmsi == subscriber.tmsi)
            .and_then(|held| held.offered);
        self.store(
            &mut records,
            Record {
                subscriber,
                offered,
            },
        )
    }

    /// Starts a TMSI reallocation (TS 24.008 §4.3.1): the subscriber is known by
    /// `tmsi` as well as by the present one, until [`set_tmsi`](Self::set_tmsi).
    ///
    /// # Errors
    /// The subscriber is unknown, or the TMSI reserved.
    pub fn offer_tmsi(&self, imsi: Imsi, tmsi: Tmsi) -> Result<(), VlrError> {
        self.change(imsi, |record| record.offered = Some(tmsi))
    }

    /// Makes `tmsi` the subscriber's only TMSI, or with `None` takes any away.
    ///
    /// # Errors
    /// The subscriber is unknown, or the TMSI reserved.
    pub fn set_tmsi(&self, imsi: Imsi, tmsi: Option<Tmsi>) -> Result<(), VlrError> {
        self.change(imsi, |record| {
            (record.subscriber.tmsi, record.offered) = (tmsi, None)
        })
    }

    /// Removes a subscriber, and returns what was held.
    pub fn remove(&self, imsi: Imsi) -> Option<Subscriber> {
        let mut records = self.records.lock();
        let record = records.remove(&imsi)?;
        for tmsi in record.tmsis().into_iter().flatten() {
            self.by_tmsi.remove(tmsi.0, any);
        }
        self.by_imsi.remove(tag(imsi), of(imsi));
        for group in memberships(&record.subscriber) {
            self.members.remove(member_tag(imsi, group), is(imsi));
        }
        Some(record.subscriber)
    }

    /// A copy of what is held for a subscriber.
    pub fn get(&self, imsi: Imsi) -> Option<Subscriber> {
        Some(self.records.lock().get(&imsi)?.subscriber.clone())
    }

    /// How many subscribers there are.
    pub fn len(&self) -> usize {
        self.by_imsi.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    fn change(&self, imsi: Imsi, change: impl FnOnce(&mut Record)) -> Result<(), VlrError> {
        let mut records = self.records.lock();
        let held = records.get(&imsi).cloned();
        let mut record = held.ok_or(VlrError::UnknownSubscriber(imsi))?;
        change(&mut record);
        self.store(&mut records, record)
    }

    /// New keys go in before old ones go out, so that a subscriber who is being
    /// updated is never unknown, nor out of a group that he stays in.
    fn store(&self, records: &mut Records, record: Record) -> Result<(), VlrError> {
        let (imsi, tmsis) = (record.subscriber.imsi, record.tmsis());
        if tmsis.contains(&Some(Tmsi(FREE))) {
            return Err(VlrError::ReservedTmsi);
        }
        let (profile, levels) = (
            Profile::of(&record.subscriber),
            self.indexes().map(Index::level),
        );
        for group in memberships(&record.subscriber) {
            self.members
                .insert(member_tag(imsi, group), is(imsi), imsi.packed());
        }
        self.by_imsi.insert(tag(imsi), of(imsi), profile.0);
        for tmsi in tmsis.into_iter().flatten() {
            let before = self.by_tmsi.insert(tmsi.0, any, profile.0);
            let holder = before.and_then(|word| Profile(word).imsi());
            let loser = holder.filter(|&holder| holder != imsi);
            if let Some(loser) = loser.and_then(|loser| records.get_mut(&loser)) {
                loser.subscriber.tmsi.take_if(|held| *held == tmsi);
                loser.offered.take_if(|held| *held == tmsi);
            }
        }
        if let Some(old) = records.get(&imsi) {
            for tmsi in old.tmsis().into_iter().flatten() {
                if !tmsis.contains(&Some(tmsi)) {
                    self.by_tmsi.remove(tmsi.0, any);
                }
            }
            for group in memberships(&old.subscriber) {
                if !memberships(&record.subscriber).any(|kept| kept == group) {
                    self.members.remove(member_tag(imsi, group), is(imsi));
                }
            }
        }
        records.insert(imsi, record);
        if self.locking.load(Relaxed) && levels != self.indexes().map(Index::level) {
            let mut pages = Pages::new();
            self.pages(&mut pages);
            self.locked.store(pages.lock().is_ok(), Relaxed);
        }
        Ok(())
    }

    fn indexes(&self) -> [&Index; 3] {
        [&self.by_tmsi, &self.by_imsi, &self.members]
    }

    /// Adds what calls read. From now on, an index that grows is locked in memory.
    pub(crate) fn pages(&self, pages: &mut Pages) {
        self.locking.store(true, Relaxed);
        self.locked.store(true, Relaxed);
        for (buckets, passed) in self.indexes().map(Index::parts) {
            pages.add(buckets).add(passed);
        }
    }

    pub(crate) fn is_locked(&self) -> bool {
        self.locked.load(Relaxed)
    }

    /// Sends for what is held under `tmsi`.
    #[inline(always)]
    pub(crate) fn prefetch(&self, tmsi: Tmsi) {
        let (buckets, index) = self.by_tmsi.start(tmsi.0);
        prefetch_at(buckets, index);
    }

    #[inline(always)]
    fn profile(&self, mobile: Party) -> Option<Profile> {
        let word = match mobile.tmsi() {
            Some(tmsi) => self.by_tmsi.get(tmsi.0, any),
            None => self.profile_by_imsi(mobile),
        };
        word.map(Profile)
    }

    #[cold]
    #[inline(never)]
    fn profile_by_imsi(&self, mobile: Party) -> Option<u64> {
        let imsi = mobile.imsi()?;
        self.by_imsi.get(tag(imsi), of(imsi))
    }

    /// A TMSI is only lent. If it is known whose it is, that subscriber is meant.
    #[inline(never)]
    pub(crate) fn identify(&self, mobile: Party) -> Party {
        let imsi = self.profile(mobile).and_then(Profile::imsi);
        imsi.map_or(mobile, |imsi| Identity::Imsi(imsi).into())
    }

    /// The subscription check (O-3151 §5.1 c): who this is, and whether in the group.
    #[inline(always)]
    pub(crate) fn check(&self, mobile: Party, dialled: Dialled) -> Option<(Imsi, bool)> {
        let profile = self.profile(mobile)?;
        let imsi = profile.imsi()?;
        if dialled.is_emergency {
            return Some((imsi, profile.has(dialled.group)));
        }
        cold_path();
        Some((
            imsi,
            self.is_member(imsi, CallKey::new(dialled.service, dialled.group.get())),
        ))
    }

    #[inline(never)]
    fn is_member(&self, imsi: Imsi, group: CallKey) -> bool {
        self.members
            .get(member_tag(imsi, group), is(imsi))
            .is_some()
    }
}

/// A TMSI is its own tag, so any profile under it is the one.
fn any(_: u64) -> bool {
    true
}

fn tag(imsi: Imsi) -> u32 {
    (imsi.packed() % u64::from(FREE)) as u32
}

fn of(imsi: Imsi) -> impl Fn(u64) -> bool {
    move |word| Profile(word).imsi() == Some(imsi)
}

/// For one IMSI, no two groups have the same tag, and none has [`FREE`].
fn member_tag(imsi: Imsi, group: CallKey) -> u32 {
    (imsi.packed().wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 33) as u32 ^ group.0
}

fn is(imsi: Imsi) -> impl Fn(u64) -> bool {
    move |word| word == imsi.packed()
}

impl std::fmt::Debug for Vlr {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Vlr")
            .field("len", &self.len())
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
#[allow(clippy::unwrap_used, clippy::panic)]
mod tests {
    use std::collections::HashMap;

    use proptest::prelude::*;

    use super::index::{FREE, Index};

    proptest! {
        #[test]
        fn an_index_agrees_with_a_map_through_churn_and_growth(
            keys_a_tag in 1..4_u32,
            steps in prop::collection::vec((0..600_u32, prop::option::weighted(0.7, 0..u32::MAX)), 0..2000),
        ) {
            let (index, mut map) = (Index::with_capacity(0), HashMap::new());
            let is = |key: u32| move |value: u64| value as u32 == key;
            for (key, value) in steps {
                let tag = key / keys_a_tag;
                match value.map(|value| u64::from(value) << 32 | u64::from(key)) {
                    Some(value) => prop_assert_eq!(index.insert(tag, is(key), value), map.insert(key, value)),
                    None => prop_assert_eq!(index.remove(tag, is(key)), map.remove(&key)),
                }
            }
            prop_assert_eq!(index.len(), map.len());
            for key in 0..600 {
                prop_assert_eq!(index.get(key / keys_a_tag, is(key)), map.get(&key).copied());
            }
            prop_assert_eq!(index.get(FREE, |_| true), None);
        }
    }
}
