//! The claim on one reference: a lock-free lease, with room for who holds it.
//!
//! One word says whether the reference is taken, by which call and until when.
//! Each event changes it by compare-and-swap, as `machine` prescribes. Whoever
//! has details to write also sets the `FILLING` bit, and alone may write until
//! that is cleared. Nobody ever waits here: a second writer is told so, and a
//! reader finds no details yet.
//!
//! This file uses nothing but `super::machine` and `super::sync`, so that it can
//! be model-checked as it stands.

use std::hint::cold_path;

use super::{
    machine::{Action, Event, Phase, Status},
    sync::{
        AtomicU64,
        Ordering::{AcqRel, Acquire, Relaxed, Release},
        fence,
    },
};

const PHASE: u64 = 0b011;
const FILLING: u64 = 0b100;
const ADOPTED: u64 = 0b1000;
const SERIAL_SHIFT: u32 = 4;
pub(crate) const SERIAL_BITS: u32 = 21;
const EXPIRY_SHIFT: u32 = SERIAL_SHIFT + SERIAL_BITS;

/// How a register grants leases. Times are in milliseconds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Terms {
    pub lease: u32,
    pub initial_talker: u32,
    /// What each call adds to its reference's serial. It is odd, and each register has its own,
    /// so that two which count on from one imported call do not give the same names.
    pub step: u32,
}

impl Terms {
    /// How far one thread's idea of the time may lag behind another's.
    const SKEW: u64 = 10_000;

    #[inline(always)]
    fn duration(self, phase: Phase) -> u64 {
        match phase {
            Phase::InitialTalker => self.initial_talker.into(),
            Phase::Ongoing => self.lease.into(),
        }
    }
}

/// The host's time, and the terms that hold for one event.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub now: u64,
    pub terms: Terms,
    /// A lease that is granted lasts no longer than this.
    pub most: u64,
}

impl Clock {
    #[inline(always)]
    pub(crate) fn new(now: u64, terms: Terms) -> Self {
        let most = u64::MAX;
        Self { now, terms, most }
    }

    #[inline(always)]
    fn expiry(self, phase: Phase) -> u64 {
        self.now
            .wrapping_add(self.terms.duration(phase).min(self.most))
    }
}

/// A lease at one moment.
#[derive(Clone, Copy)]
pub(crate) struct State(u64);

impl State {
    #[inline(always)]
    fn new(serial: u32, phase: Option<Phase>, expiry: u64) -> Self {
        let serial = u64::from(serial) % (1 << SERIAL_BITS);
        Self(
            expiry << EXPIRY_SHIFT | serial << SERIAL_SHIFT | phase.map_or(0, |phase| phase as u64),
        )
    }

    /// Tells a call from its successors on this reference.
    #[inline(always)]
    pub(crate) fn serial(self) -> u32 {
        ((self.0 >> SERIAL_SHIFT) % (1 << SERIAL_BITS)) as u32
    }

    /// `None` once released. A lapsed lease keeps its phase.
    #[inline(always)]
    pub(crate) fn phase(self) -> Option<Phase> {
        match self.0 & PHASE {
            0 => None,
            1 => Some(Phase::InitialTalker),
            _ => Some(Phase::Ongoing),
        }
    }

    /// How long it has to run, on a clock that may wrap.
    #[inline(always)]
    pub(crate) fn remaining(self, now: u64) -> i64 {
        let expiry = self.0 >> EXPIRY_SHIFT << EXPIRY_SHIFT;
        expiry.wrapping_sub(now << EXPIRY_SHIFT).cast_signed() >> EXPIRY_SHIFT
    }

    #[inline(always)]
    pub(crate) fn status(self, clock: Clock) -> Status {
        let Some(phase) = self.phase() else {
            return Status::Free;
        };
        let longest = u64::from(clock.terms.lease.max(clock.terms.initial_talker)) + Terms::SKEW;
        match self.remaining(clock.now) {
            ..=0 => Status::Lapsed(phase),
            remaining if remaining.cast_unsigned() > longest => Status::Ahead(phase),
            _ if self.0 & ADOPTED != 0 => Status::Adopted(phase),
            _ => Status::Held(phase),
        }
    }

    #[inline(always)]
    pub(crate) fn is_filling(self) -> bool {
        self.0 & FILLING != 0
    }

    /// What `event` does here, the details being written or not.
    #[inline(always)]
    pub(crate) fn action(self, event: Event, clock: Clock) -> Action {
        let status = match event.call() {
            Some(serial) if serial != self.serial() => Status::Free,
            _ => self.status(clock),
        };
        let action = event.action(status);
        if self.is_filling() && action.writes() {
            cold_path();
            return event.action_meanwhile();
        }
        action
    }

