//! The visitor location register: who is here, and in which groups.
//!
//! The records are in a [`DashMap`]. In front of it stand two lock-free
//! indexes, by TMSI and by IMSI, that answer for the common groups. So an
//! emergency call takes no lock and writes to no shared cache line.
#![deny(
    clippy::indexing_slicing,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod index;
mod profile;
mod subscriber;

use dashmap::{DashMap, try_result::TryResult};
use parking_lot::Mutex;
use rustc_hash::FxBuildHasher;

use self::{
    index::{FREE, Index},
    profile::Profile,
};
use crate::{GroupId, Identity, Imsi, Service, Tmsi, ids::EmergencyNumber, likely::usually};
pub use subscriber::Subscriber;

/// Many shards keep each one small, and so the time for which it is locked.
const SHARDS: usize = 256;
/// How often a reader tries a locked shard before it sleeps: about a
/// millisecond, which a writer exceeds only if it has lost its processor.
const SPINS: u32 = 20_000;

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
pub struct Vlr {
    by_tmsi: Index,
    by_imsi: Index,
    records: DashMap<Imsi, Record, FxBuildHasher>,
    /// Held by whoever changes any of the above. Calls never take it.
    writer: Mutex<()>,
}

impl Vlr {
    pub(crate) fn with_capacity(subscribers: usize) -> Self {
        Self {
            by_tmsi: Index::with_capacity(subscribers),
            by_imsi: Index::with_capacity(subscribers),
            // The shards do not fill evenly.
            records: DashMap::with_capacity_and_hasher_and_shard_amount(
                subscribers + subscribers / 4,
                FxBuildHasher,
                SHARDS,
            ),
            writer: Mutex::new(()),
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
        let _writing = self.writer.lock();
        // The HLR may send new groups at any moment, also when the mobile has
        // taken its new TMSI and the confirmation is still to come.
        let offered = (self.records.get(&subscriber.imsi))
            .filter(|held| held.subscriber.tmsi == subscriber.tmsi)
            .and_then(|held| held.offered);
        self.store(Record {
            subscriber,
            offered,
        })
    }

    /// Starts a TMSI reallocation (TS 24.008 §4.3.1): the subscriber is known by
    /// `tmsi` as well as by the present one, until [`set_tmsi`](Self::set_tmsi).
    ///
    /// # Errors
    /// The subscriber is unknown, or the TMSI reserved.
    pub fn offer_tmsi(&self, imsi: Imsi, tmsi: Tmsi) -> Result<(), VlrError> {
        let _writing = self.writer.lock();
        let subscriber = self.get(imsi).ok_or(VlrError::UnknownSubscriber(imsi))?;
        self.store(Record {
            subscriber,
            offered: Some(tmsi),
        })
    }

    /// Makes `tmsi` the subscriber's only TMSI, or with `None` takes any away.
    ///
    /// # Errors
    /// The subscriber is unknown, or the TMSI reserved.
    pub fn set_tmsi(&self, imsi: Imsi, tmsi: Option<Tmsi>) -> Result<(), VlrError> {
        let _writing = self.writer.lock();
        let mut subscriber = self.get(imsi).ok_or(VlrError::UnknownSubscriber(imsi))?;
        subscriber.tmsi = tmsi;
        self.store(Record {
            subscriber,
            offered: None,
        })
    }

    /// Removes a subscriber, and returns what was held.
    pub fn remove(&self, imsi: Imsi) -> Option<Subscriber> {
        let _writing = self.writer.lock();
        let (_, record) = self.records.remove(&imsi)?;
        for tmsi in record.tmsis().into_iter().flatten() {
            self.by_tmsi.remove(tmsi.0, any);
        }
        self.by_imsi.remove(tag(imsi), of(imsi));
        Some(record.subscriber)
    }

    /// A copy of what is held for a subscriber.
    pub fn get(&self, imsi: Imsi) -> Option<Subscriber> {
        Some(self.records.get(&imsi)?.subscriber.clone())
    }

    /// How many subscribers there are.
    pub fn len(&self) -> usize {
        self.by_imsi.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// New keys go in before old ones go out, so that a subscriber who is
    /// being updated is never unknown.
    fn store(&self, record: Record) -> Result<(), VlrError> {
        let (imsi, tmsis) = (record.subscriber.imsi, record.tmsis());
        if tmsis.contains(&Some(Tmsi(FREE))) {
            return Err(VlrError::ReservedTmsi);
        }
        let profile = Profile::of(&record.subscriber);
        let old = self.records.insert(imsi, record);
        self.by_imsi.insert(tag(imsi), of(imsi), profile.0);
        for tmsi in tmsis.into_iter().flatten() {
            let before = self.by_tmsi.insert(tmsi.0, any, profile.0);
            let holder = before.and_then(|word| Profile(word).imsi());
            let loser = holder.filter(|&holder| holder != imsi);
            if let Some(mut loser) = loser.and_then(|loser| self.records.get_mut(&loser)) {
                loser.subscriber.tmsi.take_if(|held| *held == tmsi);
                loser.offered.take_if(|held| *held == tmsi);
            }
        }
        for tmsi in old.iter().flat_map(Record::tmsis).flatten() {
            if !tmsis.contains(&Some(tmsi)) {
                self.by_tmsi.remove(tmsi.0, any);
            }
        }
        Ok(())
    }

    fn profile(&self, identity: Identity) -> Option<Profile> {
        let word = match identity {
            Identity::Tmsi(tmsi) => self.by_tmsi.get(tmsi.0, any),
            Identity::Imsi(imsi) => self.by_imsi.get(tag(imsi), of(imsi)),
        };
        word.map(Profile)
    }

    /// Who has `tmsi`, if a quick look shows that they are in the group of `number`.
    #[inline(always)]
    pub(crate) fn emergency_caller(&self, tmsi: Tmsi, number: EmergencyNumber) -> Option<Imsi> {
        let profile = Profile(self.by_tmsi.peek(tmsi.0)?);
        usually(profile.has_emergency(number.shunting()))?;
        usually(profile.imsi().is_some())?;
        profile.imsi()
    }

    pub(crate) fn imsi_of(&self, identity: Identity) -> Option<Imsi> {
        self.profile(identity)?.imsi()
    }

    /// The subscription check (O-3151 §5.1 c): who this is, and whether in the group.
    #[inline(always)]
    pub(crate) fn check(
        &self,
        identity: Identity,
        service: Service,
        group: GroupId,
    ) -> Option<(Imsi, bool)> {
        let profile = self.profile(identity)?;
        let imsi = profile.imsi()?;
        let member = profile.has(service, group);
        Some((
            imsi,
            member.or_else(|| self.check_record(imsi, service, group))?,
        ))
    }

    #[inline(never)]
    fn check_record(&self, imsi: Imsi, service: Service, group: GroupId) -> Option<bool> {
        let has = |record: &Record| match service {
            Service::Vgcs => record.subscriber.groups.contains(&group),
            Service::Vbs => record.subscriber.broadcasts.contains(&group),
        };
        for _ in 0..SPINS {
            match self.records.try_get(&imsi) {
                TryResult::Present(record) => return Some(has(&record)),
                TryResult::Absent => return None,
                TryResult::Locked => std::hint::spin_loop(),
            }
        }
        // Spinning on could starve a writer of lower scheduling priority for good.
        self.records.get(&imsi).map(|record| has(&record))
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

impl std::fmt::Debug for Vlr {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Vlr")
            .field("len", &self.len())
            .finish_non_exhaustive()
    }
}
