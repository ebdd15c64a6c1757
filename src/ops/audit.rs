//! The audit trail of emergency decisions.

use std::sync::atomic::{
    AtomicU8, AtomicU16, AtomicU32, AtomicU64, AtomicUsize,
    Ordering::{Acquire, Relaxed, Release},
};

use crate::{
    CallReference, Caller, CellId, Decision, GroupId, Matched, Operation, Outcome, Sector,
    decide::Party,
    likely::{at, usually},
    wire::Flaws,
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

/// A record in the queue. Narrow stores cost less than packing them into words.
#[derive(Default)]
struct Slot {
    time_ms: AtomicU64,
    cell: AtomicU64,
    party: AtomicU64,
    functional_number: AtomicU64,
    generation: AtomicU32,
    reference: AtomicU32,
    /// The operation, the outcome, whether admitted, and above them the flaws.
    verdict: AtomicU32,
    group: AtomicU16,
    sector: AtomicU8,
    matched: AtomicU8,
}

impl Slot {
    #[inline(always)]
    fn write(&self, decision: &Decision<'_>, now_ms: u64) {
        let (operation, outcome) = (decision.operation as u8, decision.outcome.code());
        let [low, high] = decision.flaws.0.to_le_bytes();
        let verdict = [
            operation << 1 | u8::from(decision.admitted),
            outcome,
            low,
            high,
        ];
        let reference = decision.reference.map_or(0, CallReference::packed);
        let group = decision.group.map_or(0, GroupId::get);
        let matched = decision.matched.map_or(0, |matched| matched as u8);
        self.time_ms.store(now_ms, Relaxed);
        self.cell.store(decision.cell.packed(), Relaxed);
        self.party.store(decision.party.0, Relaxed);
        (self.functional_number).store(decision.functional_number, Relaxed);
        self.generation.store(decision.generation as u32, Relaxed);
        self.reference.store(reference, Relaxed);
        self.verdict.store(u32::from_le_bytes(verdict), Relaxed);
        self.group.store(group as u16, Relaxed);
        self.sector.store(decision.digit.get(), Relaxed);
        self.matched.store(matched, Relaxed);
    }

    fn read(&self) -> AuditRecord {
        let [operation, outcome, flaws @ ..] = self.verdict.load(Relaxed).to_le_bytes();
        let (cell, sector) = (self.cell.load(Relaxed), self.sector.load(Relaxed));
        let shunting = u32::from(self.group.load(Relaxed)) == GroupId::SHUNTING_EMERGENCY.get();
        AuditRecord {
            time_ms: self.time_ms.load(Relaxed),
            operation: Operation::ALL[usize::from(operation >> 1)],
            outcome: Outcome::from_code(outcome),
            cell: (cell != 0).then(|| CellId::from_packed(cell)),
            sector: Sector::new(sector).ok().and_then(Sector::dialled),
            group: GroupId::EMERGENCIES[usize::from(shunting)],
            caller: Party(self.party.load(Relaxed)).caller(),
            functional_number: Some(self.functional_number.load(Relaxed)).filter(|&n| n != 0),
            matched: Matched::from_code(self.matched.load(Relaxed)),
            reference: CallReference::from_packed(self.reference.load(Relaxed)),
            flaws: Flaws(u16::from_le_bytes(flaws)),
            admitted: operation & 1 != 0,
            generation: self.generation.load(Relaxed).into(),
        }
    }
}

/// A bounded queue with one producer and one consumer.
pub(super) struct Ring {
    /// One more than it holds, so that the next is always free to write.
    slots: Box<[Slot]>,
    next: AtomicUsize,
    oldest: AtomicUsize,
}

impl Ring {
    pub(super) fn new(capacity: usize) -> Self {
        // Not zeros, which the kernel would supply page by page, on the call path.
        let slot = |_| Slot {
            time_ms: u64::MAX.into(),
            ..Slot::default()
        };
        Self {
            slots: (0..=capacity).map(slot).collect(),
            next: 0.into(),
            oldest: 0.into(),
        }
    }

    #[inline(always)]
    fn after(&self, position: usize) -> usize {
        Some(position + 1)
            .filter(|&next| next < self.slots.len())
            .unwrap_or(0)
    }

    /// `None` if the queue is full.
    #[inline(always)]
    pub(super) fn push(&self, decision: &Decision<'_>, now_ms: u64) -> Option<()> {
        let position = self.next.load(Relaxed);
        let next = self.after(position);
        at(&self.slots, position)?.write(decision, now_ms);
        usually(next != self.oldest.load(Acquire))?;
        self.next.store(next, Release);
        Some(())
    }

    pub(super) fn drain(&self, most: usize, records: &mut Vec<AuditRecord>) {
        let (mut position, end) = (self.oldest.load(Relaxed), self.next.load(Acquire));
        for _ in 0..most {
            if position == end {
                break;
            }
            records.push(self.slots[position].read());
            position = self.after(position);
        }
        self.oldest.store(position, Release);
    }
}
