//! Ending a call at a caller's request (TS 43.068 §11.3.2).

use super::{
    Decision, Input, Request,
    control::{Control, Pin},
};
use crate::{
    area::Area,
    calls::{Call, Details},
    ids::{CallId, CallKey, Dialled, Party, Sector},
    outcome::Reason,
    rules::Class,
};

impl<'a> Control<'a> {
    /// The originator may end a call, and so may the dispatchers listed and the operator.
    pub(super) fn terminate(
        self,
        decision: &mut Decision<'a>,
        request: &Request<'_>,
        pin: &'a mut Pin,
    ) -> Result<(), Reason> {
        let call = match request.input {
            Input::Number { calling, called } => self.addressed(decision, calling, called)?,
            _ => {
                let dialled = decision.read_mobile(&self.seat.published.tables, request)?;
                decision.note_emergency(dialled);
                decision.party = self.seat.shared.vlr.identify(decision.party);
                match request.call {
                    0 => self.meant(decision, dialled),
                    named => CallId::from_number(named).and_then(|id| self.call_on(id.key())),
                }
                .ok_or(Reason::NoEntry)?
            }
        };
        let id = call.id;
        if ![0, id.get()].contains(&request.call) {
            return Err(Reason::NoEntry);
        }
        // A relay asks for one of its subscribers, whom it may name.
        let asker = match decision.party {
            Party::RELAY => request.caller.or(Party::RELAY),
            party => party,
        };
        let entitled = asker == Party::OPERATOR
            || is_originator(asker, call.start.party)
            || decision.is_among(&call.area.rights.may_terminate);
        decision.describe(call, pin);
        if !entitled {
            return Err(Reason::NotAuthorized);
        }
        self.end(id).ok_or(Reason::NoEntry)?;
        decision.call = Some(id);
        Ok(())
    }

    /// The call that a mobile means, where the host does not say. That its request holds the whole
    /// reference is unconfirmed, so the digits that it dialled will do as well.
    fn meant(self, decision: &Decision<'_>, value: u32) -> Option<Call> {
        let (published, service) = (&self.seat.published, decision.service);
        let is_own = |call: &Call| is_originator(decision.party, call.start.party);
        let by_reference = self.call_on(CallKey::new(service, value));
        let dialled = Dialled::new(service, value).ok()?;
        let entry = published
            .tables
            .find(decision.cell, dialled, Class::RELAYED);
        let here = entry.ok().and_then(|slot| self.call_on(slot.area.key()));
        if let Some(call) = by_reference.iter().chain(&here).find(|call| is_own(call)) {
            return Some(call.clone());
        }
        self.dialled_elsewhere(decision, dialled)
            .or(by_reference)
            .or(here)
    }

    /// The originator has moved, or a reload has moved his entry. This looks at every claim.
    /// Of two calls that fit equally well it names none: the wrong one must not end.
    fn dialled_elsewhere(self, decision: &Decision<'_>, dialled: Dialled) -> Option<Call> {
        let (sector, group) = (dialled.digit, dialled.group);
        let fit = |area: &Area| {
            let own = area.sector.unwrap_or(Sector::DEFAULT);
            let reaches = (area.service, area.group) == (decision.service, group)
                && [sector, Sector::DEFAULT].contains(&own);
            reaches.then(|| (own == sector, area.has(decision.cell)))
        };
        let (mut best, mut best_fit) = (None, None);
        for claim in self.seat.published.claims.taken() {
            let seen = Details::unpack(claim.lease.details()).start.party;
            let call = is_originator(decision.party, seen).then(|| self.holder(claim).1);
            let Some(call) = call.flatten().filter(|call| call.start.party == seen) else {
                continue;
            };
            let fit = fit(&call.area).map(|fit| (call.remaining_ms != 0, fit));
            if fit.is_some() && fit >= best_fit {
                (best, best_fit) = ((fit > best_fit).then_some(call), fit);
            }
        }
        best
    }
}

/// One nameless caller is not taken for another.
fn is_originator(party: Party, originator: Party) -> bool {
    party == originator && party != Party::default()
}
