//! The register, from Rust. Its counters and its audit queue are on.

use std::hint::black_box;

use erec::{Gcr, Outcome, Reader, Request};

use super::{Contender, bytes};
use crate::{Answer, Attempt};

/// A full queue drops its records, which is quicker than writing them.
pub(super) fn empty_audit_queues(gcr: &Gcr) {
    // A few at a time, as a host with a buffer on its stack would.
    while !gcr.drain_audit(32).is_empty() {}
}

/// [`Reader::resolve`].
pub struct Resolve(Gcr, Reader);

impl Resolve {
    /// With a reader of its own.
    pub fn new(gcr: &Gcr) -> Self {
        Self(gcr.clone(), gcr.reader())
    }
}

impl Contender for Resolve {
    #[inline(always)]
    fn answer(&mut self, attempt: &Attempt) -> Answer {
        let decision = (self.1).resolve(&Request::message(attempt.cell, bytes(attempt)), 0);
        black_box(decision.caller());
        match decision.outcome() {
            Outcome::Accepted => decision.reference().into(),
            _ => Answer::REFUSED,
        }
    }

    fn tidy(&mut self) {
        empty_audit_queues(&self.0);
    }
}

/// [`Reader::setup`], then [`Reader::release`].
pub struct SetupAndRelease(Gcr, Reader);

impl SetupAndRelease {
    /// With a reader of its own.
    pub fn new(gcr: &Gcr) -> Self {
        Self(gcr.clone(), gcr.reader())
    }
}

impl Contender for SetupAndRelease {
    #[inline(always)]
    fn answer(&mut self, attempt: &Attempt) -> Answer {
        let decision = (self.1).setup(&Request::message(attempt.cell, bytes(attempt)), 0);
        let (reference, call) = (decision.reference(), decision.call());
        match call.is_some_and(|call| self.1.release(call)) {
            true => reference.into(),
            false => Answer::REFUSED,
        }
    }

    fn tidy(&mut self) {
        empty_audit_queues(&self.0);
    }
}
