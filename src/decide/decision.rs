//! What the register answers.

use std::{fmt, hint::cold_path, sync::Arc};

use crate::{
    area::{Area, Lack},
    calls::Start,
    datafill::Standing,
    ids::{
        CallId, CallReference, Caller, CellId, Digits, FunctionalNumber, GroupId, Party, Priority,
        Sector, Service,
    },
    ops::Entry,
    outcome::{Ending, Matched, Operation, Outcome, Reason, Verdict},
    wire::{Body, CallField, Cause, Encoded, Flaws, Message, TalkerPriority, Transaction},
};

/// Stands for none in a field where 0 has a meaning.
pub(crate) const NONE: u8 = 0xFF;

/// The answer to one request, wholly from one generation of the datafill.
///
/// It borrows its [`Reader`](crate::Reader), and no reload disturbs it. To keep
/// the area for longer, clone its `Arc`: that allocates nothing, and dropping
/// the clone frees nothing while the register is open.
// It is laid out as `erec_decision`, and holds the same codes, so that a C host's answer is made
// where the host will read it.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Decision<'a> {
    pub(crate) has_group: bool,
    /// Whether that is 299 or 599.
    pub(crate) is_emergency: bool,
    pub(super) standing: Standing,
    spare: u8,
    pub(crate) verdict: Verdict,
    pub(crate) cause: u8,
    pub(crate) matched: u8,
    pub(crate) area: Option<&'a Arc<Area>>,
    pub(crate) generation: u64,
    pub(crate) call: Option<CallId>,
    /// All zeros for none.
    pub(crate) cell: CellId,
    pub(crate) party: Party,
    pub(crate) functional_number: FunctionalNumber,
    pub(crate) reference: u32,
    pub(crate) group: GroupId,
    pub(crate) reference_digits: u8,
    /// 0 if none was dialled.
    pub(crate) digit: Sector,
    pub(crate) service: Service,
    pub(crate) priority: u8,
    /// As the message's first octet has it.
    pub(crate) transaction: u8,
    pub(crate) talker: u8,
    pub(crate) operation: Operation,
    pub(crate) admitted: bool,
    pub(crate) flaws: Flaws,
    pub(crate) holder: Option<CallId>,
    /// The area of the caller's own entry, where `area` is another.
    pub(crate) wanted: Option<&'a Arc<Area>>,
    /// For a C host.
    pub(crate) functional_digits: u64,
}

impl<'a> Decision<'a> {
    /// What was asked.
    #[inline]
    pub fn operation(&self) -> Operation {
        self.operation
    }

    /// Whether to go ahead.
    #[inline]
    pub fn outcome(&self) -> Outcome {
        self.verdict.into()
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
        Matched::from_code(self.matched)
    }

    /// The claim that this decision made or ended. The host refreshes and
    /// releases a call by it.
    #[inline]
    pub fn call(&self) -> Option<CallId> {
        self.call
    }

    /// The call that holds the reference, if the request is joined, mutes or unmutes, or is refused
    /// as on-going or unheard. If the host has no such call, its release was lost: release it, and ask again.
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
        self.has_group.then_some(self.group)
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
    pub fn functional_digits(&self) -> Option<Digits> {
        self.functional_number.digits()
    }

    /// Its value, in which leading zeros are lost.
    #[inline]
    pub fn functional_number(&self) -> Option<u64> {
        self.functional_number.value()
    }

    /// The talker priority that the mobile asked for.
    #[inline]
    pub fn talker(&self) -> Option<TalkerPriority> {
        TalkerPriority::from_code(self.talker)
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
        (self.cause != 0).then_some(Cause(self.cause))
    }

    /// What to send the mobile, in its own transaction: CONNECT once the call
    /// is set up, TERMINATION, or TERMINATION REJECT. `None` if the request was
    /// no GCC or BCC message.
    pub fn reply(&self) -> Option<Encoded> {
        let rejected =
            self.operation == Operation::Terminate && self.outcome() != Outcome::Accepted;
        let call = CallField {
            value: self.reference,
            priority: Priority::from_code(self.priority),
        };
        let transaction =
            (self.transaction != NONE).then(|| Transaction::from_nibble(self.transaction))?;
        let encode = |message: Message<'_>| message.encode().ok();
        reply(
            self.service,
            transaction,
            self.cause(),
            rejected,
            call,
            encode,
        )
    }

