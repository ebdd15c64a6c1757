//! On-going calls (TS 43.068 §11.6).
//!
//! Each reference has a [`Claim`] from the moment a datafill brings it, and
//! keeps it through reloads. So setting a call up allocates nothing, and a
//! running call outlives its entry.
#![deny(
    clippy::indexing_slicing,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod lease;
mod transfer;

use std::{
    hash::{BuildHasher, RandomState},
    num::NonZeroU64,
    sync::Arc,
    sync::atomic as sync,
};

use arc_swap::ArcSwapOption;

use self::lease::{Lease, SERIAL_BITS};
use crate::{Area, Caller, CellId, Service, decide::Party, wire::TalkerPriority};
pub use lease::Phase;
pub(crate) use lease::{Clock, Grant, State, Terms};
pub use transfer::ImportError;
pub(crate) use transfer::{export, import};

/// A service and a value of up to 27 bits: a reference, or a group ID.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct CallKey(u32);

impl CallKey {
    #[inline]
    pub(crate) fn new(service: Service, value: u32) -> Self {
        // What is too large for a reference must not wrap into one.
        Self(value.min((1 << 27) - 1) << 1 | service as u32)
    }

    pub(crate) fn of(area: &Area) -> Self {
        Self::new(area.service, area.reference.value())
    }
}

/// Names one call from set-up to release. The next call on the same reference
/// has another, so a late release cannot end it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CallId(NonZeroU64);

impl CallId {
    pub(crate) fn new(key: CallKey, serial: u32) -> Self {
        Self(NonZeroU64::MIN | (u64::from(key.0) << SERIAL_BITS | u64::from(serial)) << 1)
    }

    /// The number that stands for it in C and in exports. Never 0.
    pub fn get(self) -> u64 {
        self.0.get()
    }

    /// The inverse of [`get`](Self::get); `None` for what is no call's number.
    pub fn from_number(number: u64) -> Option<Self> {
        let id = Self(NonZeroU64::new(number)?);
        (Self::new(id.key(), id.serial()) == id).then_some(id)
    }

    pub(crate) fn key(self) -> CallKey {
        CallKey((self.get() >> (SERIAL_BITS + 1)) as u32)
    }

    pub(crate) fn serial(self) -> u32 {
        ((self.get() >> 1) % (1 << SERIAL_BITS)) as u32
    }
}

/// How long leases last, in milliseconds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timers {
    pub lease: u64,
    pub initial_talker: u64,
}

impl Timers {
    /// How far one thread's idea of the time may lag behind another's.
    const SKEW: u64 = 10_000;

    pub(crate) fn clock(self, now: u64) -> Clock {
        Clock {
            now,
            horizon: self.lease.max(self.initial_talker) + Self::SKEW,
        }
    }

    pub(crate) fn terms(self, phase: Phase) -> Terms {
        let duration = match phase {
            Phase::InitialTalker => self.initial_talker,
            Phase::Ongoing => self.lease,
        };
        Terms {
            phase,
            duration,
            serial: None,
        }
    }
}

/// Who started a call, where and when.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Originator {
    pub party: Party,
    pub cell: Option<CellId>,
    pub functional_number: u64,
    pub talker: Option<TalkerPriority>,
    pub started_ms: u64,
}

impl Originator {
    /// A functional number has at most 18 digits, which leaves room for the talker priority.
    fn pack(self) -> [u64; 4] {
        let talker = self.talker.map_or(3, |talker| talker as u64);
        let cell = self.cell.map_or(0, CellId::packed);
        [
            self.party.0,
            cell,
            self.functional_number << 2 | talker,
            self.started_ms,
        ]
    }

    fn unpack([party, cell, number, started_ms]: [u64; 4]) -> Self {
        Self {
            party: Party(party),
            cell: (cell != 0).then(|| CellId::from_packed(cell)),
            functional_number: number >> 2,
            talker: TalkerPriority::from_code(number as u8 & 3),
            started_ms,
        }
    }
}

/// The state of one reference.
pub(crate) struct Claim {
    pub lease: Lease<4>,
    /// The attributes of the latest call. They stay after its release, because
    /// only a claimant may write here.
    area: ArcSwapOption<Area>,
}

impl Claim {
    /// Serials start at random, so that a call is not taken for one of another
    /// register, of an earlier run, or from before the reference was deleted.
    pub(crate) fn new() -> Self {
        Self {
            lease: Lease::new(RandomState::new().hash_one(()) as u32),
            area: ArcSwapOption::empty(),
        }
    }

    pub(crate) fn take(
        &self,
        clock: Clock,
        terms: Terms,
        evict: impl Fn(State) -> bool,
        area: &Arc<Area>,
        originator: Originator,
    ) -> Option<Grant> {
        self.lease.claim(clock, terms, evict, || {
            if !self
                .area
                .load()
                .as_ref()
                .is_some_and(|held| Arc::ptr_eq(held, area))
            {
                self.area.store(Some(Arc::clone(area)));
            }
            originator.pack()
        })
    }

    /// The call that holds the reference, even if its lease has expired.
    pub(crate) fn holder(&self, clock: Clock) -> Option<Call> {
        let (state, details, area) = self.lease.read(|| self.area.load_full())?;
        let area = area?;
        Some(Call {
            id: CallId::new(CallKey::of(&area), state.serial()),
            phase: state.phase()?,
            remaining_ms: state.remaining(clock).unwrap_or(0),
            originator: Originator::unpack(details),
            area,
        })
    }

    pub(crate) fn running(&self, clock: Clock) -> Option<Call> {
        self.holder(clock).filter(|call| call.remaining_ms != 0)
    }
}

/// A call that holds its reference.
#[derive(Clone, Debug)]
pub struct Call {
    pub(crate) id: CallId,
    pub(crate) phase: Phase,
    pub(crate) remaining_ms: u64,
    pub(crate) originator: Originator,
    pub(crate) area: Arc<Area>,
}

impl Call {
    /// What refreshes and releases it.
    pub fn id(&self) -> CallId {
        self.id
    }

    /// Whether it is on-going, or waits at a relay for the anchor.
    pub fn phase(&self) -> Phase {
        self.phase
    }

    /// Its attributes, as they were at set-up.
    pub fn area(&self) -> &Arc<Area> {
        &self.area
    }

    /// Who started it.
    pub fn originator(&self) -> Option<Caller> {
        self.originator.party.caller()
    }

    /// Where a subscriber started it.
    pub fn cell(&self) -> Option<CellId> {
        self.originator.cell
    }

    /// That subscriber's functional number.
    pub fn functional_number(&self) -> Option<u64> {
        Some(self.originator.functional_number).filter(|&number| number != 0)
    }

    /// When it was set up, on the host's clock.
    pub fn started_ms(&self) -> u64 {
        self.originator.started_ms
    }

    /// How long its lease has to run.
    pub fn remaining_ms(&self) -> u64 {
        self.remaining_ms
    }
}
