//! The call path.

use std::{hint::cold_path, ptr};

use super::{boundary::*, erec_decision, erec_gcr, erec_request, request::service_of, status::*};
use crate::{CallId, Decision, Reader, Request, wire::UsualSetup};

/// Answers calls on one thread, with no allocation, system call or lock on the
/// tables. It has its own counters and audit queue.
pub struct erec_reader(Reader);

impl From<Reader> for erec_reader {
    fn from(reader: Reader) -> Self {
        Self(reader)
    }
}

/// # Safety
/// `reader` is null, or open and used by no other thread for `'a`.
#[inline(always)]
unsafe fn exclusive<'a>(reader: *mut erec_reader) -> Result<&'a mut Reader> {
    // SAFETY: passed on to the caller.
    Ok(&mut unsafe { reader.as_mut() }.ok_or(EREC_ERR_NULL)?.0)
}

/// Makes a reader. Call it on the thread that will use the reader, and keep it.
/// On an error `*out` is NULL.
///
/// Threads: any, but not on the call path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_reader_new(
    gcr: *const erec_gcr,
    out: *mut *mut erec_reader,
) -> erec_status {
    contain(|| {
        // SAFETY: the contract.
        let (out, gcr) = unsafe { (output(out)?.write(ptr::null_mut()), shared(gcr)?) };
        *out = Box::into_raw(Box::new(erec_reader(gcr.register.reader())));
        Ok(())
    })
}

/// Frees a reader. Its calls, counts and audit records remain. NULL is ignored.
///
/// Threads: any, once no other is using `reader`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_reader_free(reader: *mut erec_reader) {
    // SAFETY: by the contract it came from `erec_reader_new`, and is not used again.
    unsafe { free(reader) };
}

/// Everything is checked before `decide` runs, so no claim is made and then lost.
///
/// # Safety
/// The contract.
#[inline(never)]
unsafe fn answer(
    reader: *mut erec_reader,
    request: *const erec_request,
    now_ms: u64,
    decision: *mut erec_decision,
    decide: impl for<'a> FnOnce(&'a mut Reader, &Request<'_>, u64) -> Decision<'a>,
) -> erec_status {
    contain(|| {
        // SAFETY: the contract.
        let (reader, request, out) = unsafe {
            (
                exclusive(reader)?,
                read(request)?.to_rust()?,
                Out::new(decision)?,
            )
        };
        out.fill(&decide(reader, &request, now_ms).into());
        Ok(())
    })
}

/// Finds the area of a call without starting it: decode, VLR, O-3151 §5.1 and the
/// operator's rules. It neither reads nor changes which calls are on-going.
///
/// Threads: one at a time for each reader.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_resolve(
    reader: *mut erec_reader,
    request: *const erec_request,
    now_ms: u64,
    decision: *mut erec_decision,
) -> erec_status {
    // SAFETY: the contract. A struct is used whole only if its `size` is ours.
    unsafe {
        // The express lane cannot panic, so it needs no `contain`.
        if let Ok(reader) = exclusive(reader)
            && shared(request.cast::<u32>()) == Ok(&erec_request::SIZE)
            && shared(decision.cast::<u32>()) == Ok(&erec_decision::SIZE)
            && (*request).is_plain()
            && reader.is_current()
            && (*request).message_len == UsualSetup::LEN
            && let Ok(message) = (*request).message()
            && let Some(express) = reader.express((*request).cell.into(), message, now_ms)
        {
            decision.write(express.into());
            return EREC_OK;
        }
        cold_path();
        answer(reader, request, now_ms, decision, Reader::resolve)
    }
}

/// Decides as `erec_resolve` does, and claims the reference. Of simultaneous
/// callers exactly one is accepted; other subscribers are refused as on-going,
/// and dispatchers are joined. The claim is a lease: refresh it while the call
/// runs, then release it.
///
/// If the area's anchor is another MSC, pass an accepted call on to it. The claim
/// then only holds the initial talker, until `erec_prepare`.
///
/// Threads: one at a time for each reader.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_setup(
    reader: *mut erec_reader,
    request: *const erec_request,
    now_ms: u64,
    decision: *mut erec_decision,
) -> erec_status {
    // SAFETY: the contract.
    unsafe { answer(reader, request, now_ms, decision, Reader::setup) }
}

/// Decides a TERMINATION REQUEST, or the same wish from a dispatcher or relay, and
/// if it is granted releases the call. Only the originator or an entitled
/// dispatcher may end a call; name the mobile in the request.
///
/// Threads: one at a time for each reader.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_terminate(
    reader: *mut erec_reader,
    request: *const erec_request,
    now_ms: u64,
    decision: *mut erec_decision,
) -> erec_status {
    // SAFETY: the contract.
    unsafe { answer(reader, request, now_ms, decision, Reader::terminate) }
}

/// At a relay: the anchor asks to prepare a call. Marks it on-going, and gives
/// this MSC's cells and any initial talker, whose own `call` lapses in favour of
/// this decision's.
///
/// Threads: one at a time for each reader.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_prepare(
    reader: *mut erec_reader,
    service: u8,
    reference: u32,
    now_ms: u64,
    decision: *mut erec_decision,
) -> erec_status {
    contain(|| {
        // SAFETY: the contract.
        let (reader, out) = unsafe { (exclusive(reader)?, Out::new(decision)?) };
        out.fill(
            &reader
                .prepare(service_of(service)?, reference, now_ms)
                .into(),
        );
        Ok(())
    })
}

/// Renews a call's lease. `EREC_ERR_NOT_FOUND` if it no longer holds its reference.
///
/// Threads: one at a time for each reader; any reader will do.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_refresh(
    reader: *mut erec_reader,
    call: u64,
    now_ms: u64,
) -> erec_status {
    contain(|| {
        // SAFETY: the contract.
        let reader = unsafe { exclusive(reader) }?;
        let held = CallId::from_number(call).is_some_and(|call| reader.refresh(call, now_ms));
        require(held, EREC_ERR_NOT_FOUND)
    })
}

/// Frees a call's reference. `EREC_OK` also if the call no longer holds it: a
/// second release is harmless, and cannot end a later call.
///
/// Threads: one at a time for each reader; any reader will do.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_release(reader: *mut erec_reader, call: u64) -> erec_status {
    contain(|| {
        // SAFETY: the contract.
        let reader = unsafe { exclusive(reader) }?;
        if let Some(call) = CallId::from_number(call) {
            reader.release(call);
        }
        Ok(())
    })
}
