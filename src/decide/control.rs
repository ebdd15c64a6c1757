//! Decisions that start, join or end a call (TS 43.068 §11.3, §11.6).

use std::sync::Arc;

use super::{Caller, Decision, Input, Operation, Outcome, Party, Reason, Request};
use crate::{
    Area, Call, CallId, Phase, Service, Vlr,
    calls::{CallKey, Claim, Clock, Grant, State, Timers},
    ops::{Event, Tally},
    reload::Published,
    rules::Class,
};

/// What one operation works with.
pub(super) struct Control<'a> {
    pub published: &'a Published,
    pub vlr: &'a Vlr,
    pub tally: &'a Tally,
    pub timers: Timers,
    pub clock: Clock,
    /// Keeps a running call's attributes for the decision to borrow.
    pub pinned: &'a mut Option<Arc<Area>>,
}

impl<'a> Control<'a> {
    #[inline]
    pub(super) fn setup(self, decision: &mut Decision<'a>, request: &Request<'_>) {
        let express = request.usual().and_then(|(cell, layer3)| {
            Decision::express(Operation::Setup, (self.published, self.vlr), cell, layer3)
        });
        match express {
            Some(express) => *decision = express,
            None => decision.look_up(&self.published.tables, self.vlr, request),
        }
        let by_number = matches!(request.input, Input::Number { .. });
        let Some((area, claim)) = self.claim_of(decision) else {
            return self.join_unlisted(decision, request);
        };
        let phase = match area.anchor() {
            None => Phase::Ongoing,
            Some(_) if by_number => return, // For the anchor to decide.
            Some(_) => Phase::InitialTalker,
        };
        if self.take(claim, phase, |_| false, area, decision) {
            return;
        }
        decision.outcome = match decision.caller() {
            Some(Caller::Dispatcher(_)) => Outcome::Joined,
            _ => Outcome::Refused(Reason::Ongoing),
        };
        if let Some(call) = claim.running(self.clock) {
            self.describe(call, decision);
        }
    }

    fn claim_of(&self, decision: &Decision<'a>) -> Option<(&'a Arc<Area>, &'a Claim)> {
        let reference = decision
            .reference
            .filter(|_| decision.outcome == Outcome::Accepted)?;
        let claim = self
            .published
            .claim(CallKey::new(decision.service, reference.value()))?;
        Some((decision.area?, claim))
    }

    fn take(
        &self,
        claim: &Claim,
        phase: Phase,
        evict: impl Fn(State) -> bool,
        area: &Arc<Area>,
        decision: &mut Decision<'_>,
    ) -> bool {
        let (terms, originator) = (
            self.timers.terms(phase),
            decision.originator(self.clock.now),
        );
        let Some(Grant {
            serial,
            after_expiry,
        }) = claim.take(self.clock, terms, evict, area, originator)
        else {
            return false;
        };
        if after_expiry {
            self.tally.count(Event::Expired);
        }
        decision.call = Some(CallId::new(CallKey::of(area), serial));
        true
    }

    /// A running call keeps its attributes, so a dispatcher whom they allow may
    /// join it whatever a reload has done to its entry.
    fn join_unlisted(self, decision: &mut Decision<'a>, request: &Request<'_>) {
        if let Input::Number { calling, called } = request.input
            && let Ok(call) = self.addressed(decision, calling, called)
            && call.remaining_ms != 0
            && call.area.anchor().is_none()
            && decision.is_among(&call.area.parties.may_initiate)
        {
            decision.outcome = Outcome::Joined;
            self.describe(call, decision);
        }
    }

    /// The call that a dispatcher or relay dials.
    fn addressed(
        &self,
        decision: &mut Decision<'_>,
        calling: &[u8],
        called: &[u8],
    ) -> Result<Call, Reason> {
        let tables = &self.published.tables;
        let number = decision.read_numbers(tables, calling, called)?;
        let call = self.holder(number.service, number.reference.value());
        call.filter(|call| number.reaches(&call.area, &tables.home().numbering))
            .ok_or(Reason::NoEntry)
    }

