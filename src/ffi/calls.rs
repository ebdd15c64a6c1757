//! Listing calls, and handing them to a standby MSC.

use std::{
    ffi::{c_char, c_void},
    sync::Arc,
};

use super::{
    EREC_NONE, boundary::*, erec_area, erec_caller, erec_cell, erec_gcr, log::complain, status::*,
};
use crate::{calls::Originator, wire::TalkerPriority};

/// Phase: a relay holds the initial talker until the anchor prepares the call.
pub const EREC_PHASE_INITIAL_TALKER: u32 = 1;
/// Phase: the call is on-going.
pub const EREC_PHASE_ONGOING: u32 = 2;

/// A call that holds its reference.
#[repr(C)]
pub struct erec_call {
    /// `sizeof(erec_call)` in the library that is loaded.
    pub size: u32,
    /// An `EREC_PHASE_*`.
    pub phase: u32,
    /// For `erec_refresh` and `erec_release`.
    pub call: u64,
    /// Its attributes as they were at set-up. Hold it to keep it past the callback.
    pub area: *const erec_area,
    /// Who started it.
    pub originator: erec_caller,
    /// Where a subscriber started it, if that was on this MSC.
    pub cell: erec_cell,
    /// That subscriber's functional number, or 0.
    pub functional_number: u64,
    /// When it was set up, on the host's clock.
    pub started_ms: u64,
    /// How long its lease has to run.
    pub remaining_ms: u64,
    /// That subscriber's talker priority, or `EREC_NONE`.
    pub talker: u64,
    /// The length of `functional_number` with its leading zeros.
    pub functional_digits: u64,
}

/// The subscriber who started a call, as MAP passes it between anchor and relays.
/// What is left out stays as it is, unless the subscriber changes.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct erec_originator {
    /// `sizeof(erec_originator)`.
    pub size: u32,
    /// The talker priority (0 normal, 1 privileged, 2 emergency), or `EREC_NONE`.
    pub talker: u32,
    /// Who may end the call; with NULL, no subscriber may.
    pub imsi: *const c_char,
    /// 1 to 18 digits to show to dispatchers, or NULL.
    pub functional_number: *const c_char,
}

// SAFETY: integers and pointers, the last as wide as any.
unsafe impl Growable for erec_originator {}

impl erec_originator {
    /// # Safety
    /// The contract.
    pub(super) unsafe fn to_rust(self) -> Result<Originator> {
        let code = u8::try_from(self.talker).map_err(|_| EREC_ERR_ARGUMENT)?;
        let talker = TalkerPriority::from_code(code);
        require(talker.is_some() || code == EREC_NONE, EREC_ERR_ARGUMENT)?;
        // SAFETY: the contract.
        let (imsi, number) = unsafe { (bytes(self.imsi), bytes(self.functional_number)) };
        Ok(Originator {
            imsi: imsi.map(parse).transpose()?,
            functional_number: number.map(parse).transpose()?,
            talker,
        })
    }
}

/// Takes one call, which lasts until it returns. It may call the library.
pub type erec_call_fn = Option<unsafe extern "C" fn(user: *mut c_void, call: *const erec_call)>;

/// Passes `each` the calls that hold their reference at `now_ms`, by reference.
///
/// Threads: any, but not on the call path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_calls_list(
    gcr: *const erec_gcr,
    now_ms: u64,
    each: erec_call_fn,
    user: *mut c_void,
) -> erec_status {
    contain(|| {
        // SAFETY: the contract.
        let (gcr, each) = (unsafe { shared(gcr) }?, each.ok_or(EREC_ERR_NULL)?);
        for call in gcr.register.calls(now_ms) {
            let item = erec_call {
                size: size_of::<erec_call>() as u32,
                phase: call.phase as u32,
                call: call.id.get(),
                area: Arc::as_ptr(&call.area).cast(),
                originator: call.start.party.0,
                cell: call.cell().into(),
                functional_number: call.functional_number().unwrap_or(0),
                functional_digits: call.start.functional_number.len().into(),
                started_ms: call.started_ms(),
                remaining_ms: call.remaining_ms,
                talker: call
                    .talker()
                    .map_or(EREC_NONE, |talker| talker as u8)
                    .into(),
            };
            // SAFETY: the host gave this function for this pointer, and the item outlives the call.
            unsafe { each(user, &raw const item) };
        }
        Ok(())
    })
}

/// Writes those calls with their attributes as text for `erec_calls_import`.
/// `needed` gets its size with the NUL, also on `EREC_ERR_BUFFER`.
///
/// Threads: any, but not on the call path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_calls_export(
    gcr: *const erec_gcr,
    now_ms: u64,
    text: *mut c_char,
    text_size: usize,
    needed: *mut usize,
) -> erec_status {
    contain(|| {
        // SAFETY: the contract.
        let (gcr, text, needed) =
            unsafe { (shared(gcr)?, Buffer::new(text, text_size)?, output(needed)?) };
        text.put_text(&gcr.register.export_calls(now_ms), needed)
    })
}

/// Takes over the calls that another register exported, with their `call` numbers
/// and what remained of their leases. A call that runs here keeps its reference, and
/// one that was imported and has ended stays ended. `taken`, which may be NULL, gets how many were taken.
///
/// On `EREC_ERR_ARGUMENT` the text is not a whole export; nothing is imported, and
/// the reason is logged.
///
/// Threads: any, but not on the call path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_calls_import(
    gcr: *const erec_gcr,
    now_ms: u64,
    text: *const c_char,
    taken: *mut usize,
) -> erec_status {
    contain(|| {
        // SAFETY: the contract.
        let (gcr, text, taken) = unsafe {
            (
                shared(gcr)?,
                bytes(text).ok_or(EREC_ERR_NULL)?,
                output(taken),
            )
        };
        let count = gcr
            .register
            .import_calls(&String::from_utf8_lossy(text), now_ms)
            .map_err(|why| {
                complain(&gcr.register.loader.log, why);
                EREC_ERR_ARGUMENT
            })?;
        if let Ok(taken) = taken {
            taken.write(count);
        }
        Ok(())
    })
}
