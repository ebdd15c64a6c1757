//! From a request to its area, without regard to which calls are on-going.

use std::hint::cold_path;

use super::{Caller, Decision, Input, Operation, Outcome, Party, Reason, Request, Subscription};
use crate::{
    CellId, Digits, GroupId, Identity, Imsi, Sector, Service, Vlr,
    calls::CallKey,
    datafill::Standing,
    numbering::{self, CallNumber},
    rules::Class,
    table::Tables,
    wire::{Body, Bssap, Message},
};

impl<'a> Decision<'a> {
    /// Decides a request to start a call.
    pub(super) fn look_up(&mut self, tables: &'a Tables, vlr: &Vlr, request: &Request<'_>) {
        let result = match request.input {
            Input::Number { calling, called } => self.for_number(tables, calling, called),
            _ => self.for_mobile(tables, vlr, request),
        };
        self.conclude(result);
    }

    #[inline(always)]
    pub(super) fn conclude(&mut self, result: Result<(), Reason>) {
        self.outcome = result.map_or_else(Outcome::Refused, |()| Outcome::Accepted);
    }

    #[inline(always)]
    fn for_mobile(
        &mut self,
        tables: &'a Tables,
        vlr: &Vlr,
        request: &Request<'_>,
    ) -> Result<(), Reason> {
        let (value, identity) = self.read_mobile(tables, request)?;
        let service = self.service;
        let (sector, group) = GroupId::split(service, value).map_err(|_| Reason::Malformed)?;
        (self.digit, self.group) = (sector.unwrap_or(Sector::DEFAULT), Some(group));
        if self.flaws.break_a_rule() && !group.is_emergency(service) {
            return Err(Reason::Malformed);
        }

        let (imsi, standing) = standing(vlr, request.subscription, identity, service, group);
        if let Some(imsi) = imsi {
            self.party = Caller::Imsi(imsi).into();
        }
        let class = Class {
            standing,
            nationality: imsi.map(|imsi| tables.nationality(imsi)),
        };
        let slot = tables.find(self.cell, service, value, class);
        if standing != Standing::Subscribed {
            cold_path();
            self.admitted = slot.is_ok_and(|slot| slot.admit);
            // The VLR is asked before the register (TS 43.068 §5.1), so its refusal comes first.
            match standing {
                _ if self.admitted => {}
                Standing::Unknown => return Err(Reason::UnknownSubscriber),
                _ => return Err(Reason::NotSubscribed),
            }
        }
        let slot = slot?;
        self.area = Some(&slot.area);
        self.reference = Some(slot.reference);
        self.priority = slot.priority;
        self.matched = Some(slot.matched);
        if slot.barred {
            Err(Reason::Barred)
        } else {
            Ok(())
        }
    }

    /// Notes what a mobile's request says, and returns the value of its Call
    /// Reference and the mobile's identity.
    #[inline(always)]
    pub(super) fn read_mobile(
        &mut self,
        tables: &Tables,
        request: &Request<'_>,
    ) -> Result<(u32, Option<Identity>), Reason> {
        let (cell, layer3) = match request.input {
            Input::Message { cell, layer3 } => (cell, layer3),
            Input::Bssmap(bytes) => unwrap_bssmap(bytes).ok_or(Reason::Malformed)?,
            Input::Dialled {
                cell,
                service,
                value,
            } => {
                (self.cell, self.service) = (tables.own_name(cell), service);
                self.party = request.identity.map(Party::from).unwrap_or_default();
                return Ok((value, request.identity));
            }
            Input::Number { .. } => return Err(Reason::Malformed),
        };
        self.cell = tables.own_name(cell);
        let Ok((message, flaws)) = Message::decode_tolerantly(layer3) else {
            cold_path();
            if let Some((service, transaction)) = Message::sender(layer3) {
                (self.service, self.transaction) = (service, Some(transaction));
            }
            return Err(Reason::Malformed);
        };
        let Message {
            service,
            transaction,
            body,
            ..
        } = message;
        (self.service, self.transaction, self.flaws) = (service, Some(transaction), flaws);
        let expected = match self.operation {
            Operation::Terminate => matches!(body, Body::TerminationRequest { .. }),
            _ => body.is_setup(),
        };
        let call = body.call().filter(|_| expected).ok_or(Reason::Malformed)?;
        let identity = request.identity.or(body.identity());
        self.party = identity.map(Party::from).unwrap_or_default();
        self.functional_number = body.functional_number().unwrap_or(0);
        self.talker = body.talker();
        Ok((call.value, identity))
    }

    /// TS 43.068 §11.6: a call that arrives with a calling number.
    #[inline(never)]
    fn for_number(
        &mut self,
        tables: &'a Tables,
        calling: &[u8],
        called: &[u8],
    ) -> Result<(), Reason> {
        let number = self.read_numbers(tables, calling, called)?;
        let key = CallKey::new(number.service, number.reference.value());
        let (area, barred) = match self.caller() {
            // The relay has applied the rules that could bar its subscriber.
            Some(Caller::Relay) => tables.for_other_msc(key).map(|area| (area, false)),
            _ => tables.for_dispatcher(key),
        }
        .filter(|(area, _)| number.reaches(area, &tables.home().numbering))
        .ok_or(Reason::NoEntry)?;
        self.set_area(area);
        let allowed = match self.caller() {
            Some(Caller::Relay) => !area.relays().is_empty(),
            // A relay passes a dispatcher on: the list is the anchor's to check.
            _ if area.anchor().is_some() => true,
            _ => self.is_among(&area.parties.may_initiate),
        };
        match (allowed, barred) {
            (false, _) => Err(Reason::NotAuthorized),
            (true, true) => Err(Reason::Barred),
            (true, false) => Ok(()),
        }
    }

    /// Notes who calls, and returns what was dialled.
    pub(super) fn read_numbers(
        &mut self,
        tables: &Tables,
        calling: &[u8],
        called: &[u8],
    ) -> Result<CallNumber, Reason> {
        let dispatcher = numbering::parse(calling);
        let dispatcher = dispatcher.map(|number| tables.home().numbering.shorten(number));
        self.party = dispatcher
            .map(|number| Caller::Dispatcher(number).into())
            .unwrap_or_default();
        let number = CallNumber::parse(called).ok_or(Reason::Malformed)?;
        self.service = number.service;
        self.note_emergency(number.reference.value());
        // §11.5: a relay presents the call's own number, from whichever network.
        let presented = CallNumber::parse(calling).map(|own| (own.service, own.reference));
        if presented == Some((number.service, number.reference)) {
            self.party = Caller::Relay.into();
        }
        Ok(number)
    }

    pub(super) fn is_among(&self, dispatchers: &[Digits]) -> bool {
        matches!(self.caller(), Some(Caller::Dispatcher(number)) if dispatchers.contains(&number))
    }
}

#[inline(never)]
fn unwrap_bssmap(bytes: &[u8]) -> Option<(CellId, &[u8])> {
    let Bssap { cell, layer3 } = Bssap::decode(bytes).ok()?;
    Some((cell?, layer3))
}

/// O-3151 §5.1 c: the subscription is that of the group without the sector digit.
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
    let (imsi, member) = match (subscription, identity) {
        (Subscription::Vlr, Some(identity)) => match vlr.check(identity, service, group) {
            Some((imsi, member)) => (Some(imsi), member),
            None => return (given, Standing::Unknown),
        },
        (Subscription::Vlr, None) => return (None, Standing::Unknown),
        (Subscription::Groups(groups), _) => (given, groups.contains(&group)),
        (Subscription::Checked, _) => (given, true),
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
