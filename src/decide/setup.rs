//! Starting a call, or finding it running (TS 43.068 §11.3.6, §11.6).

use std::{hint::cold_path, sync::Arc};

use super::{
    Decision, Input, Request, Subscription,
    control::{Control, Pin, Seat},
};
use crate::{
    area::Area,
    calls::{Action, Call, Details, Event, Phase, Start},
    ids::{CallId, CallKey, Dialled, Party},
    ops::Entry,
    outcome::{Operation, Outcome, Reason},
    prefetch::prefetch_at,
    table::Slot,
    wire::Message,
};

/// What a caller finds on a reference.
enum Found {
    Started(CallId),
    /// A call holds it. Its details are missing if they are just being written.
    Held(CallId, Option<Call>),
    /// Nobody holds it, but the last holder's details are still being written.
    Unready,
}

impl<'a> Control<'a> {
    /// Decides a request to start a call, and unless it is only a query, claims the reference.
    #[inline(always)]
    pub(super) fn setup(
        self,
        decision: &mut Decision<'a>,
        request: &Request<'_>,
        pin: &'a mut Pin,
    ) {
        let Seat {
            published,
            shared,
            tally,
            ..
        } = self.seat;
        if let Input::Number { calling, called } = request.input {
            self.set_up_by_number(decision, calling, called, pin);
            return self.record(decision);
        }
        if let (Input::Message { layer3, .. }, Subscription::Vlr) =
            (request.input, request.subscription)
            && let Some(tmsi) = Message::guess_tmsi(layer3)
        {
            shared.vlr.prefetch(tmsi);
        }
        tally.prefetch();
        let expect = |slot: &Slot| published.claims.prefetch(slot.claim);
        let slot = match decision.look_up_mobile(&published.tables, &shared.vlr, request, expect) {
            Ok(found) => found,
            Err(reason) => return self.refuse(decision, reason),
        };
        if decision.operation == Operation::Setup {
            prefetch_at(&slot.area.dispatchers, 0);
            let Some(call) = self.start(slot, decision) else {
                return self.contend(decision, slot, pin);
            };
            decision.call = Some(call);
        }
        let verdict = Outcome::Accepted.into();
        tally.record(
            &Entry {
                verdict,
                ..decision.entry(None)
            },
            self.now,
        );
    }

    #[cold]
    #[inline(never)]
    fn refuse(self, decision: &mut Decision<'a>, reason: Reason) {
        decision.conclude(Err(reason));
        self.record(decision);
    }

    /// At a relay the claim only holds the initial talker, until the anchor prepares the call.
    #[inline(always)]
    fn start(self, slot: &Slot, decision: &Decision<'_>) -> Option<CallId> {
        let claim = self.seat.published.claims.at(slot.claim)?;
        let phase = match slot.area.anchor() {
            None => Phase::Ongoing,
            Some(_) => Phase::InitialTalker,
        };
        let change = self.claim(
            claim,
            Event::Setup(phase),
            self.clock(),
            #[inline(always)]
            |_| {
                let mut party = decision.party;
                if party.tmsi().is_some() {
                    cold_path();
                    party = self.seat.shared.vlr.identify(party);
                }
                Details::new(
                    &slot.area,
                    Start {
                        party,
                        ..decision.start(self.now)
                    },
                )
            },
        );
        (change.action != Action::Refuse).then(|| CallId::new(slot.area.key(), change.serial))
    }

    /// Starts the call or names its holder. It tries again only after another thread's release.
    #[inline(never)]
    fn start_or_find(self, slot: &Slot, decision: &Decision<'_>) -> Found {
        loop {
            if let Some(call) = self.start(slot, decision) {
                return Found::Started(call);
            }
            let Some(claim) = self.seat.published.claims.at(slot.claim) else {
                return Found::Unready;
            };
            let (state, call) = self.holder(claim);
            match state.status(self.clock()) {
                status if status.is_running() => {
                    return Found::Held(CallId::new(slot.area.key(), state.serial()), call);
                }
                _ if state.is_filling() => return Found::Unready,
                _ => {}
            }
        }
    }

