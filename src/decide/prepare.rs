//! What the anchor tells a relay: to prepare a call, and who started it (TS 43.068 §11.4, §11.6).

use super::{
    Decision,
    control::{Control, Pin},
};
use crate::{
    calls::{Action, Details, Event, Originator, Start},
    ids::{CallId, CallKey, Caller, FunctionalNumber, Party},
    outcome::Reason,
};

impl<'a> Control<'a> {
    pub(super) fn prepare(
        self,
        decision: &mut Decision<'a>,
        key: CallKey,
        pin: &'a mut Pin,
    ) -> Result<(), Reason> {
        let published = &self.seat.published;
        let claim = published.claims.find(key).ok_or(Reason::NoEntry)?;
        let entry = published
            .tables
            .direct(key)
            .map(|direct| &direct.relayed.area);
        let relayed = entry.filter(|area| area.anchor().is_some());
        if let Some(area) = entry {
            decision.set_area(area);
        }
        let running = self.holder(claim).1.filter(|call| call.remaining_ms != 0);
        let change = match (relayed, &running) {
            // Anchored here, before a reload moved the anchor: no other MSC's word displaces it.
            (Some(area), Some(call)) if call.area.anchor().is_none() => {
                (decision.holder, decision.wanted) = (Some(call.id), Some(area));
                decision.describe(call.clone(), pin);
                return Err(Reason::Ongoing);
            }
            (Some(area), _) => {
                Some(
                    self.claim(claim, Event::Prepare, self.clock(), |action| match action {
                        Action::Restart => {
                            Details::new(area, Details::unpack(claim.lease.details()).start)
                        }
                        _ => Details::new(area, Start::by_nobody(self.now)),
                    }),
                )
            }
            (None, Some(call)) if call.area.anchor().is_some() => Some(self.claim(
                claim,
                Event::PrepareUnlisted,
                self.clock(),
                |_| Details::new(&call.area, call.start),
            )),
            (None, _) => None,
        };
        let change = change.filter(|change| change.action != Action::Refuse);
        let change = change.ok_or(entry.map_or(Reason::NoEntry, |_| Reason::NotAuthorized))?;
        decision.call = Some(CallId::new(key, change.serial));
        if let Some(call) = self.holder(claim).1.or(running) {
            // Only a subscriber of this MSC is its initial talker.
            if call.cell().is_some() {
                (decision.party, decision.cell) = (call.start.party, call.start.cell);
                decision.functional_number = call.start.functional_number;
                decision.set_talker(call.talker());
            }
            decision.describe(call, pin);
        }
        Ok(())
    }

    pub(super) fn name_originator(self, call: CallId, originator: Originator) -> bool {
        let Some(claim) = self.seat.published.claims.find(call.key()) else {
            return false;
        };
        // This lets a writer that is under way finish.
        self.holder(claim);
        let change = claim
            .lease
            .apply(Event::Name(call.serial()), self.clock(), |_| {
                let old = Details::unpack(claim.lease.details());
                let party = match (originator.imsi, old.start.party.caller()) {
                    (Some(imsi), _) => Caller::Imsi(imsi).into(),
                    (None, Some(Caller::Dispatcher(_) | Caller::Relay | Caller::Operator)) => {
                        old.start.party
                    }
                    (None, _) => Party::default(),
                };
                // What is known of the same caller is not forgotten.
                let kept = match party == old.start.party {
                    true => old.start,
                    false => Start {
                        party,
                        ..Start::by_nobody(old.start.time_ms)
                    },
                };
                let number = originator.functional_number.map(FunctionalNumber::new);
                let start = Start {
                    functional_number: number.unwrap_or(kept.functional_number),
                    talker: originator.talker.map_or(kept.talker, |talker| talker as u8),
                    ..kept
                };
                Details { start, ..old }.pack()
            });
        change.action == Action::Rename
    }
}