    /// An acceptance of nothing, to be filled in as the request is understood, and then concluded.
    #[inline(always)]
    pub(super) fn new(operation: Operation, generation: u64, flaws: Flaws) -> Self {
        Self {
            has_group: false,
            is_emergency: false,
            standing: Standing::Subscribed,
            spare: 0,
            verdict: Outcome::Accepted.into(),
            cause: 0,
            matched: 0,
            area: None,
            generation,
            call: None,
            cell: CellId::NONE,
            party: Party::default(),
            functional_number: FunctionalNumber::default(),
            reference: 0,
            group: GroupId::from_packed(0),
            reference_digits: 0,
            digit: Sector::DEFAULT,
            service: Service::Vgcs,
            priority: 0,
            transaction: NONE,
            talker: NONE,
            operation,
            admitted: false,
            flaws,
            holder: None,
            wanted: None,
            functional_digits: 0,
        }
    }

    #[inline(always)]
    pub(super) fn set_group(&mut self, group: GroupId, is_emergency: bool) {
        (self.group, self.has_group, self.is_emergency) = (group, true, is_emergency);
    }

    #[inline(always)]
    pub(super) fn set_talker(&mut self, talker: Option<TalkerPriority>) {
        self.talker = talker.map_or(NONE, |talker| talker as u8);
    }

    /// The area of the group that was asked for.
    #[inline(always)]
    pub(super) fn set_found(&mut self, area: &'a Arc<Area>) {
        self.area = Some(area);
        self.reference = area.reference.value();
        self.reference_digits = area.reference.digits() as u8;
        self.priority = area.priority.map_or(0, Priority::code);
    }

    pub(super) fn set_area(&mut self, area: &'a Arc<Area>) {
        self.service = area.service;
        self.set_group(area.group, area.is_emergency());
        self.set_found(area);
    }

    pub(super) fn set_outcome(&mut self, outcome: Outcome) {
        let ending = self.operation == Operation::Terminate;
        self.verdict = outcome.into();
        self.cause = match outcome {
            Outcome::Refused(reason) => cause_of(reason, ending).0,
            _ if ending => Cause::NORMAL.0,
            _ => 0,
        };
    }

    pub(super) fn conclude(&mut self, result: Result<(), Reason>) {
        self.set_outcome(result.map_or_else(Outcome::Refused, |()| Outcome::Accepted));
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
    pub(super) fn entry(&self, ended: Option<Ending>) -> Entry {
        Entry {
            is_emergency: self.is_emergency,
            verdict: self.verdict,
            ended,
            matched: self.matched,
            call: self.call,
            party: self.party,
            cell: self.cell,
            functional_number: self.functional_number,
            reference: self.reference,
            group: self.group,
            marks: [
                self.reference_digits,
                self.digit.get(),
                self.service as u8,
                self.priority,
                self.transaction,
                self.talker,
                self.operation as u8,
                self.admitted.into(),
            ],
            flaws: self.flaws,
            generation: self.generation,
        }
    }
}

impl fmt::Debug for Decision<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decision")
            .field("operation", &self.operation)
            .field("outcome", &self.outcome())
            .field("cell", &self.cell())
            .field("caller", &self.caller())
            .field("sector", &self.sector())
            .field("group", &self.group())
            .field("reference", &self.reference())
            .field("call", &self.call)
            .field("holder", &self.holder)
            .field("flaws", &self.flaws)
            .finish_non_exhaustive()
    }
}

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
        Some(cause) => {
            cold_path();
            match rejected {
                true => send(message(Body::TerminationReject(cause))),
                false => send(message(Body::Termination(cause))),
            }
        }
        None => send(message(Body::Connect {
            call,
            originator: true,
            // The VLR holds no right to a higher one (TS 29.002 AdditionalSubscriptions).
            talker: (service == Service::Vgcs).then_some(TalkerPriority::Normal),
        })),
    }
}

/// What the VLR said of a mobile.
pub fn standing_of(decision: &Decision<'_>) -> Standing {
    decision.standing
}
