//! From a request to its entry, without regard to which calls are on-going.

use std::hint::cold_path;

use super::{Decision, Request, Subscription};
use crate::{
    datafill::Standing,
    ids::{CallKey, Caller, Dialled, Imsi, Party},
    outcome::Reason,
    rules::Class,
    table::{Slot, Tables},
    vlr::Vlr,
};

impl<'a> Decision<'a> {
    /// O-3151 §5.1, for a mobile. Gives its entry, and what the rules took it for. `expect` hears
    /// of the entry first, to send for more memory.
    #[inline(always)]
    pub(super) fn look_up_mobile(
        &mut self,
        tables: &'a Tables,
        vlr: &Vlr,
        request: &Request<'_>,
        expect: impl FnOnce(&Slot),
    ) -> Result<(&'a Slot, Class), Reason> {
        // b: the sector digit and the group.
        let value = self.read_mobile(tables, request)?;
        let dialled = Dialled::new(self.service, value).map_err(|_| Reason::Malformed)?;
        self.digit = dialled.digit;
        self.set_group(dialled.group, dialled.is_emergency);
        if !dialled.is_emergency && self.flaws.break_a_rule() {
            cold_path();
            return Err(Reason::Malformed);
        }

        // c: the subscription, for the group without the digit.
        let (imsi, standing) = standing(vlr, request.subscription, self.party, dialled);
        if let Some(imsi) = imsi {
            self.party = Caller::Imsi(imsi).into();
        }
        let nationality = imsi.map(|imsi| tables.nationality(imsi));
        let class = Class {
            standing,
            nationality,
        };
        if standing != Standing::Subscribed {
            self.admit(tables, dialled, class)?;
        }

        // f to h: the sector's entry, else sector 0's, else the plain one.
        let slot = tables.find(self.cell, dialled, class)?;
        slot.area.prefetch();
        expect(slot);
        self.set_found(&slot.area);
        self.matched = slot.matched as u8;
        if slot.barred {
            cold_path();
            return Err(Reason::Barred);
        }
        Ok((slot, class))
    }

    /// The VLR is asked before the register (TS 43.068 §5.1), so its refusal comes first, unless
    /// a rule admits this caller, or would if the cell had an entry.
    #[cold]
    #[inline(never)]
    fn admit(&mut self, tables: &Tables, dialled: Dialled, class: Class) -> Result<(), Reason> {
        let slot = tables.find(self.cell, dialled, class);
        self.admitted = slot.is_ok_and(|slot| slot.admit);
        match class.standing {
            _ if self.admitted || (slot.is_err() && tables.admits(dialled, class)) => Ok(()),
            Standing::Unknown => Err(Reason::UnknownSubscriber),
            _ => Err(Reason::NotSubscribed),
        }
    }

    /// TS 43.068 §11.6: a call that arrives with a calling number.
    pub(super) fn look_up_number(
        &mut self,
        tables: &'a Tables,
        calling: &[u8],
        called: &[u8],
    ) -> Result<&'a Slot, Reason> {
        let number = self.read_numbers(tables, calling, called)?;
        let direct = tables.direct(CallKey::of(number.service, number.reference));
        let relayed = self.party == Party::RELAY;
        let slot = direct
            .map(|direct| {
                if relayed {
                    &direct.relayed
                } else {
                    &direct.dispatcher
                }
            })
            .filter(|slot| slot.area.is_reached_by(number, &tables.home().numbering))
            .ok_or(Reason::NoEntry)?;
        let area = &slot.area;
        self.set_area(area);
        if relayed {
            // The relay has applied the rules that could bar its subscriber.
            return (!area.relays().is_empty())
                .then_some(slot)
                .ok_or(Reason::NotAuthorized);
        }
        // A relay passes a dispatcher on: the list is the anchor's to check.
        if area.anchor().is_none() && !self.is_among(&area.rights.may_initiate) {
            return Err(Reason::NotAuthorized);
        }
        (!slot.barred).then_some(slot).ok_or(Reason::Barred)
    }
}

#[inline(always)]
fn standing(
    vlr: &Vlr,
    subscription: Subscription<'_>,
    mobile: Party,
    dialled: Dialled,
) -> (Option<Imsi>, Standing) {
    let given = mobile.imsi();
    let (imsi, member) = match subscription {
        Subscription::Vlr => match vlr.check(mobile, dialled) {
            Some((imsi, member)) => (Some(imsi), member),
            None => return (given, Standing::Unknown),
        },
        // A plain loop: `contains` would be vectorised, for lists far longer than these.
        #[expect(clippy::manual_contains)]
        Subscription::Groups(groups) => (given, groups.iter().any(|&one| one == dialled.group)),
        Subscription::Checked => (given, true),
    };
    (
        imsi,
        if member {
            Standing::Subscribed
        } else {
            Standing::NotSubscribed
        },
    )
}
