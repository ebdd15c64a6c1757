//! Counters and the audit trail.

use std::ffi::{c_char, c_void};

use super::{boundary::*, erec_caller, erec_cell, erec_gcr, status::*};
use crate::{
    ids::{CallId, CallReference, Digits, Party, Sector},
    ops::AuditRecord,
    outcome::Verdict,
};

/// Ended: the originator or an entitled dispatcher asked for it.
pub const EREC_ENDED_TERMINATION: u64 = 1;
/// Ended: by `erec_release`.
pub const EREC_ENDED_RELEASE: u64 = 2;
/// Ended: its lease had run out when the next call came.
pub const EREC_ENDED_EXPIRY: u64 = 3;
/// Ended: the next call came with a time more than 10 s before its last refresh.
pub const EREC_ENDED_CLOCK_STEP: u64 = 4;
/// Ended: the anchor prepared the call again, and it has a new `call`.
pub const EREC_ENDED_PREPARE: u64 = 5;
/// Ended: it was imported and never continued, and a later export has its successor.
pub const EREC_ENDED_IMPORT: u64 = 6;

/// Takes one counter. Both texts are static. It may call the library.
pub type erec_counter_fn = Option<
    unsafe extern "C" fn(
        user: *mut c_void,
        name: *const c_char,
        description: *const c_char,
        value: u64,
    ),
>;

/// One decision on a 299 or 599 call, or the end of one. Fields are as in `erec_decision`.
///
/// An end that no caller asked for is an accepted `EREC_OPERATION_TERMINATE` whose
/// `caller` is 0. Its `cell`, `functional_number` and `originator` are those of the call.
#[repr(C)]
pub struct erec_audit_record {
    /// `sizeof(erec_audit_record)` in the library that is loaded.
    pub size: u32,
    /// What was asked.
    pub operation: u8,
    /// What was answered.
    pub outcome: u8,
    /// Why it was refused.
    pub reason: u8,
    /// The step that found the entry.
    pub matched: u8,
    /// The `now_ms` that the host gave with the request; for a release, with its
    /// reader's last one.
    pub time_ms: u64,
    /// The generation of the datafill that answered.
    pub generation: u64,
    /// The mobile's cell.
    pub cell: erec_cell,
    /// Who asked.
    pub caller: erec_caller,
    /// The functional number that went with the call.
    pub functional_number: u64,
    /// The entry's reference.
    pub reference: u32,
    /// 299 or 599.
    pub group: u32,
    /// The reference's length; 0 if no entry was found.
    pub reference_digits: u8,
    /// The sector digit dialled.
    pub sector: u8,
    /// Whether a rule let the call past the VLR.
    pub admitted: u8,
    /// What was wrong with the message.
    pub flaws: u64,
    /// The call that was started, ended, joined or in the way, or 0.
    pub call: u64,
    /// An `EREC_ENDED_*` if that call has ended, else 0. Later versions may add more.
    pub ended: u64,
    /// Who had started a call whose end no caller asked for.
    pub originator: erec_caller,
    /// The length of `functional_number` with its leading zeros.
    pub functional_digits: u64,
}

impl From<AuditRecord> for erec_audit_record {
    fn from(record: AuditRecord) -> Self {
        let Verdict { outcome, reason } = record.outcome.into();
        Self {
            size: size_of::<Self>() as u32,
            operation: record.operation as u8,
            outcome,
            reason,
            matched: record.matched.map_or(0, |matched| matched as u8),
            time_ms: record.time_ms,
            generation: record.generation,
            cell: record.cell.into(),
            caller: record.caller.map(Party::from).unwrap_or_default().0,
            functional_number: record.functional_number.unwrap_or(0),
            reference: record.reference.map_or(0, CallReference::value),
            group: record.group.get(),
            reference_digits: record.reference.map_or(0, CallReference::digits) as u8,
            sector: record.sector.map_or(0, Sector::get),
            admitted: record.admitted.into(),
            functional_digits: record.functional_digits.map_or(0, Digits::len).into(),
            flaws: record.flaws.0,
            call: record.call.map_or(0, CallId::get),
            ended: record.ended.map_or(0, |ended| ended as u64),
            originator: record.originator.map(Party::from).unwrap_or_default().0,
        }
    }
}

/// Takes one audit record, which lasts until it returns. It may call the library.
pub type erec_audit_fn =
    Option<unsafe extern "C" fn(user: *mut c_void, record: *const erec_audit_record)>;

/// Passes `each` every counter and gauge, added up over all readers. Later
/// versions may add more.
///
/// Threads: any, but not on the call path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_counters(
    gcr: *const erec_gcr,
    each: erec_counter_fn,
    user: *mut c_void,
) -> erec_status {
    contain(|| {
        // SAFETY: the contract.
        let (gcr, each) = (unsafe { shared(gcr) }?, each.ok_or(EREC_ERR_NULL)?);
        for counter in gcr.register.counters().iter() {
            // SAFETY: the host gave this function for this pointer, and the texts are static.
            unsafe {
                each(
                    user,
                    counter.name.as_ptr(),
                    counter.description.as_ptr(),
                    counter.value(),
                )
            };
        }
        Ok(())
    })
}

/// Writes the same in Prometheus's text format. `needed` gets its size with the
/// NUL, also on `EREC_ERR_BUFFER`.
///
/// Threads: any, but not on the call path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_metrics(
    gcr: *const erec_gcr,
    text: *mut c_char,
    text_size: usize,
    needed: *mut usize,
) -> erec_status {
    contain(|| {
        // SAFETY: the contract.
        let (gcr, text, needed) =
            unsafe { (shared(gcr)?, Buffer::new(text, text_size)?, output(needed)?) };
        text.put_text(&gcr.register.counters().to_prometheus(), needed)
    })
}

/// Takes up to `most` records from the audit queues, and passes them to `each` in
/// order of time. Where a queue was full, the counter "audit_lost" has risen.
///
/// Threads: any, but not on the call path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_audit_drain(
    gcr: *const erec_gcr,
    most: usize,
    each: erec_audit_fn,
    user: *mut c_void,
) -> erec_status {
    contain(|| {
        // SAFETY: the contract.
        let (gcr, each) = (unsafe { shared(gcr) }?, each.ok_or(EREC_ERR_NULL)?);
        for record in gcr.register.drain_audit(most) {
            // SAFETY: the host gave this function for this pointer, and the record outlives the call.
            unsafe { each(user, &record.into()) };
        }
        Ok(())
    })
}
