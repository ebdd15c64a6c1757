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
    /// O-3151 §5.1, for a mobile. `expect` hears of the entry first, to send for more memory.
    #[inline(always)]
    pub(super) fn look_up_mobile(
        &mut self,
        tables: &'a Tables,
        vlr: &Vlr,
        request: &Request<'_>,
        expect: impl FnOnce(&Slot),
    ) -> Result<&'a Slot, Reason> {
        // b: the sector digit and the group.
        let value = self.read_mobile(tables, request)?;
        let dialled = Dialled::new(self.service, value).map_err(|_| Reason::Malformed)?;
        self.digit = dialled.digit;
        self.set_group(dialled.group, dialled.is_emergency);
        if !dialled.is_emergency && self.flaws.break_a_rule() {
            cold_path();
            return Err(Reason::Malformed);
        }

        // f to h: the sector's entry, else sector 0's, else the plain one. This goes first, so
        // that the area comes from memory while the VLR is asked.
        let mut slot = tables.find(self.cell, dialled, Class::USUAL);
        if let Ok(slot) = slot {
            slot.area.prefetch();
            expect(slot);
        }

        // c: the subscription, for the group without the digit.
        let (imsi, standing) = standing(vlr, request.subscription, self.party, dialled);
        if let Some(imsi) = imsi {
            self.party = Caller::Imsi(imsi).into();
        }
        if standing != Standing::Subscribed
            || !imsi.is_some_and(|imsi| tables.home().has(imsi.packed()))
        {
            slot = self.find_for(standing, tables, dialled);
        }
        let slot = slot?;
        self.set_found(&slot.area);
        self.matched = slot.matched as u8;
        if slot.barred {
            cold_path();
            return Err(Reason::Barred);
        }
        Ok(slot)
    }

    /// The entry as the rules have it for another class of caller.
    ///
    /// The VLR's refusal comes before the register's (TS 43.068 §5.1), unless a rule admits this
    /// caller, or would if the cell had an entry.
    #[cold]
    #[inline(never)]
    fn find_for(
        &mut self,
        standing: Standing,
        tables: &'a Tables,
        dialled: Dialled,
    ) -> Result<&'a Slot, Reason> {
        self.standing = standing;
        let class = self.class(tables);
        let slot = tables.find(self.cell, dialled, class);
        let refusal = match standing {
            Standing::Subscribed => return slot,
            Standing::NotSubscribed => Reason::NotSubscribed,
            Standing::Unknown => Reason::UnknownSubscriber,
        };
        self.admitted = slot.is_ok_and(|slot| slot.admit);
        if self.admitted || (slot.is_err() && tables.admits(dialled, class)) {
            return slot;
        }
        Err(refusal)
    }

    /// What the rules take a mobile for, once the VLR has been asked.
    pub(super) fn class(&self, tables: &Tables) -> Class {
        Class {
            standing: self.standing,
            nationality: self.party.imsi().map(|imsi| tables.nationality(imsi)),
        }
    }

    /// TS 43.068 §11.6: a call that arrives with a calling number.
    pub(super) fn look_up_number(
        &mut self,
        tables: &'a Tables,
        calling: Option<&[u8]>,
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
        if self.party == Party::OPERATOR {
            return Ok(slot);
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
