//! From a request to its entry, without regard to which calls are on-going.

use std::hint::cold_path;

use super::{Decision, Request, Subscription, read::Mobile};
use crate::{
    datafill::Standing,
    ids::{CallKey, Caller, GroupId, Identity, Imsi, Party, Sector, Service},
    outcome::Reason,
    rules::Class,
    table::{Slot, Tables},
    vlr::Vlr,
};

impl<'a> Decision<'a> {
    /// O-3151 §5.1, for a mobile. Gives its entry, and what the rules took it for.
    #[inline(always)]
    pub(super) fn look_up_mobile(
        &mut self,
        tables: &'a Tables,
        vlr: &Vlr,
        request: &Request<'_>,
    ) -> Result<(&'a Slot, Class), Reason> {
        // b: the sector digit and the group.
        let Mobile {
            origin,
            dialled,
            identity,
        } = self.read_mobile(tables, request)?;
        let service = self.service;
        let (sector, group) = GroupId::split(service, dialled).map_err(|_| Reason::Malformed)?;
        (self.digit, self.group) = (sector.unwrap_or(Sector::DEFAULT), Some(group));
        if self.flaws.break_a_rule() && !group.is_emergency(service) {
            cold_path();
            return Err(Reason::Malformed);
        }

        // c: the subscription, for the group without the digit.
        let (imsi, standing) = standing(vlr, request.subscription, identity, service, group);
        if let Some(imsi) = imsi {
            self.party = Caller::Imsi(imsi).into();
        }

        // f to h: the sector's entry, else sector 0's, else the plain one.
        let nationality = imsi.map(|imsi| tables.nationality(imsi));
        let class = Class {
            standing,
            nationality,
        };
        let slot = tables.find(origin, service, dialled, class);

        // The VLR is asked before the register (TS 43.068 §5.1), so its refusal comes first,
        // unless a rule admits this caller, or would if the cell had an entry.
        if standing != Standing::Subscribed {
            cold_path();
            self.admitted = slot.is_ok_and(|slot| slot.admit);
            match standing {
                _ if self.admitted || (slot.is_err() && tables.admits(service, group, class)) => {}
                Standing::Unknown => return Err(Reason::UnknownSubscriber),
                _ => return Err(Reason::NotSubscribed),
            }
        }
        let slot = slot?;
        (self.area, self.matched) = (Some(&slot.area), Some(slot.matched));
        if slot.barred {
            cold_path();
            return Err(Reason::Barred);
        }
        Ok((slot, class))
    }

    /// TS 43.068 §11.6: a call that arrives with a calling number.
    pub(super) fn look_up_number(
        &mut self,
        tables: &'a Tables,
        calling: &[u8],
        called: &[u8],
    ) -> Result<&'a Slot, Reason> {
        let number = self.read_numbers(tables, calling, called)?;
        let direct = tables.direct(CallKey::new(number.service, number.reference.value()));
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
    identity: Option<Identity>,
    service: Service,
    group: GroupId,
) -> (Option<Imsi>, Standing) {
    let given = match identity {
        Some(Identity::Imsi(imsi)) => Some(imsi),
        _ => None,
    };
    let (imsi, member) = match subscription {
        Subscription::Vlr => {
            match identity.and_then(|identity| vlr.check(identity, service, group)) {
                Some((imsi, member)) => (Some(imsi), member),
                None => return (given, Standing::Unknown),
            }
        }
        // A plain loop: `contains` would be vectorised, for lists far longer than these.
        #[expect(clippy::manual_contains)]
        Subscription::Groups(groups) => (given, groups.iter().any(|&one| one == group)),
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