    /// The state after `action`, but for the `FILLING` bit.
    #[inline(always)]
    fn after(self, event: Event, action: Action, clock: Clock) -> Self {
        let granted = |serial, phase| Self::new(serial, Some(phase), clock.expiry(phase));
        let next = self.serial().wrapping_add(clock.terms.step);
        match (action, event) {
            (Action::Start(phase), Event::Import(_, serial)) => {
                Self(granted(serial, phase).0 | ADOPTED)
            }
            (Action::Start(phase), _) => granted(next, phase),
            (Action::Promote | Action::Restart, _) => granted(next, Phase::Ongoing),
            (Action::Renew, _) => granted(self.serial(), Phase::Ongoing),
            (Action::End, _) => Self::new(self.serial(), None, 0),
            (Action::Rename, _) => Self(self.0 & !ADOPTED),
            (Action::Refuse | Action::Keep | Action::Forget, _) => self,
        }
    }
}

/// What an event did.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub action: Action,
    pub before: State,
    /// The serial of the call that holds the reference afterwards.
    pub serial: u32,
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

    #[inline(always)]
    pub(crate) fn state(&self) -> State {
        State(self.state.load(Acquire))
    }

    /// The details as they lie. They are whole only to their writer, or as [`read`](Self::read) gives them.
    #[inline(always)]
    pub(crate) fn details(&self) -> [u64; N] {
        let mut details = [0; N];
        for (detail, word) in details.iter_mut().zip(&self.details) {
            *detail = word.load(Relaxed);
        }
        details
    }

    /// Applies `event`. If its action has details to write, `fill` gives them; while it runs,
    /// the old [`details`](Self::details) are whole.
    #[inline(always)]
    pub(crate) fn apply(
        &self,
        event: Event,
        clock: Clock,
        fill: impl FnOnce(Change) -> [u64; N],
    ) -> Change {
        // A reference that is wanted is nearly always free, and then the compiler reads the table.
        let before = self.state();
        if before.0 & (PHASE | FILLING) == 0
            && let Ok(change) = self.attempt(before, event, clock)
        {
            return self.fill(change, fill);
        }
        cold_path();
        self.fill(self.persist(event, &{ clock }), fill)
    }

    #[inline(always)]
    fn fill(&self, change: Change, fill: impl FnOnce(Change) -> [u64; N]) -> Change {
        if change.action.writes() {
            // A reader that sees any new detail must also see that the state changed.
            fence(Release);
            for (word, value) in self.details.iter().zip(fill(change)) {
                word.store(value, Relaxed);
            }
            self.state.fetch_and(!FILLING, Release);
        }
        change
    }

    /// Ends call `serial`, and gives its details unless they were being written.
    #[inline(always)]
    pub(crate) fn end(&self, serial: u32, clock: Clock) -> Option<Option<[u64; N]>> {
        let mut before = self.state();
        loop {
            // First: once the reference is free, the next call may write its own.
            let details = self.details();
            match self.attempt(before, Event::End(serial), clock) {
                Ok(change) if change.action != Action::End => return None,
                Ok(_) => return Some((!before.is_filling()).then_some(details)),
                Err(newer) => before = newer,
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn persist(&self, event: Event, &clock: &Clock) -> Change {
        let mut before = self.state();
        loop {
            match self.attempt(before, event, clock) {
                Ok(change) => return change,
                Err(newer) => before = newer,
            }
        }
    }

    #[inline(always)]
    fn attempt(&self, before: State, event: Event, clock: Clock) -> Result<Change, State> {
        let action = before.action(event, clock);
        let after = before.after(event, action, clock);
        if !matches!(action, Action::Refuse | Action::Keep) {
            let filling = if action.writes() {
                FILLING
            } else {
                before.0 & FILLING
            };
            let swapped = self
                .state
                .compare_exchange(before.0, after.0 | filling, AcqRel, Acquire);
            if let Err(newer) = swapped {
                cold_path();
                return Err(State(newer));
            }
        }
        Ok(Change {
            action,
            before,
            serial: after.serial(),
        })
    }

    /// The state, and unless it is free or filling, what `view` makes of that call's details.
    /// They are never of two calls. Each word is whole, but a `Rename` may have reached only some.
    pub(crate) fn read<T>(&self, view: impl Fn([u64; N]) -> T) -> (State, Option<T>) {
        loop {
            let state = self.state();
            if state.is_filling() || state.phase().is_none() {
                return (state, None);
            }
            let seen = view(self.details());
            fence(Acquire);
            if self.state.load(Relaxed) == state.0 {
                return (state, Some(seen));
            }
        }
    }
}
