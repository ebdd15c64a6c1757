//! What a request says.

use std::hint::cold_path;

use super::{Decision, Input, Request};
use crate::{
    ids::{Caller, CellId, Digits, GroupId, Party},
    numbering::{self, CallNumber},
    outcome::{Operation, Reason},
    table::Tables,
    wire::{Body, Bssap, Message},
};

impl Decision<'_> {
    /// O-3151 §5.1 b: notes what a mobile's request says, and gives the value of its Call
    /// Reference. All that is understood is noted, also of a request that is not.
    #[inline(always)]
    pub(super) fn read_mobile(
        &mut self,
        tables: &Tables,
        request: &Request<'_>,
    ) -> Result<u32, Reason> {
        let (cell, layer3) = match request.input {
            Input::Message { cell, layer3 } => (cell, layer3),
            Input::Bssmap(bytes) => {
                cold_path();
                unwrap_bssmap(bytes).ok_or(Reason::Malformed)?
            }
            _ => return self.read_dialled(tables, request),
        };
        // The cell first: its row comes from memory while the message is read.
        self.cell = tables.expect_cell(cell);
        self.party = request.caller;
        let mut flaws = self.flaws;
        let read = Message::decode_tolerantly_into(
            layer3,
            &mut flaws,
            #[inline(always)]
            |message| self.note_message(message),
        );
        let Ok(dialled) = read else {
            return Err(self.note_sender(layer3));
        };
        self.flaws = flaws;
        dialled.ok_or(Reason::Malformed)
    }

    #[cold]
    #[inline(never)]
    fn note_sender(&mut self, layer3: &[u8]) -> Reason {
        if let Some((service, transaction)) = Message::sender(layer3) {
            (self.service, self.transaction) = (service, transaction.nibble());
        }
        Reason::Malformed
    }

    #[inline(always)]
    fn note_message(&mut self, message: Message<'_>) -> Option<u32> {
        let body = message.body;
        (self.service, self.transaction) = (message.service, message.transaction.nibble());
        let expected = match self.operation {
            Operation::Terminate => matches!(body, Body::TerminationRequest { .. }),
            _ => body.is_setup(),
        };
        let call = body.call().filter(|_| expected)?;
        self.party = self
            .party
            .or(body.identity().map(Party::from).unwrap_or_default());
        self.functional_number = body.functional();
        self.set_talker(body.talker());
        Some(call.value)
    }

    #[inline(always)]
    fn read_dialled(&mut self, tables: &Tables, request: &Request<'_>) -> Result<u32, Reason> {
        let Input::Dialled {
            cell,
            service,
            value,
        } = request.input
        else {
            return Err(Reason::Malformed);
        };
        (self.cell, self.service, self.party) = (tables.expect_cell(cell), service, request.caller);
        Ok(value)
    }

    /// Notes who calls, and returns what was dialled.
    pub(super) fn read_numbers(
        &mut self,
        tables: &Tables,
        calling: Option<&[u8]>,
        called: &[u8],
    ) -> Result<CallNumber, Reason> {
        let home = &tables.home().numbering;
        self.party = calling.map_or(Party::OPERATOR, |calling| {
            let dispatcher =
                numbering::parse(calling).map(|number| Caller::Dispatcher(home.arrived(number)));
            dispatcher.map(Party::from).unwrap_or_default()
        });
        let number = CallNumber::parse(called, home).ok_or(Reason::Malformed)?;
        self.service = number.service;
        self.note_emergency(number.reference.value());
        // TS 43.068 §11.5: a relay presents the call's own number, from whichever network.
        let presented = calling
            .and_then(|calling| CallNumber::parse(calling, home))
            .map(|own| (own.service, own.reference));
        if presented == Some((number.service, number.reference)) {
            self.party = Party::RELAY;
        }
        Ok(number)
    }

    /// Notes an emergency group at the end of `digits`, so that the request is
    /// audited even if they name no entry and no call.
    pub(super) fn note_emergency(&mut self, digits: u32) {
        if let (false, Some(group)) = (
            self.has_group,
            GroupId::emergency_ending(self.service, digits),
        ) {
            self.set_group(group, true);
        }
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
        } else if let Ok(dialled) = decision.read_mobile(tables, self) {
            decision.note_emergency(dialled);
        }
        decision.is_emergency
    }
}

#[inline(never)]
fn unwrap_bssmap(bytes: &[u8]) -> Option<(CellId, &[u8])> {
    let Bssap { cell, layer3 } = Bssap::decode(bytes).ok()?;
    Some((cell?, layer3))
}