    fn holder(&self, service: Service, reference: u32) -> Option<Call> {
        self.published
            .claim(CallKey::new(service, reference))?
            .holder(self.clock)
    }

    /// Makes the decision speak of `call` as it was set up.
    fn describe(self, call: Call, decision: &mut Decision<'a>) {
        if decision.outcome == Outcome::Joined {
            decision.functional_number = call.originator.functional_number;
        }
        decision.set_area(self.pinned.insert(call.area));
    }

    pub(super) fn prepare(self, decision: &mut Decision<'a>, key: CallKey) -> Result<(), Reason> {
        let claim = self.published.claim(key).ok_or(Reason::NoEntry)?;
        loop {
            // A waiting talker's call goes ahead even if its entry has just been deleted.
            let talker = claim
                .running(self.clock)
                .filter(|call| call.phase == Phase::InitialTalker);
            let entry = self.published.tables.for_other_msc(key);
            if talker.is_none() {
                decision.set_area(entry.ok_or(Reason::NoEntry)?);
                entry
                    .and_then(|area| area.anchor())
                    .ok_or(Reason::NotAuthorized)?;
            }
            if let Some(serial) = claim.lease.promote(self.clock, self.timers.lease) {
                decision.call = Some(CallId::new(key, serial));
                if let Some(call) = claim.holder(self.clock).or(talker) {
                    let talker = call.originator;
                    decision.party = talker.party;
                    decision.cell = talker.cell.unwrap_or(decision.cell);
                    decision.functional_number = talker.functional_number;
                    decision.talker = talker.talker;
                    self.describe(call, decision);
                }
                return Ok(());
            }
            // The anchor knows best: if the call is marked here, its release was lost.
            let stale = |state: State| state.phase() == Some(Phase::Ongoing);
            let area = entry.filter(|_| talker.is_none());
            if area.is_some_and(|area| self.take(claim, Phase::Ongoing, stale, area, decision)) {
                return Ok(());
            }
        }
    }

    /// §11.3.2: the originator may end a call, and so may the dispatchers listed.
    pub(super) fn terminate(
        self,
        decision: &mut Decision<'a>,
        request: &Request<'_>,
    ) -> Result<(), Reason> {
        let (call, alias) = match request.input {
            Input::Number { calling, called } => (self.addressed(decision, calling, called)?, None),
            _ => self.requested(decision, request)?,
        };
        let originator = call.originator.party;
        let entitled = (originator != Party::default()
            && (originator == decision.party || Some(originator) == alias))
            || decision.is_among(&call.area.parties.may_terminate);
        let (id, published) = (call.id, self.published);
        self.describe(call, decision);
        if !entitled {
            return Err(Reason::NotAuthorized);
        }
        decision.call = published.release(id).then_some(id);
        decision.call.map(drop).ok_or(Reason::NoEntry)
    }

    /// The call that a mobile asks to end, and the identity by which it asked.
    fn requested(
        &self,
        decision: &mut Decision<'_>,
        request: &Request<'_>,
    ) -> Result<(Call, Option<Party>), Reason> {
        let tables = &self.published.tables;
        let (value, identity) = decision.read_mobile(tables, request)?;
        decision.note_emergency(value);
        if let Some(imsi) = identity.and_then(|identity| self.vlr.imsi_of(identity)) {
            decision.party = Caller::Imsi(imsi).into();
        }
        // That the request holds the whole reference is unconfirmed, so the
        // digits that were dialled in this cell will do as well.
        let service = decision.service;
        let as_dialled = || {
            let slot = tables
                .find(decision.cell, service, value, Class::RELAYED)
                .ok()?;
            self.holder(service, slot.reference.value())
        };
        let call = self
            .holder(service, value)
            .or_else(as_dialled)
            .ok_or(Reason::NoEntry)?;
        Ok((call, identity.map(Party::from)))
    }
}
