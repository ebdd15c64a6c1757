//! What the register answers.

use std::sync::Arc;

use crate::{
    area::{Area, Lack},
    calls::Start,
    ids::{
        CallId, CallReference, Caller, CellId, FunctionalNumber, GroupId, Party, Priority, Sector,
        Service,
    },
    ops::Entry,
    outcome::{Ending, Matched, Operation, Outcome, Reason},
    wire::{Body, CallField, Cause, Encoded, Flaws, Message, TalkerPriority, Transaction},
};

/// The request was no GCC or BCC message.
pub(crate) const NO_TRANSACTION: u8 = 0xFF;

/// The answer to one request, wholly from one generation of the datafill.
///
/// It borrows its [`Reader`](crate::Reader), and no reload disturbs it. To keep
/// the area for longer, clone its `Arc`: that allocates nothing, and dropping
/// the clone frees nothing while the register is open.
#[derive(Clone, Copy, Debug)]
pub struct Decision<'a> {
    pub(crate) area: Option<&'a Arc<Area>>,
    /// The area of the caller's own entry, where `area` is another.
    pub(crate) wanted: Option<&'a Arc<Area>>,
    pub(crate) holder: Option<CallId>,
    pub(crate) generation: u64,
    pub(crate) call: Option<CallId>,
    /// All zeros for none.
    pub(crate) cell: CellId,
    pub(crate) party: Party,
    pub(crate) functional_number: FunctionalNumber,
    pub(crate) group: Option<GroupId>,
    /// Whether that is 299 or 599.
    pub(crate) is_emergency: bool,
    /// 0 if none was dialled.
    pub(crate) digit: Sector,
    pub(crate) service: Service,
    pub(crate) operation: Operation,
    pub(crate) outcome: Outcome,
    pub(crate) matched: Option<Matched>,
    pub(crate) admitted: bool,
    pub(crate) flaws: Flaws,
    /// As the message's first octet has it, or [`NO_TRANSACTION`].
    pub(crate) transaction: u8,
    pub(crate) talker: Option<TalkerPriority>,
}

