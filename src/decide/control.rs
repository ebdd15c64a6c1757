//! What every operation works with.

use std::sync::Arc;

use super::Decision;
use crate::{
    area::Area,
    calls::{Action, Call, Change, Claim, Clock, Details, Event, State, Status, Terms},
    ids::{CallId, CallReference},
    ops::{Entry, Tally},
    outcome::{Ending, Operation, Outcome},
    serving::{Published, Shared},
    wire::Flaws,
};

/// One operation's view of the register.
#[derive(Clone, Copy)]
pub(super) struct Control<'a> {
    pub seat: &'a Seat,
    pub now: u64,
}

/// What a reader has of the register. It holds the tables by value, which saves a call one
/// wait for memory.
#[repr(C)]
pub(super) struct Seat {
    pub shared: Arc<Shared>,
    pub tally: Arc<Tally>,
    pub terms: Terms,
    pub published: Published,
}

impl Seat {
    pub(super) fn new(shared: &Arc<Shared>, published: &Published) -> Self {
        Self {
            shared: Arc::clone(shared),
            tally: shared.tallies.lend(),
            terms: shared.terms,
            published: published.clone(),
        }
    }
}

/// Keeps an area of other tables for a decision to borrow.
pub(super) type Pin = Option<Arc<Area>>;

impl Control<'_> {
    #[inline(always)]
    pub(super) fn clock(self) -> Clock {
        Clock::new(self.now, self.seat.terms)
    }

    pub(super) fn holder(self, claim: &Claim) -> (State, Option<Call>) {
        self.seat
            .shared
            .tables
            .holder(&self.seat.published, claim, self.clock())
    }

    /// Applies an event that may give the reference to the call that `details` describes, and
    /// records the end of any claim whose place that takes.
    #[inline(always)]
    pub(super) fn claim(
        self,
        claim: &Claim,
        event: Event,
        clock: Clock,
        details: impl FnOnce(Action) -> Details,
    ) -> Change {
        claim.lease.apply(
            event,
            clock,
            #[inline(always)]
            |change| {
                if change.before.phase().is_some() {
                    self.record_displaced(claim, event, change.before);
                }
                details(change.action).pack()
            },
        )
    }

    #[cold]
    #[inline(never)]
    fn record_displaced(self, claim: &Claim, event: Event, old: State) {
        let ending = match (event, old.status(self.clock())) {
            // A later word on the same call.
            (Event::Import(_, serial), _) if serial == old.serial() => return,
            (_, Status::Ahead(_)) => Ending::ClockStep,
            (_, Status::Lapsed(_) | Status::Free) => Ending::Expiry,
            (Event::Import(..), _) => Ending::Import,
            (_, Status::Held(_) | Status::Adopted(_)) => Ending::Prepare,
        };
        let details = Details::unpack(claim.lease.details());
        self.record_end(CallId::new(claim.key(), old.serial()), details, ending);
    }

    /// Frees the reference if `call` holds it. Gives its details, unless they were being written.
    #[inline(always)]
    pub(super) fn end(self, call: CallId) -> Option<Option<Details>> {
        let claim = self.seat.published.claims.find(call.key())?;
        let details = claim.lease.end(call.serial(), self.clock())?;
        Some(details.map(Details::unpack))
    }

    /// Counts and audits a decision.
    #[inline(never)]
    pub(super) fn record(self, decision: &Decision<'_>) {
        let ends =
            decision.operation == Operation::Terminate && decision.outcome() == Outcome::Accepted;
        let entry = Entry {
            call: decision.call.or(decision.holder),
            ..decision.entry(ends.then_some(Ending::Termination))
        };
        self.seat.tally.record(&entry, self.now);
    }

    #[cold]
    #[inline(never)]
    pub(super) fn record_unknown_end(self, call: CallId, ending: Ending) {
        self.record_end(call, Details::unknown(call.key()), ending);
    }

    /// Counts and audits an end that no caller asked for.
    #[inline(always)]
    pub(super) fn record_end(self, call: CallId, details: Details, ending: Ending) {
        let Details { start, group, .. } = details;
        let entry = Entry {
            verdict: Outcome::Accepted.into(),
            ended: Some(ending),
            call: Some(call),
            party: start.party,
            cell: start.cell,
            functional_number: start.functional_number,
            is_emergency: group.is_emergency(call.key().service()),
            group,
            matched: 0,
            reference: details.reference.map_or(0, CallReference::value),
            marks: Entry::marks_of_an_end(details.reference.map_or(0, CallReference::digits) as u8),
            flaws: Flaws::default(),
            generation: self.seat.published.generation,
        };
        self.seat.tally.record(&entry, self.now);
    }
}

impl<'a> Decision<'a> {
    /// Makes the decision speak of `call` as it was set up.
    pub(super) fn describe(&mut self, call: Call, pin: &'a mut Pin) {
        if self.outcome() == Outcome::Joined {
            self.functional_number = call.start.functional_number;
        }
        self.set_area(pin.insert(call.area));
    }
}
