//! What operators see of a register: counters and the audit trail.
//!
//! Each reader has a [`Tally`] that it alone writes, with plain loads and
//! stores. Whoever wants totals adds the tallies up.

mod audit;
mod counters;

use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering::Relaxed},
};

use parking_lot::Mutex;

use self::audit::Ring;
use crate::{Decision, GroupId, Matched, Operation, Outcome, Sector};
pub use audit::AuditRecord;
pub use counters::{Counter, Counters};
pub(crate) use counters::{Event, Levels};

/// One reader's counters and audit queue, on cache lines of their own.
#[repr(align(128))]
pub(crate) struct Tally {
    counts: [AtomicU64; Event::COUNT],
    audit: Ring,
}

#[deny(
    clippy::indexing_slicing,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]
impl Tally {
    #[inline(always)]
    pub(crate) fn count(&self, event: Event) {
        self.add(event as usize);
    }

    #[inline(always)]
    fn add(&self, index: usize) {
        if let Some(count) = self.counts.get(index) {
            count.store(count.load(Relaxed).wrapping_add(1), Relaxed);
        }
    }

    /// Without a branch: which step answers cannot be predicted.
    #[inline(always)]
    fn count_step(&self, matched: Matched, digit: Sector) {
        let steps_back = Matched::Plain as usize - matched as usize;
        let with_digit = 2 * usize::from(digit != Sector::DEFAULT);
        self.add(Event::Plain as usize + steps_back + with_digit);
    }

    /// Counts a decision, and queues it for the audit if it is on an emergency call.
    pub(crate) fn record(&self, decision: &Decision<'_>, now_ms: u64) {
        let emergency = |group: GroupId| group.is_emergency(decision.service);
        if decision.group.is_some_and(emergency) {
            self.record_emergency(decision, now_ms);
        } else {
            self.count_decision(decision);
        }
    }

    #[inline(always)]
    pub(crate) fn record_emergency(&self, decision: &Decision<'_>, now_ms: u64) {
        self.count_decision(decision);
        if self.audit.push(decision, now_ms).is_none() {
            self.count(Event::AuditLost);
        }
    }

    #[inline(always)]
    fn count_decision(&self, decision: &Decision<'_>) {
        match (decision.operation, decision.outcome, decision.matched) {
            (Operation::Terminate, Outcome::Accepted, _) => self.count(Event::Terminated),
            (Operation::Terminate, ..) => self.count(Event::TerminationRefused),
            (_, Outcome::Accepted, Some(matched)) => self.count_step(matched, decision.digit),
            (_, Outcome::Accepted, None) => self.count(Event::ByReference),
            (_, Outcome::Joined, _) => self.count(Event::Joined),
            (_, Outcome::Refused(reason), _) => {
                self.add(Event::Malformed as usize + reason as usize - 1);
            }
        }
        if !decision.flaws.is_empty() {
            self.count(Event::Flawed);
        }
        if decision.admitted {
            self.count(Event::Admitted);
        }
    }
}

/// The tallies of all readers. One that a reader has left is lent to the next,
/// so nothing that it counted or queued is lost.
pub(crate) struct Tallies {
    all: Mutex<Vec<Arc<Tally>>>,
    audit_capacity: usize,
}

impl Tallies {
    pub(crate) fn new(audit_capacity: usize) -> Self {
        Self {
            all: Mutex::default(),
            audit_capacity,
        }
    }

    pub(crate) fn lend(&self) -> Arc<Tally> {
        let mut all = self.all.lock();
        for tally in all.iter_mut() {
            if Arc::get_mut(tally).is_some() {
                return Arc::clone(tally);
            }
        }
        let counts = [const { AtomicU64::new(0) }; Event::COUNT];
        let tally = Arc::new(Tally {
            counts,
            audit: Ring::new(self.audit_capacity),
        });
        all.push(Arc::clone(&tally));
        tally
    }

    pub(crate) fn totals(&self) -> [u64; Event::COUNT] {
        let all = self.all.lock();
        std::array::from_fn(|event| {
            all.iter()
                .map(|tally| tally.counts[event].load(Relaxed))
                .sum()
        })
    }

    /// Takes up to `most` audit records. The lock makes each ring's consumer the only one.
    pub(crate) fn drain(&self, most: usize) -> Vec<AuditRecord> {
        let mut records = Vec::new();
        let mut all = self.all.lock();
        for tally in all.iter() {
            tally.audit.drain(most - records.len(), &mut records);
        }
        // So that small drains do not starve the last reader's queue.
        let turn = all.len().min(1);
        all.rotate_left(turn);
        drop(all);
        records.sort_by_key(|record| record.time_ms);
        records
    }
}
