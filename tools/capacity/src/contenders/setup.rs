//! What the baselines share: the register's own codec, and the terms of a claim.

use erec::{
    GroupId, Identity, Service, Tmsi,
    wire::{Body, CallField, Cause, Message, TalkerPriority, Transaction},
};

use super::{Host, bytes};
use crate::{Answer, Attempt, Entry};

/// How long a claim holds.
pub(super) const LEASE_MS: u64 = 30_000;

/// A decoded set-up. The compiler drops what a baseline does not use.
pub(super) struct Setup {
    pub tmsi: Tmsi,
    pub entry: Entry,
    pub functional_number: Option<u64>,
    transaction: Transaction,
}

impl Setup {
    #[inline(always)]
    pub(super) fn decode(attempt: &Attempt) -> Option<Self> {
        let (message, _) = Message::decode_tolerantly(bytes(attempt)).ok()?;
        let Identity::Tmsi(tmsi) = message.body.identity()? else {
            return None;
        };
        let (sector, group) = GroupId::split(message.service, message.body.call()?.value).ok()?;
        Some(Self {
            tmsi,
            entry: (attempt.cell, group, sector),
            functional_number: message.body.functional_number(),
            transaction: message.transaction,
        })
    }

    /// Gives `host` the CONNECT.
    #[inline(always)]
    pub(super) fn accept(&self, call: CallField, host: &mut impl Host) -> Answer {
        let body = Body::Connect {
            call,
            originator: true,
            talker: Some(TalkerPriority::Normal),
        };
        self.reply(body, host);
        Answer(call.value)
    }

    /// Gives `host` the TERMINATION.
    pub(super) fn refuse(&self, cause: Cause, host: &mut impl Host) -> Answer {
        self.reply(Body::Termination(cause), host);
        Answer::REFUSED
    }

    #[inline(always)]
    fn reply(&self, body: Body<'_>, host: &mut impl Host) {
        let message = Message {
            service: Service::Vgcs,
            transaction: self.transaction.reply(),
            sequence: false,
            body,
        };
        host.reply(message.encode().as_ref().expect("every field is in range"));
    }
}
