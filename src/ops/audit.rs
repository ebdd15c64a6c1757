//! The audit trail of emergency decisions.

use std::sync::atomic::{
    AtomicU64, AtomicUsize,
    Ordering::{Acquire, Relaxed, Release},
};

use crate::{
    CallReference, Caller, CellId, Decision, GroupId, Matched, Operation, Outcome, Sector,
    decide::Party, wire::Flaws,
};

/// One decision on a 299 or 599 call, whatever its outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AuditRecord {
    /// The time that the host gave with the request.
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
}

type Words = [u64; 6];

#[inline(always)]
pub(super) fn pack(decision: &Decision<'_>, now_ms: u64) -> Words {
    let small = u64::from_le_bytes([
        decision.operation as u8,
        decision.outcome.code(),
        decision.sector.map_or(0, Sector::get),
        u8::from(decision.group == Some(GroupId::SHUNTING_EMERGENCY)),
        decision.matched.map_or(0, |matched| matched as u8),
        u8::from(decision.admitted),
        0,
        0,
    ]);
    let reference = decision.reference.map_or(0, CallReference::packed);
    [
        now_ms,
        decision.cell.packed(),
        decision.party.0,
        decision.functional_number,
        decision.generation << 32 | u64::from(reference),
        small | u64::from(decision.flaws.0) << 48,
    ]
}

fn unpack([time_ms, cell, party, functional_number, answer, small]: Words) -> AuditRecord {
    let [operation, outcome, sector, shunting, matched, admitted, ..] = small.to_le_bytes();
    AuditRecord {
        time_ms,
        operation: Operation::ALL[usize::from(operation)],
        outcome: Outcome::from_code(outcome),
        cell: (cell != 0).then(|| CellId::from_packed(cell)),
        sector: Sector::new(sector).ok().filter(|_| sector != 0),
        group: GroupId::EMERGENCIES[usize::from(shunting)],
        caller: Party(party).caller(),
        functional_number: (functional_number != 0).then_some(functional_number),
        matched: Matched::from_code(matched),
        reference: CallReference::from_packed(answer as u32),
        flaws: Flaws((small >> 48) as u16),
        admitted: admitted != 0,
        generation: answer >> 32,
    }
}

/// A bounded queue with one producer and one consumer.
pub(super) struct Ring {
    /// A power of two of them.
    slots: Box<[[AtomicU64; 6]]>,
    capacity: usize,
    pushed: AtomicUsize,
    drained: AtomicUsize,
}

impl Ring {
    pub(super) fn new(capacity: usize) -> Self {
        // Not zeros, which the kernel would supply page by page, on the call path.
        let slot = |_| [const { AtomicU64::new(u64::MAX) }; 6];
        let slots = (0..capacity.next_power_of_two()).map(slot).collect();
        Self {
            slots,
            capacity,
            pushed: 0.into(),
            drained: 0.into(),
        }
    }

    #[inline(always)]
    fn slot(&self, position: usize) -> Option<&[AtomicU64; 6]> {
        self.slots.get(position & self.slots.len().wrapping_sub(1))
    }

    /// `false` if the queue is full.
    #[inline(always)]
    pub(super) fn push(&self, words: Words) -> bool {
        let pushed = self.pushed.load(Relaxed);
        let room = pushed.wrapping_sub(self.drained.load(Acquire)) < self.capacity;
        let Some(slot) = self.slot(pushed).filter(|_| room) else {
            return false;
        };
        for (word, value) in slot.iter().zip(words) {
            word.store(value, Relaxed);
        }
        self.pushed.store(pushed.wrapping_add(1), Release);
        true
    }

    pub(super) fn drain(&self, most: usize, records: &mut Vec<AuditRecord>) {
        let first = self.drained.load(Relaxed);
        let count = self.pushed.load(Acquire).wrapping_sub(first).min(most);
        let slots = (0..count).filter_map(|offset| self.slot(first.wrapping_add(offset)));
        records.reserve(count);
        records.extend(slots.map(|slot| unpack(slot.each_ref().map(|word| word.load(Relaxed)))));
        self.drained.store(first.wrapping_add(count), Release);
    }
}
