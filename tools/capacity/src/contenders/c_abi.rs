//! The register, as a C host calls it.
#![expect(unsafe_code, reason = "this is the other side of the C boundary")]

use std::{hint::black_box, mem};

use erec::{Gcr, unstable::ffi::*};

use super::{Contender, register::empty_audit_queues};
use crate::{Answer, Attempt};

type Function = unsafe extern "C" fn(
    *mut erec_reader,
    *const erec_request,
    u64,
    *mut erec_decision,
) -> erec_status;

/// `erec_resolve`, through a pointer as the dynamic linker would call it.
pub struct CAbi {
    gcr: Gcr,
    reader: erec_reader,
    resolve: Function,
    request: erec_request,
    decision: erec_decision,
}

impl CAbi {
    /// With a reader of its own.
    pub fn new(gcr: &Gcr) -> Self {
        // SAFETY: both structs are integers and pointers, for which zeros are valid.
        let (mut request, mut decision): (erec_request, erec_decision) = unsafe { mem::zeroed() };
        request.size = size_of_val(&request) as u32;
        decision.size = size_of_val(&decision) as u32;
        Self {
            gcr: gcr.clone(),
            reader: gcr.reader().into(),
            resolve: black_box(erec_resolve),
            request,
            decision,
        }
    }
}

impl Contender for CAbi {
    #[inline(always)]
    fn answer(&mut self, attempt: &Attempt) -> Answer {
        self.request.cell = Some(attempt.cell).into();
        self.request.message = attempt.message.as_ptr();
        self.request.message_len = attempt.message.len();
        // SAFETY: the three are borrowed for the call, and the message outlives it.
        let status =
            unsafe { (self.resolve)(&mut self.reader, &self.request, 0, &mut self.decision) };
        match (status, self.decision.outcome) {
            (EREC_OK, EREC_ACCEPTED) => Answer(self.decision.reference),
            _ => Answer::REFUSED,
        }
    }

    fn tidy(&mut self) {
        empty_audit_queues(&self.gcr);
    }
}
