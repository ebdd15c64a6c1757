//! What a request says.

use std::hint::cold_path;

use super::{Decision, Input, Request};
use crate::{
    ids::{Caller, CellId, Digits, FunctionalNumber, GroupId, Identity, Party},
    numbering::{self, CallNumber},
    outcome::{Operation, Reason},
    table::{Origin, Tables},
    wire::{Body, Bssap, Message},
};

/// What a mobile asks for.
#[derive(Clone, Copy)]
pub(super) struct Mobile<'a> {
    pub origin: Origin<'a>,
    /// The value of its Call Reference.
    pub dialled: u32,
    pub identity: Option<Identity>,
}

impl Decision<'_> {
    /// O-3151 §5.1 b. Notes all that is understood, also of a request that is not.
    #[inline(always)]
    pub(super) fn read_mobile<'a>(
        &mut self,
        tables: &'a Tables,
        request: &Request<'_>,
    ) -> Result<Mobile<'a>, Reason> {
        let (cell, layer3) = match request.input {
            Input::Message { cell, layer3 } => (cell, Ok(layer3)),
            Input::Bssmap(bytes) => {
                let (cell, layer3) = unwrap_bssmap(bytes).ok_or(Reason::Malformed)?;
                (cell, Ok(layer3))
            }
            Input::Dialled {
                cell,
                service,
                value,
            } => (cell, Err((service, value))),
            Input::Number { .. } => return Err(Reason::Malformed),
        };
        // The cell first: its row comes from memory while the message is read.
        let origin = tables.origin(cell);
        self.cell = origin.cell;
        let (dialled, named) = match layer3 {
            Ok(layer3) => self.read_message(layer3)?,
            Err((service, value)) => {
                self.service = service;
                (value, None)
            }
        };
        let identity = request.identity.or(named);
        self.party = identity.map(Party::from).unwrap_or_default();
        Ok(Mobile {
            origin,
            dialled,
            identity,
        })
    }

    #[inline(always)]
    fn read_message(&mut self, layer3: &[u8]) -> Result<(u32, Option<Identity>), Reason> {
        let Ok((message, flaws)) = Message::decode_tolerantly(layer3) else {
            cold_path();
            if let Some((service, transaction)) = Message::sender(layer3) {
                (self.service, self.transaction) = (service, Some(transaction));
            }
            return Err(Reason::Malformed);
        };
        (self.service, self.transaction) = (message.service, Some(message.transaction));
        self.flaws |= flaws;
        let body = message.body;
        let expected = match self.operation {
            Operation::Terminate => matches!(body, Body::TerminationRequest { .. }),
            _ => body.is_setup(),
        };
        let call = body.call().filter(|_| expected).ok_or(Reason::Malformed)?;
        self.functional_number = FunctionalNumber(body.functional_number().unwrap_or(0));
        self.talker = body.talker();
        Ok((call.value, body.identity()))
    }

    /// Notes which dispatcher or relay calls, and returns what was dialled.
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
        // TS 43.068 §11.5: a relay presents the call's own number, from whichever network.
        let presented = CallNumber::parse(calling).map(|own| (own.service, own.reference));
        if presented == Some((number.service, number.reference)) {
            self.party = Party::RELAY;
        }
        Ok(number)
    }

    /// Notes an emergency group at the end of `digits`, so that the request is
    /// audited even if they name no entry and no call.
    pub(super) fn note_emergency(&mut self, digits: u32) {
        self.group = self
            .group
            .or(GroupId::emergency_ending(self.service, digits));
    }

    pub(super) fn is_among(&self, dispatchers: &[Digits]) -> bool {
        matches!(self.caller(), Some(Caller::Dispatcher(number)) if dispatchers.contains(&number))
    }
}

impl Request<'_> {
    /// Whether it is about a 299 or 599 call.
    pub(super) fn is_emergency(&self, operation: Operation, tables: &Tables) -> bool {
        let mut decision = Decision::new(operation, 0, self.flaws);
        if let Input::Number { calling, called } = self.input {
            _ = decision.read_numbers(tables, calling, called);
        } else if let Ok(mobile) = decision.read_mobile(tables, self) {
            decision.note_emergency(mobile.dialled);
        }
        decision.group.is_some()
    }
}

#[inline(never)]
fn unwrap_bssmap(bytes: &[u8]) -> Option<(CellId, &[u8])> {
    let Bssap { cell, layer3 } = Bssap::decode(bytes).ok()?;
    Some((cell?, layer3))
}
