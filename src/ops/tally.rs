//! One reader's counters and audit queue.
#![deny(
    clippy::indexing_slicing,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

use std::{
    hint::cold_path,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

use super::{
    audit::{Entry, WORDS},
    ring::Ring,
};
use crate::{
    outcome::{Ending, Operation, Outcome, Reason},
    prefetch::prefetch_at,
};

/// What a reader counts. Reasons, endings and steps index by their codes.
#[derive(Default)]
#[repr(C)]
pub(super) struct Counts {
    pub ended: [AtomicU64; Ending::LIMIT],
    /// By the step that found the entry, 0 for none, and by whether a digit was dialled.
    pub accepted: [[AtomicU64; 2]; 4],
    pub refused: [AtomicU64; Reason::LIMIT],
    pub joined: AtomicU64,
    pub terminations_refused: AtomicU64,
    pub lacking: AtomicU64,
    pub flawed: AtomicU64,
    pub admitted: AtomicU64,
    pub audit_lost: AtomicU64,
}

/// Its reader alone writes it, with plain loads and stores, on cache lines of its own.
#[repr(C, align(128))]
pub(crate) struct Tally {
    pub(super) audit: Ring<WORDS>,
    /// One more than the time of the latest request, or 0.
    time: AtomicU64,
    pub(super) counts: Counts,
}

#[inline(always)]
fn raise(count: Option<&AtomicU64>) {
    if let Some(count) = count {
        count.store(count.load(Relaxed).wrapping_add(1), Relaxed);
    }
}

impl Tally {
    pub(super) fn new(audit_records: usize) -> Self {
        Self {
            audit: Ring::new(audit_records),
            time: 0.into(),
            counts: Counts::default(),
        }
    }

    /// Sends for the place of the next audit record.
    #[inline(always)]
    pub(crate) fn prefetch(&self) {
        prefetch_at(self.audit.memory(), self.audit.position());
    }

    #[inline(always)]
    pub(crate) fn note_time(&self, now_ms: u64) {
        self.time.store(now_ms.wrapping_add(1), Relaxed);
    }

    #[inline(always)]
    pub(crate) fn time(&self) -> Option<u64> {
        self.time.load(Relaxed).checked_sub(1)
    }

    /// Counts an entry, and queues it for the audit if it is on an emergency call.
    #[inline(always)]
    pub(crate) fn record(&self, entry: &Entry, now_ms: u64) {
        let (counts, [_, digit, .., operation, admitted]) = (&self.counts, entry.marks);
        raise(match (entry.ended, entry.verdict.into()) {
            (Some(ending), _) => counts.ended.get(ending as usize),
            (_, Outcome::Accepted) => {
                let step = counts.accepted.get(usize::from(entry.matched & 3));
                step.and_then(|step| step.get(usize::from(digit != 0)))
            }
            (_, Outcome::Joined) => Some(&counts.joined),
            _ if operation == Operation::Terminate as u8 => Some(&counts.terminations_refused),
            (_, Outcome::Refused(reason)) => counts.refused.get(reason as usize),
        });
        if !entry.flaws.is_empty() | (admitted != 0) {
            cold_path();
            raise((!entry.flaws.is_empty()).then_some(&counts.flawed));
            raise((admitted != 0).then_some(&counts.admitted));
        }
        self.audit(entry, now_ms);
    }

    /// Only queues it: for what neither starts nor ends a call.
    #[inline(always)]
    pub(crate) fn audit(&self, entry: &Entry, now_ms: u64) {
        if !entry.is_emergency {
            cold_path();
        } else if !self.audit.push(entry.pack(now_ms)) {
            raise(Some(&self.counts.audit_lost));
        }
    }

    pub(crate) fn count_lacking(&self) {
        raise(Some(&self.counts.lacking));
    }
}
