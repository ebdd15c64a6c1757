//! What the register answers.

use std::sync::Arc;

use super::{Caller, Matched, Operation, Outcome, Party, Reason};
use crate::{
    Area, CallId, CallReference, CellId, GroupId, Priority, Sector, Service,
    calls::Originator,
    wire::{Body, CallField, Cause, Encoded, Flaws, Message, TalkerPriority, Transaction},
};

/// The answer to one request, wholly from one generation of the datafill.
///
/// It borrows its [`Reader`](crate::Reader), and no reload disturbs it. To keep
/// the area for longer, clone its `Arc`: that allocates nothing, and dropping
/// the clone frees nothing while the register is open.
#[derive(Clone, Copy, Debug)]
pub struct Decision<'a> {
    pub(crate) area: Option<&'a Arc<Area>>,
    pub(crate) generation: u64,
    pub(crate) call: Option<CallId>,
    /// All zeros for none.
    pub(crate) cell: CellId,
    pub(crate) party: Party,
    pub(crate) functional_number: u64,
    pub(crate) reference: Option<CallReference>,
    pub(crate) priority: Option<Priority>,
    pub(crate) group: Option<GroupId>,
    /// 0 if none was dialled.
    pub(crate) digit: Sector,
    pub(crate) service: Service,
    pub(crate) operation: Operation,
    pub(crate) outcome: Outcome,
    pub(crate) matched: Option<Matched>,
    pub(crate) admitted: bool,
    pub(crate) flaws: Flaws,
    pub(crate) transaction: Option<Transaction>,
    pub(crate) talker: Option<TalkerPriority>,
}

impl<'a> Decision<'a> {
    /// Whether to go ahead.
    #[inline]
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// The area: always if the request is accepted or joined, and also if it is
    /// refused as barred, on-going or not authorized.
    #[inline]
    pub fn area(&self) -> Option<&'a Arc<Area>> {
        self.area
    }

    /// That area's reference.
    #[inline]
    pub fn reference(&self) -> Option<CallReference> {
        self.reference
    }

    /// The step that found the entry; `None` where it was named by its reference.
    #[inline]
    pub fn matched(&self) -> Option<Matched> {
        self.matched
    }

    /// The claim that this decision made or ended. The host refreshes and
    /// releases a call by it.
    #[inline]
    pub fn call(&self) -> Option<CallId> {
        self.call
    }

    /// The generation of the datafill that answered.
    #[inline]
    pub fn generation(&self) -> u64 {
        self.generation
    }

    /// The service asked for.
    #[inline]
    pub fn service(&self) -> Service {
        self.service
    }

    /// The group, without the sector digit; `None` if that much was not understood.
    #[inline]
    pub fn group(&self) -> Option<GroupId> {
        self.group
    }

    /// The sector digit that a mobile dialled.
    #[inline]
    pub fn sector(&self) -> Option<Sector> {
        self.digit.dialled()
    }

    /// The mobile's cell. After [`prepare`](crate::Reader::prepare), this and
    /// the next three describe the initial talker, if one was waiting.
    #[inline]
    pub fn cell(&self) -> Option<CellId> {
        (self.cell != CellId::NONE).then_some(self.cell)
    }

    /// Who asked: by IMSI wherever that is known.
    #[inline]
    pub fn caller(&self) -> Option<Caller> {
        self.party.caller()
    }

    /// The functional number to show to dispatchers (EIRENE SRS §13.4): the
    /// caller's, or for a dispatcher who joins, the originator's.
    #[inline]
    pub fn functional_number(&self) -> Option<u64> {
        Some(self.functional_number).filter(|&number| number != 0)
    }

    /// The talker priority that the mobile asked for.
    #[inline]
    pub fn talker(&self) -> Option<TalkerPriority> {
        self.talker
    }

    /// What was wrong with the message and did not stop the decision.
    #[inline]
    pub fn flaws(&self) -> Flaws {
        self.flaws
    }

    /// Whether a rule let through an emergency call that the VLR would refuse.
    #[inline]
    pub fn admitted(&self) -> bool {
        self.admitted
    }

    /// The cause to send: that of a refusal, or normal clearing for a call that ends.
    #[inline]
    pub fn cause(&self) -> Option<Cause> {
        let ending = self.operation == Operation::Terminate;
        let Outcome::Refused(reason) = self.outcome else {
            return ending.then_some(Cause::NORMAL);
        };
        Some(match reason {
            Reason::Malformed => Cause::INVALID_MESSAGE,
            Reason::UnknownSubscriber | Reason::NotSubscribed => Cause::NOT_SUBSCRIBED,
            Reason::UnknownCell | Reason::NoEntry => Cause::UNIDENTIFIED,
            Reason::NotAuthorized if ending => Cause::NOT_ORIGINATOR,
            Reason::NotAuthorized | Reason::Barred => Cause::NOT_AUTHORIZED,
            Reason::Ongoing => Cause::BUSY,
        })
    }

    /// What to send the mobile, in its own transaction: CONNECT once the call
    /// is set up, TERMINATION, or TERMINATION REJECT. `None` if the request was
    /// no GCC or BCC message.
    pub fn reply(&self) -> Option<Encoded> {
        let rejected = self.operation == Operation::Terminate && self.outcome != Outcome::Accepted;
        let call = CallField {
            value: self.reference.map_or(0, CallReference::value),
            priority: self.priority,
        };
        reply(
            self.service,
            self.transaction?,
            self.cause(),
            rejected,
            call,
        )
    }

    /// A refusal as malformed, to be filled in as the request is understood.
    #[inline(always)]
    pub(super) fn new(operation: Operation, generation: u64) -> Self {
        Self {
            area: None,
            generation,
            call: None,
            cell: CellId::NONE,
            party: Party::default(),
            functional_number: 0,
            reference: None,
            priority: None,
            group: None,
            digit: Sector::DEFAULT,
            service: Service::Vgcs,
            operation,
            outcome: Outcome::Refused(Reason::Malformed),
            matched: None,
            admitted: false,
            flaws: Flaws::default(),
            transaction: None,
            talker: None,
        }
    }

    pub(super) fn set_area(&mut self, area: &'a Arc<Area>) {
        self.area = Some(area);
        self.service = area.service;
        self.reference = Some(area.reference);
        self.priority = area.priority;
        self.group = Some(area.group);
    }

    /// Notes an emergency group at the end of `digits`, so that the request is
    /// audited even if they name no entry and no call.
    pub(super) fn note_emergency(&mut self, digits: u32) {
        let group = GroupId::new(digits % 1000).ok();
        self.group = self
            .group
            .or(group.filter(|group| group.is_emergency(self.service)));
    }

    pub(super) fn originator(&self, now_ms: u64) -> Originator {
        Originator {
            party: self.party,
            cell: self.cell(),
            functional_number: self.functional_number,
            talker: self.talker,
            started_ms: now_ms,
        }
    }
}

/// The answer to a mobile's message in `transaction`.
pub(crate) fn reply(
    service: Service,
    transaction: Transaction,
    cause: Option<Cause>,
    rejected: bool,
    call: CallField,
) -> Option<Encoded> {
    let body = match cause {
        Some(cause) if rejected => Body::TerminationReject(cause),
        Some(cause) => Body::Termination(cause),
        None => Body::Connect {
            call,
            originator: true,
            // The VLR holds no right to a higher one (TS 29.002 AdditionalSubscriptions).
            talker: (service == Service::Vgcs).then_some(TalkerPriority::Normal),
        },
    };
    Message {
        service,
        transaction: transaction.reply(),
        sequence: false,
        body,
    }
    .encode()
    .ok()
}
