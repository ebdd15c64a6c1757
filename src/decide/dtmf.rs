//! What a dispatcher in a call asks for with his keypad.

use super::{
    Decision, Input, Request,
    control::{Control, Pin},
};
use crate::{
    ids::{Caller, Party},
    outcome::{Operation, Reason},
};

impl Operation {
    /// The command with which `tones` end (EIRENE SRS §3.7, §3.8).
    pub(crate) fn of_tones(tones: &[u8]) -> Option<Self> {
        match tones.last_chunk()? {
            b"***" => Some(Self::Terminate),
            b"#**" => Some(Self::Mute),
            b"###" => Some(Self::Unmute),
            _ => None,
        }
    }
}

impl<'a> Control<'a> {
    /// Whoever can be in the call as a dispatcher may switch the talker's downlink.
    pub(super) fn switch_downlink(
        self,
        decision: &mut Decision<'a>,
        request: &Request<'_>,
        pin: &'a mut Pin,
    ) -> Result<(), Reason> {
        let Input::Number { calling, called } = request.input else {
            return Err(Reason::Malformed);
        };
        let call = self.addressed(decision, calling, called)?;
        if ![0, call.id.get()].contains(&request.call) {
            return Err(Reason::NoEntry);
        }
        let (area, rights) = (&call.area, &call.area.rights);
        let is_called = |number| area.calls(rights.first_form(number));
        let entitled = decision.party == Party::OPERATOR
            || matches!(decision.caller(), Some(Caller::Dispatcher(number)) if is_called(number))
            || decision.is_among(&rights.may_initiate)
            || decision.is_among(&rights.may_terminate);
        decision.holder = Some(call.id);
        decision.describe(call, pin);
        entitled.then_some(()).ok_or(Reason::NotAuthorized)
    }
}
