//! The audit trail of emergency decisions.

use crate::{
    ids::{
        CallId, CallReference, Caller, CellId, Digits, FunctionalNumber, GroupId, Party, Sector,
    },
    outcome::{Ending, Matched, Operation, Outcome, Verdict},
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
    pub functional_digits: Option<Digits>,
    /// Its value, in which leading zeros are lost.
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
    pub is_emergency: bool,
    pub verdict: Verdict,
    pub ended: Option<Ending>,
    pub matched: u8,
    pub call: Option<CallId>,
    /// Who asked, or else the originator.
    pub party: Party,
    pub cell: CellId,
    pub functional_number: FunctionalNumber,
    pub reference: u32,
    pub group: GroupId,
    /// The reference's length, the sector digit, four that are not audited, the operation, and
    /// whether admitted. They lie so in a decision, and move as one word.
    pub marks: [u8; 8],
    pub flaws: Flaws,
    pub generation: u64,
}

pub(super) const WORDS: usize = 8;

impl Entry {
    /// The marks of an end that no caller asked for.
    #[inline(always)]
    pub(crate) fn marks_of_an_end(reference_digits: u8) -> [u8; 8] {
        [
            reference_digits,
            0,
            0,
            0,
            0,
            0,
            Operation::Terminate as u8,
            0,
        ]
    }

    #[inline(always)]
    pub(super) fn pack(&self, time_ms: u64) -> [u64; WORDS] {
        let ended = self.ended.map_or(0, |ended| ended as u8);
        let Verdict { outcome, reason } = self.verdict;
        let result = u32::from_le_bytes([outcome, reason, ended, self.matched]);
        [
            time_ms,
            self.call.map_or(0, CallId::get),
            self.cell.packed(),
            self.party.0,
            self.functional_number.0,
            self.flaws.0 << 48 | u64::from(self.group.get()) << 32 | u64::from(self.reference),
            u64::from_le_bytes(self.marks),
            self.generation << 32 | u64::from(result),
        ]
    }
}

impl AuditRecord {
    pub(super) fn unpack(
        [time_ms, call, cell, party, number, found, marks, rest]: [u64; WORDS],
    ) -> Self {
        let [digits, digit, .., operation, admitted] = marks.to_le_bytes();
        let [outcome, reason, ended, matched, ..] = rest.to_le_bytes();
        let (ended, party) = (Ending::from_code(ended), Party(party).caller());
        let asked = matches!(ended, None | Some(Ending::Termination));
        Self {
            time_ms,
            operation: Operation::ALL[usize::from(operation)],
            outcome: Verdict { outcome, reason }.into(),
            cell: CellId::from_packed(cell).given(),
            sector: Sector::new(digit).ok().and_then(Sector::dialled),
            group: GroupId::from_packed(((found >> 32) as u16).into()),
            caller: party.filter(|_| asked),
            functional_digits: FunctionalNumber(number).digits(),
            functional_number: FunctionalNumber(number).value(),
            matched: Matched::from_code(matched),
            reference: CallReference::padded((found as u32).into(), digits.into()).ok(),
            flaws: Flaws(found >> 48),
            admitted: admitted != 0,
            generation: rest >> 32,
            call: CallId::from_number(call),
            ended,
            originator: party.filter(|_| !asked),
        }
    }
}
