//! The claim on one reference: a lock-free lease, with room for who holds it.
//!
//! One word says whether the reference is taken, by which call and until when.
//! Whoever wins it by compare-and-swap also sets its `FILLING` bit, and alone
//! may write the details until that is cleared. Nobody ever waits: a rival
//! finds the reference taken, and a reader finds no details yet.
//!
//! This file uses nothing but `super::sync`, so that it can be model-checked
//! as it stands.
#![deny(
    clippy::indexing_slicing,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

use super::sync::{
    AtomicU64,
    Ordering::{AcqRel, Acquire, Relaxed, Release},
    fence,
};

const PHASE: u64 = 0b011;
const FILLING: u64 = 0b100;
const SERIAL_SHIFT: u32 = 3;
pub(crate) const SERIAL_BITS: u32 = 21;
const EXPIRY_SHIFT: u32 = SERIAL_SHIFT + SERIAL_BITS;

/// What a reference is taken for (TS 43.068 §11.6).
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Phase {
    /// A relay holds the initial talker until the anchor prepares the call.
    InitialTalker = 1,
    /// The call is on-going.
    Ongoing = 2,
}

/// The host's time, in milliseconds.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub now: u64,
    /// No honest lease has longer to run. One that seems to was granted before
    /// the host's clock stepped back, and counts as expired.
    pub horizon: u64,
}

/// A lease at one moment.
#[derive(Clone, Copy)]
pub(crate) struct State(u64);

impl State {
    fn new(serial: u32, phase: Option<Phase>, expiry: u64) -> Self {
        let serial = u64::from(serial) % (1 << SERIAL_BITS);
        Self(
            expiry << EXPIRY_SHIFT | serial << SERIAL_SHIFT | phase.map_or(0, |phase| phase as u64),
        )
    }

    /// Counts the calls on this reference, so that an ended one is not taken
    /// for its successor.
    pub(crate) fn serial(self) -> u32 {
        ((self.0 >> SERIAL_SHIFT) % (1 << SERIAL_BITS)) as u32
    }

    /// `None` once released. An expired lease keeps its phase.
    pub(crate) fn phase(self) -> Option<Phase> {
        match self.0 & PHASE {
            0 => None,
            1 => Some(Phase::InitialTalker),
            _ => Some(Phase::Ongoing),
        }
    }

    /// How long it has to run; `None` if it is released or expired.
    pub(crate) fn remaining(self, clock: Clock) -> Option<u64> {
        let expiry = self.0 >> EXPIRY_SHIFT << EXPIRY_SHIFT;
        let remaining = expiry.wrapping_sub(clock.now << EXPIRY_SHIFT) >> EXPIRY_SHIFT;
        (self.phase().is_some() && (1..=clock.horizon).contains(&remaining)).then_some(remaining)
    }

    fn filling(self) -> bool {
        self.0 & FILLING != 0
    }

    /// `next`, leaving the details to whoever is writing them.
    fn becomes(self, next: Self) -> u64 {
        next.0 | self.0 & FILLING
    }
}

/// What a claimant asks for.
#[derive(Clone, Copy)]
pub(crate) struct Terms {
    pub phase: Phase,
    pub duration: u64,
    /// The serial of a call that is taken over from another MSC.
    pub serial: Option<u32>,
}

/// A claim that succeeded.
pub(crate) struct Grant {
    pub serial: u32,
    /// It took the place of a lease that was never released.
    pub after_expiry: bool,
}

pub(crate) struct Lease<const N: usize> {
    state: AtomicU64,
    details: [AtomicU64; N],
}

impl<const N: usize> Lease<N> {
    pub(crate) fn new(serial: u32) -> Self {
        Self {
            state: AtomicU64::new(State::new(serial, None, 0).0),
            details: std::array::from_fn(|_| AtomicU64::new(0)),
        }
    }

    pub(crate) fn state(&self) -> State {
        State(self.state.load(Acquire))
    }

    fn update(&self, change: impl Fn(State) -> Option<u64>) -> Option<State> {
        let before = self
            .state
            .fetch_update(AcqRel, Acquire, |word| change(State(word)));
        before.ok().map(State)
    }

    /// Takes the reference if it is free, expired, or held by a lease that
    /// `evict` gives up. `fill` runs while the details are this caller's alone.
    pub(crate) fn claim(
        &self,
        clock: Clock,
        terms: Terms,
        evict: impl Fn(State) -> bool,
        fill: impl FnOnce() -> [u64; N],
    ) -> Option<Grant> {
        let expiry = clock.now.wrapping_add(terms.duration);
        let next = |state: State| {
            State::new(
                terms.serial.unwrap_or(state.serial() + 1),
                Some(terms.phase),
                expiry,
            )
        };
        let before = self.update(|state| {
            let free = !state.filling() && (state.remaining(clock).is_none() || evict(state));
            free.then(|| next(state).0 | FILLING)
        })?;
        // A reader that sees any new detail must also see that the state changed.
        fence(Release);
        for (word, value) in self.details.iter().zip(fill()) {
            word.store(value, Relaxed);
        }
        self.state.fetch_and(!FILLING, Release);
        Some(Grant {
            serial: next(before).serial(),
            after_expiry: before.phase().is_some() && before.remaining(clock).is_none(),
        })
    }

    /// Turns a waiting initial talker, or a claim that is being made, into an
    /// on-going call with a new serial. The details stay.
    pub(crate) fn promote(&self, clock: Clock, duration: u64) -> Option<u32> {
        let expiry = clock.now.wrapping_add(duration);
        let next = |state: State| State::new(state.serial() + 1, Some(Phase::Ongoing), expiry);
        let before = self.update(|state| {
            let waiting =
                state.phase() == Some(Phase::InitialTalker) && state.remaining(clock).is_some();
            (waiting || state.filling()).then(|| state.becomes(next(state)))
        })?;
        Some(next(before).serial())
    }

    /// Renews the lease of call `serial`, even an expired one that nobody has
    /// replaced: the host says that the call still runs.
    pub(crate) fn refresh(&self, serial: u32, expiry: impl Fn(Phase) -> u64) -> bool {
        let renew = |state: State| {
            let phase = state.phase().filter(|_| state.serial() == serial)?;
            Some(state.becomes(State::new(serial, Some(phase), expiry(phase))))
        };
        self.update(renew).is_some()
    }

    /// Frees the reference if call `serial` holds it.
    pub(crate) fn release(&self, serial: u32) -> bool {
        let free = |state: State| {
            let held = state.phase().is_some() && state.serial() == serial;
            held.then(|| state.becomes(State::new(serial, None, 0)))
        };
        self.update(free).is_some()
    }

    /// The holder's details, and what `also` reads of whatever `fill` wrote.
    /// `None` if the reference is released or just being claimed.
    pub(crate) fn read<T>(&self, also: impl Fn() -> T) -> Option<(State, [u64; N], T)> {
        loop {
            let state = self.state();
            if state.filling() || state.phase().is_none() {
                return None;
            }
            let details = self.details.each_ref().map(|word| word.load(Relaxed));
            let more = also();
            fence(Acquire);
            if self.state.load(Relaxed) == state.0 {
                return Some((state, details, more));
            }
        }
    }
}