    /// A mobile's reference is taken. He is sent to that call, but an emergency caller only if
    /// his cell hears it. Otherwise the later steps of O-3151 §5.1 h are tried, and then the
    /// entries that he had before a reload gave him this reference.
    #[cold]
    #[inline(never)]
    fn contend(self, decision: &mut Decision<'a>, own: &'a Slot, pin: &'a mut Pin) {
        let (cell, class) = (decision.cell, decision.class(&self.seat.published.tables));
        let (published, attic) = (&self.seat.published, self.seat.shared.tables.attic());
        let value = 1000 * u32::from(decision.digit.get()) + own.area.group.get();
        let number = Dialled::new(own.area.service, value)
            .ok()
            .and_then(Dialled::emergency);
        let serves = |found: &Found| match found {
            Found::Started(_) | Found::Held(_, None) => true,
            Found::Held(_, Some(call)) => number.is_none() || call.area.has(cell),
            Found::Unready => false,
        };
        let mut found = self.start_or_find(own, decision);
        let mut area = Arc::clone(&own.area);
        let mut served = serves(&found);
        if let Some(number) = number.filter(|_| !served) {
            let earlier = attic
                .generations
                .iter()
                .filter(|older| older.0 < published.generation);
            // The anchor would look an earlier reference up in its tables of today.
            let earlier = earlier
                .flat_map(|(_, tables)| tables.steps(cell, number, class))
                .filter(|slot| slot.area.anchor().is_none());
            let mut others = (published.tables.steps(cell, number, class).chain(earlier))
                .filter(|slot| slot.area.key() != own.area.key() && slot.area.has(cell))
                .map(|slot| (slot, self.start_or_find(slot, decision)));
            let other = others.find(|(_, found)| serves(found));
            drop(others);
            if let Some((slot, other)) = other {
                decision.matched = slot.matched as u8;
                (found, area, served) = (other, Arc::clone(&slot.area), true);
            }
        }
        let refusal = if served {
            Reason::Ongoing
        } else {
            Reason::Unheard
        };
        self.conclude(
            decision,
            found,
            (area, &own.area),
            Outcome::Refused(refusal),
            pin,
        );
        self.record(decision);
    }

    /// `area` is that of the entry that was tried, and `wanted` that of the caller's own.
    fn conclude(
        self,
        decision: &mut Decision<'a>,
        found: Found,
        (area, wanted): (Arc<Area>, &'a Arc<Area>),
        if_held: Outcome,
        pin: &'a mut Pin,
    ) {
        match found {
            Found::Started(call) => {
                decision.call = Some(call);
                decision.wanted = Some(wanted).filter(|wanted| !Arc::ptr_eq(wanted, &area));
                decision.set_area(pin.insert(area));
            }
            Found::Unready => decision.conclude(Err(Reason::Unheard)),
            Found::Held(holder, call) => {
                decision.set_outcome(if_held);
                (decision.holder, decision.wanted) = (Some(holder), Some(wanted));
                match call {
                    Some(call) => decision.describe(call, pin),
                    None => decision.set_area(pin.insert(area)),
                }
            }
        }
        if wanted.is_emergency() && decision.lacks().next().is_some() {
            self.seat.tally.count_lacking();
        }
    }

    /// A dispatcher is joined to a running call; a relay's subscriber is refused, and joins by himself.
    #[inline(never)]
    fn set_up_by_number(
        self,
        decision: &mut Decision<'a>,
        calling: Option<&[u8]>,
        called: &[u8],
        pin: &'a mut Pin,
    ) {
        let tables = &self.seat.published.tables;
        let slot = decision.look_up_number(tables, calling, called);
        decision.conclude(slot.map(drop));
        if decision.operation == Operation::Resolve {
            return;
        }
        match slot {
            // For the anchor to decide.
            Ok(slot) if slot.area.anchor().is_some() => {}
            Ok(slot) => {
                let found = self.start_or_find(slot, decision);
                let if_held = match decision.party {
                    Party::RELAY | Party::OPERATOR => Outcome::Refused(Reason::Ongoing),
                    _ => Outcome::Joined,
                };
                self.conclude(
                    decision,
                    found,
                    (Arc::clone(&slot.area), &slot.area),
                    if_held,
                    pin,
                );
            }
            // A running call keeps its attributes, so a dispatcher whom they allow may
            // join it whatever a reload has done to its entry.
            Err(_) => {
                if let Ok(call) = self.addressed(decision, calling, called)
                    && call.remaining_ms != 0
                    && call.area.anchor().is_none()
                    && decision.is_among(&call.area.rights.may_initiate)
                {
                    decision.set_outcome(Outcome::Joined);
                    decision.holder = Some(call.id);
                    decision.describe(call, pin);
                }
            }
        }
    }

    /// The call that a dispatcher or relay dials.
    pub(super) fn addressed(
        self,
        decision: &mut Decision<'_>,
        calling: Option<&[u8]>,
        called: &[u8],
    ) -> Result<Call, Reason> {
        let tables = &self.seat.published.tables;
        let number = decision.read_numbers(tables, calling, called)?;
        self.call_on(CallKey::of(number.service, number.reference))
            .filter(|call| call.area.is_reached_by(number, &tables.home().numbering))
            .ok_or(Reason::NoEntry)
    }

    /// The call that holds a reference, even if its lease has lapsed.
    pub(super) fn call_on(self, reference: CallKey) -> Option<Call> {
        self.holder(self.seat.published.claims.find(reference)?).1
    }
}
