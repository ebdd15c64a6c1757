//! What a register answers, and what its MSC then has to have done.

use std::sync::Arc;

use erec::{
    Area, CallId, CallReference, Caller, Decision, Originator, Outcome, Reason,
    wire::{self, Body, Cause},
};

use super::{
    air::Air,
    calls::Grant,
    message::{About, Party},
};
use crate::trace::StepKind;

/// What an MSC has decided, in the order in which it is to be done.
pub enum Decided {
    /// The anchor starts a call for a train or a dispatcher, and connects the train if it is its own.
    Start {
        grant: Grant,
        by: String,
        origin: Option<(usize, Originator)>,
        connect: Option<Reply>,
    },
    /// A relay sets up its cells, and connects its talker.
    Extend {
        call: usize,
        grant: Grant,
        connect: Option<Reply>,
    },
    /// A dispatcher is in the latest call with this reference.
    Admit {
        dispatcher: usize,
        reference: CallReference,
    },
    /// A call ends, for this reason.
    End(usize, &'static str),
    /// A relay has released its claim for a call, or the anchor has heard of that.
    Ending(usize, bool),
    Refuse {
        switch: usize,
        caller: Party,
        reason: &'static str,
    },
    Reply(Reply),
    /// A mobile whose call is already running goes back to listen for it.
    /// Any other tries again, also one whose cell does not hear the call that is in its way.
    Listen(usize),
    /// The anchor tells a relay that its talker is refused.
    Reject {
        anchor: usize,
        relay: usize,
        talker: u64,
        cause: Cause,
    },
}

/// Layer 3 for a mobile.
pub struct Reply {
    pub switch: usize,
    pub train: usize,
    pub octets: Vec<u8>,
}

impl Reply {
    pub fn turn_away(self, busy: bool) -> Vec<Decided> {
        let listen = busy.then_some(Decided::Listen(self.train));
        [Decided::Reply(self)].into_iter().chain(listen).collect()
    }

    pub fn send(self, air: &mut Air<'_>, about: About) {
        let Self {
            switch,
            train,
            octets,
        } = self;
        let Ok(wire::Message { body, .. }) = wire::Message::decode(&octets) else {
            return;
        };
        let detail = match body {
            Body::Termination(cause) | Body::TerminationReject(cause) => {
                format!("({})", cause.meaning())
            }
            _ => (body.call().map(|call| call.value.to_string())).unwrap_or_default(),
        };
        let name = body.name();
        let (parties, label) = (
            (Party::Switch(switch), train),
            format_args!("{name} {detail}"),
        );
        air.send_down(parties, StepKind::Call, label, octets, about);
    }
}

/// A decision that outlasts its reader's next use.
pub struct Verdict {
    pub outcome: Outcome,
    pub area: Option<Arc<Area>>,
    pub claim: Option<CallId>,
    pub cause: Option<Cause>,
    /// The caller, as MAP would pass him on.
    pub originator: Originator,
    pub reply: Vec<u8>,
}

impl From<Decision<'_>> for Verdict {
    fn from(decision: Decision<'_>) -> Self {
        let mut originator = Originator::default();
        if let Some(Caller::Imsi(imsi)) = decision.caller() {
            originator.imsi = Some(imsi);
        }
        originator.functional_number = decision.functional_digits();
        originator.talker = decision.talker();
        Self {
            outcome: decision.outcome(),
            area: decision.area().cloned(),
            claim: decision.call(),
            cause: decision.cause(),
            originator,
            reply: decision.reply().map(|it| it.to_vec()).unwrap_or_default(),
        }
    }
}

impl Verdict {
    pub fn grant(&self, switch: usize) -> Option<Grant> {
        let (claim, area) = self.claim.zip(self.area.clone())?;
        (self.outcome == Outcome::Accepted).then_some(Grant {
            switch,
            claim,
            area,
        })
    }

    pub fn reason(&self) -> Reason {
        match self.outcome {
            Outcome::Refused(reason) => reason,
            _ => Reason::NoEntry,
        }
    }

    pub fn refusal(&self, switch: usize, caller: Party) -> Decided {
        let reason = self.reason().name();
        Decided::Refuse {
            switch,
            caller,
            reason,
        }
    }
}
