//! The call path.

use std::{ffi::c_char, ptr, slice};

use super::{
    EREC_REQUEST_MESSAGE, boundary::*, decision::finish, erec_decision, erec_gcr, erec_originator,
    erec_request, request::service_of, status::*,
};
use crate::{
    decide::{Decision, Reader, Request},
    ids::CallId,
    outcome::Operation,
    prefetch::prefetch_at,
};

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
        let reader = Box::new(erec_reader(gcr.register.reader()));
        // A failure shows in the gauge.
        _ = gcr
            .register
            .shared
            .lock_also(|pages| _ = pages.add(&*reader));
        *out = Box::into_raw(reader);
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
unsafe fn answer(
    reader: *mut erec_reader,
    request: *const erec_request,
    decision: *mut erec_decision,
    operation: Operation,
    decide: impl for<'a> FnOnce(&'a mut Reader, &Request<'_>) -> Decision<'a>,
) -> erec_status {
    // SAFETY: the contract.
    contain(|| unsafe {
        let (reader, request) = (exclusive(reader)?, read(request)?.as_rust()?);
        write(decision, |whole| {
            // Only an emergency call is decided in spite of a bad argument.
            let tolerable = request.flaws.is_empty() || reader.is_emergency(operation, &request);
            require(tolerable, EREC_ERR_ARGUMENT)?;
            finish(whole, |place| place.write(decide(reader, &request)));
            Ok(())
        })
    })
}

/// `erec_resolve` and `erec_setup`, which are one piece of code. Sound arguments of this version
/// that hold a mobile's message are used where they lie; any others are copied first.
///
/// # Safety
/// The contract.
#[inline(never)]
#[cfg_attr(target_os = "linux", unsafe(link_section = ".text.erec_call"))]
unsafe extern "C" fn decide(
    reader: *mut erec_reader,
    request: *const erec_request,
    now_ms: u64,
    decision: *mut erec_decision,
    operation: Operation,
) -> erec_status {
    // SAFETY: the contract. A struct is used whole only if its `size` is ours.
    unsafe {
        if is_whole(request)
            && is_whole(decision)
            && (*request).kind == EREC_REQUEST_MESSAGE
            && let (Ok(reader), Ok(request)) = (exclusive(reader), (*request).as_rust())
            && request.flaws.is_empty()
        {
            return contain(
                #[inline(always)]
                || {
                    finish(
                        &mut *decision,
                        #[inline(always)]
                        |place| reader.decide_into(place, operation, &request, now_ms),
                    );
                    Ok(())
                },
            );
        }
        decide_on_copies(reader, request, now_ms, decision, operation)
    }
}

/// # Safety
/// The contract.
#[cold]
#[inline(never)]
unsafe extern "C" fn decide_on_copies(
    reader: *mut erec_reader,
    request: *const erec_request,
    now_ms: u64,
    decision: *mut erec_decision,
    operation: Operation,
) -> erec_status {
    // SAFETY: the contract.
    unsafe {
        answer(reader, request, decision, operation, |reader, request| {
            reader.decide(operation, request, now_ms)
        })
    }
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
    // SAFETY: the contract.
    unsafe { decide(reader, request, now_ms, decision, Operation::Resolve) }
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
#[cfg_attr(target_os = "linux", unsafe(link_section = ".text.erec_call"))]
pub unsafe extern "C" fn erec_setup(
    reader: *mut erec_reader,
    request: *const erec_request,
    now_ms: u64,
    decision: *mut erec_decision,
) -> erec_status {
    // The reader comes from memory while the code does.
    // SAFETY: an empty slice needs no more than a pointer that is aligned and not null.
    let lines =
        unsafe { slice::from_raw_parts(reader.cast::<[u8; 64]>().map_addr(|at| at | 1), 0) };
    (0..3).for_each(|line| prefetch_at(lines, line));
    // SAFETY: the contract.
    unsafe { decide(reader, request, now_ms, decision, Operation::Setup) }
}

/// Decides a TERMINATION REQUEST, or the same wish from a dispatcher or relay, and
/// if it is granted releases the call. Only the originator or an entitled
/// dispatcher may end a call; name the mobile in the request, and the `call` where
/// the connection tells. Without that, an originator who has left his cell costs a
/// look at every reference.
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
    unsafe {
        answer(
            reader,
            request,
            decision,
            Operation::Terminate,
            |reader, request| reader.terminate(request, now_ms),
        )
    }
}

/// Decides what a dispatcher in a call asks for by DTMF. `tones` are those that he has
/// sent since his last command; `EREC_ERR_NOT_FOUND` if they end in no command yet.
///
/// The decision's `operation` says which it was. `***` is decided as `erec_terminate` does.
/// `#**` mutes the talker's downlink and `###` unmutes it, for any dispatcher whom the call
/// calls, or who may start or end it; if accepted, send the talker SET PARAMETER.
///
/// Threads: one at a time for each reader.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_dtmf(
    reader: *mut erec_reader,
    request: *const erec_request,
    tones: *const c_char,
    now_ms: u64,
    decision: *mut erec_decision,
) -> erec_status {
    // SAFETY: the contract.
    contain(|| unsafe {
        let tones = bytes(tones).ok_or(EREC_ERR_NULL)?;
        let operation = Operation::of_tones(tones).ok_or(EREC_ERR_NOT_FOUND)?;
        result(answer(
            reader,
            request,
            decision,
            operation,
            |reader, request| reader.command(operation, request, now_ms),
        ))
    })
}

/// At a relay: the anchor asks to prepare a call. Marks it on-going, and gives
/// this MSC's cells and any initial talker. An earlier `call` on this reference
/// lapses in favour of this decision's.
///
/// The anchor may have accepted another relay's subscriber than that talker, so
/// call `erec_name_originator` as soon as it says who that is.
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
        unsafe {
            let reader = exclusive(reader)?;
            write(decision, |whole| {
                let service = service_of(service)?;
                finish(whole, |place| {
                    place.write(reader.prepare(service, reference, now_ms))
                });
                Ok(())
            })
        }
    })
}

/// Says who started a running call, as another MSC has told (TS 43.068 §11.4). From
/// then on that subscriber may end it from any cell, and no other, and dispatchers
/// who join are shown the functional number. `EREC_ERR_NOT_FOUND` if the call no
/// longer holds its reference.
///
/// Threads: one at a time for each reader; any reader will do.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_name_originator(
    reader: *mut erec_reader,
    call: u64,
    originator: *const erec_originator,
) -> erec_status {
    contain(|| {
        // SAFETY: the contract.
        let (reader, originator) = unsafe { (exclusive(reader)?, read(originator)?.to_rust()?) };
        let named =
            CallId::from_number(call).is_some_and(|call| reader.name_originator(call, originator));
        require(named, EREC_ERR_NOT_FOUND)
    })
}

/// Renews a call's lease. `EREC_ERR_NOT_FOUND` if it no longer holds its reference.
/// An initial talker's lease is not renewed: it lapses unless `erec_prepare` comes.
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
/// second release is harmless, and cannot end a later call. With 0, an idle
/// reader only lets go of old tables.
///
/// Threads: one at a time for each reader; any reader will do.
#[unsafe(no_mangle)]
#[cfg_attr(target_os = "linux", unsafe(link_section = ".text.erec_call"))]
pub unsafe extern "C" fn erec_release(reader: *mut erec_reader, call: u64) -> erec_status {
    contain(|| {
        // SAFETY: the contract.
        let reader = unsafe { exclusive(reader) }?;
        if let Some(call) = CallId::from_number(call) {
            reader.release(call);
        } else {
            reader.catch_up();
        }
        Ok(())
    })
}
