//! The audit trail of emergency decisions.

use crate::{
    ids::{CallId, CallReference, Caller, CellId, FunctionalNumber, GroupId, Party, Sector},
    outcome::{Ending, Matched, Operation, Outcome},
    wire::Flaws,
};

/// One decision on a 299 or 599 call, whatever its outcome, or the end of such a call.
///
/// An end that no caller asked for is an accepted [`Operation::Terminate`] without a `caller`.
/// Its `cell`, `functional_number` and `originator` are those of the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AuditRecord {
    /// The time that the host gave with the request; for a release, with its reader's last one.
    pub time_ms: u64,
    /// What was asked.
    pub operation: Operation,
    /// What was answered.
    pub outcome: Outcome,
    /// The mobile's cell.
    pub cell: Option<CellId>,
    /// The sector digit dialled.
    pub sector: Option<Sector>,
    /// 299 or 599.
    pub group: GroupId,
    /// Who asked.
    pub caller: Option<Caller>,
    /// The functional number that went with the call.
    pub functional_number: Option<u64>,
    /// The step that found the entry.
    pub matched: Option<Matched>,
    /// The entry's reference.
    pub reference: Option<CallReference>,
    /// What was wrong with the message.
    pub flaws: Flaws,
    /// Whether a rule let the call past the VLR.
    pub admitted: bool,
    /// The generation of the datafill that answered.
    pub generation: u64,
    /// The call that was started, ended, joined or in the way.
    pub call: Option<CallId>,
    /// What ended that call, if it has ended.
    pub ended: Option<Ending>,
    /// Who had started a call whose end no caller asked for.
    pub originator: Option<Caller>,
}

/// What is counted and audited, as the call path has it.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub operation: Operation,
    pub outcome: Outcome,
    pub ended: Option<Ending>,
    pub call: Option<CallId>,
    /// Who asked, or else the originator.
    pub party: Party,
    pub cell: CellId,
    pub functional_number: FunctionalNumber,
    /// Only an emergency call has one here.
    pub emergency: Option<GroupId>,
    pub digit: Sector,
    pub matched: Option<Matched>,
    pub reference: Option<CallReference>,
    pub flaws: Flaws,
    pub admitted: bool,
    pub generation: u64,
}

pub(super) const WORDS: usize = 7;

impl Entry {
    #[inline(always)]
    pub(super) fn pack(&self, time_ms: u64) -> [u64; WORDS] {
        let [low, high] = self.flaws.0.to_le_bytes();
        let shunting = self.emergency == Some(GroupId::SHUNTING_EMERGENCY);
        let verdict = [
            self.operation as u8,
            self.outcome.code(),
            self.ended.map_or(0, |ended| ended as u8),
            self.matched.map_or(0, |matched| matched as u8),
            self.digit.get(),
            u8::from(shunting) << 1 | u8::from(self.admitted),
            low,
            high,
        ];
        [
            time_ms,
            self.call.map_or(0, CallId::get),
            self.party.0,
            self.cell.packed(),
            self.functional_number.0,
            self.generation << 32 | u64::from(self.reference.map_or(0, CallReference::packed)),
            u64::from_le_bytes(verdict),
        ]
    }
}

impl AuditRecord {
    pub(super) fn unpack(
        [time_ms, call, party, cell, number, found, verdict]: [u64; WORDS],
    ) -> Self {
        let [operation, outcome, ended, matched, digit, marks, flaws @ ..] = verdict.to_le_bytes();
        let (ended, party) = (Ending::from_code(ended), Party(party).caller());
        let asked = matches!(ended, None | Some(Ending::Termination));
        Self {
            time_ms,
            operation: Operation::ALL[usize::from(operation)],
            outcome: Outcome::from_code(outcome),
            cell: CellId::from_packed(cell).given(),
            sector: Sector::new(digit).ok().and_then(Sector::dialled),
            group: GroupId::EMERGENCIES[usize::from(marks >> 1)],
            caller: party.filter(|_| asked),
            functional_number: FunctionalNumber(number).value(),
            matched: Matched::from_code(matched),
            reference: CallReference::from_packed(found as u32),
            flaws: Flaws(u16::from_le_bytes(flaws)),
            admitted: marks & 1 != 0,
            generation: found >> 32,
            call: CallId::from_number(call),
            ended,
            originator: party.filter(|_| !asked),
        }
    }
}