impl<'a> Decision<'a> {
    /// Whether to go ahead.
    #[inline]
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// The area: always if the request is accepted or joined, and also if it is
    /// refused as barred, on-going, unheard or not authorized.
    #[inline]
    pub fn area(&self) -> Option<&'a Arc<Area>> {
        self.area
    }

    /// That area's reference.
    #[inline]
    pub fn reference(&self) -> Option<CallReference> {
        self.area.map(|area| area.reference)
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

    /// The call that holds the reference, if the request is joined, or refused as on-going or
    /// unheard. If the host has no such call, its release was lost: release it, and ask again.
    #[inline]
    pub fn holder(&self) -> Option<CallId> {
        self.holder
    }

    /// What [`area`](Self::area) lacks of the one that this caller's own entry has, for the host to
    /// add to the call: that of the [`holder`](Self::holder), or the one that an emergency caller
    /// has started in place of his own, whose reference was taken. The register does not learn of that, and will name
    /// the same to the next such caller.
    pub fn lacks(&self) -> impl Iterator<Item = Lack<'a>> + use<'a> {
        let areas = self.area.zip(self.wanted).into_iter();
        areas.flat_map(|(running, wanted)| running.lacks(wanted))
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
        self.cell.given()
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
        self.functional_number.value()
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
        Some(cause_of(reason, ending))
    }

    /// What to send the mobile, in its own transaction: CONNECT once the call
    /// is set up, TERMINATION, or TERMINATION REJECT. `None` if the request was
    /// no GCC or BCC message.
    pub fn reply(&self) -> Option<Encoded> {
        let rejected = self.operation == Operation::Terminate && self.outcome != Outcome::Accepted;
        let call = CallField {
            value: self.reference().map_or(0, CallReference::value),
            priority: self.priority(),
        };
        let nibble = Some(self.transaction).filter(|&nibble| nibble != NO_TRANSACTION)?;
        let encode = |message: Message<'_>| message.encode().ok();
        reply(
            self.service,
            Transaction::from_nibble(nibble),
            self.cause(),
            rejected,
            call,
            encode,
        )
    }

    #[inline]
    pub(crate) fn priority(&self) -> Option<Priority> {
        self.area?.priority
    }

    /// A refusal as malformed, to be filled in as the request is understood.
    #[inline(always)]
    pub(super) fn new(operation: Operation, generation: u64, flaws: Flaws) -> Self {
        Self {
            area: None,
            wanted: None,
            holder: None,
            generation,
            call: None,
            cell: CellId::NONE,
            party: Party::default(),
            functional_number: FunctionalNumber::default(),
            group: None,
            is_emergency: false,
            digit: Sector::DEFAULT,
            service: Service::Vgcs,
            operation,
            outcome: Outcome::Refused(Reason::Malformed),
            matched: None,
            admitted: false,
            flaws,
            transaction: NO_TRANSACTION,
            talker: None,
        }
    }

    pub(super) fn set_area(&mut self, area: &'a Arc<Area>) {
        self.area = Some(area);
        self.service = area.service;
        self.group = Some(area.group);
        self.is_emergency = area.is_emergency();
    }

    pub(super) fn conclude(&mut self, result: Result<(), Reason>) {
        self.outcome = result.map_or_else(Outcome::Refused, |()| Outcome::Accepted);
    }

    /// The start of the call that this decision would make.
    #[inline(always)]
    pub(super) fn start(&self, time_ms: u64) -> Start {
        Start {
            party: self.party,
            cell: self.cell,
            functional_number: self.functional_number,
            talker: self.talker,
            time_ms,
        }
    }

    #[inline(always)]
    pub(super) fn entry(&self) -> Entry {
        let ends = (self.operation, self.outcome) == (Operation::Terminate, Outcome::Accepted);
        Entry {
            operation: self.operation,
            outcome: self.outcome,
            ended: ends.then_some(Ending::Termination),
            call: self.call.or(self.holder),
            party: self.party,
            cell: self.cell,
            functional_number: self.functional_number,
            emergency: self.group.filter(|_| self.is_emergency),
            digit: self.digit,
            matched: self.matched,
            reference: self.reference(),
            flaws: self.flaws,
            admitted: self.admitted,
            generation: self.generation,
        }
    }
}

#[cold]
#[inline(never)]
fn cause_of(reason: Reason, ending: bool) -> Cause {
    match reason {
        Reason::Malformed => Cause::INVALID_MESSAGE,
        Reason::UnknownSubscriber | Reason::NotSubscribed => Cause::NOT_SUBSCRIBED,
        Reason::UnknownCell | Reason::NoEntry => Cause::UNIDENTIFIED,
        Reason::NotAuthorized if ending => Cause::NOT_ORIGINATOR,
        Reason::NotAuthorized | Reason::Barred => Cause::NOT_AUTHORIZED,
        Reason::Ongoing => Cause::BUSY,
        Reason::Unheard => Cause::CONGESTION,
    }
}

/// Hands `send` the answer to a mobile's message in `transaction`. Each kind of answer has its own
/// call, so that an encoder which is inlined there knows the length.
#[inline(always)]
pub(crate) fn reply<T>(
    service: Service,
    transaction: Transaction,
    cause: Option<Cause>,
    rejected: bool,
    call: CallField,
    mut send: impl FnMut(Message<'_>) -> T,
) -> T {
    let message = |body| Message {
        service,
        transaction: transaction.reply(),
        sequence: false,
        body,
    };
    match cause {
        Some(cause) if rejected => send(message(Body::TerminationReject(cause))),
        Some(cause) => send(message(Body::Termination(cause))),
        None => send(message(Body::Connect {
            call,
            originator: true,
            // The VLR holds no right to a higher one (TS 29.002 AdditionalSubscriptions).
            talker: (service == Service::Vgcs).then_some(TalkerPriority::Normal),
        })),
    }
}
