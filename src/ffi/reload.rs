//! Reloading: at once, from an event loop, or by a watcher.

use std::{
    ffi::{c_char, c_int},
    os::fd::{AsFd, AsRawFd},
    ptr,
    time::Duration,
};

use super::{
    boundary::*,
    erec_gcr,
    register::{explained, refusal},
    status::*,
};
use crate::reload::PendingReload;

/// For `erec_reload`: reload even where the status would be `EREC_ERR_GUARD`.
pub const EREC_RELOAD_FORCE: u32 = 1;

fn is_forced(flags: u32) -> Result<bool> {
    require(flags <= EREC_RELOAD_FORCE, EREC_ERR_ARGUMENT).map(|()| flags == EREC_RELOAD_FORCE)
}

/// Reads the datafill again and puts it into service; calls go on meanwhile.
/// `flags` is 0 or `EREC_RELOAD_FORCE`.
///
/// On `EREC_ERR_UNREADABLE`, `EREC_ERR_DATAFILL` and `EREC_ERR_GUARD` the old
/// tables stay in service, and `why` has the reason.
///
/// Threads: any. Waits for the load, which runs on other threads at low priority.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_reload(
    gcr: *const erec_gcr,
    flags: u32,
    why: *mut c_char,
    why_size: usize,
) -> erec_status {
    let reload = |reason: &mut String| {
        // SAFETY: the contract.
        let gcr = unsafe { shared(gcr) }?;
        let result = match is_forced(flags)? {
            true => gcr.register.force_reload(),
            false => gcr.register.reload(),
        };
        refusal(result.err(), reason)
    };
    // SAFETY: the contract.
    unsafe { explained(why, why_size, reload) }
}

/// A reload that is under way.
pub struct erec_pending(PendingReload);

/// Starts what `erec_reload` does, and returns at once. `*fd` becomes readable when the
/// reload is over: poll it, but do not read or close it. On an error `*out` is NULL.
/// Reloads that overlap run one after the other.
///
/// Threads: any, but not on the call path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_reload_start(
    gcr: *const erec_gcr,
    flags: u32,
    out: *mut *mut erec_pending,
    fd: *mut c_int,
) -> erec_status {
    contain(|| {
        // SAFETY: the contract.
        let (out, gcr, fd) = unsafe {
            (
                output(out)?.write(ptr::null_mut()),
                shared(gcr)?,
                output(fd)?,
            )
        };
        let pending = gcr.register.start_reload(is_forced(flags)?);
        let pending = pending.map_err(|_| EREC_ERR_SYSTEM)?;
        fd.write(pending.as_fd().as_raw_fd());
        *out = Box::into_raw(Box::new(erec_pending(pending)));
        Ok(())
    })
}

/// Logs on this thread what the reload had to say, and gives the status and reason that
/// `erec_reload` would. It frees `pending` and closes its descriptor, so stop polling
/// that first. Finish each reload before `erec_close`, which ends the use of `log`.
///
/// Threads: any. Waits only if the descriptor is not readable yet.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_reload_finish(
    pending: *mut erec_pending,
    why: *mut c_char,
    why_size: usize,
) -> erec_status {
    // SAFETY: by the contract it came from `erec_reload_start`, and is not used again.
    let pending = (!pending.is_null()).then(|| unsafe { Box::from_raw(pending) });
    let finish =
        |reason: &mut String| refusal(pending.ok_or(EREC_ERR_NULL)?.0.finish().err(), reason);
    // SAFETY: the contract.
    unsafe { explained(why, why_size, finish) }
}

/// Does all that `erec_reload` does but put the datafill into service. Nothing is logged
/// or counted. On `EREC_OK`, `why` has the warnings, such as what emergency calls would lose.
///
/// Threads: any. Waits for the load.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_reload_try(
    gcr: *const erec_gcr,
    why: *mut c_char,
    why_size: usize,
) -> erec_status {
    // SAFETY: the contract.
    let attempt = |reason: &mut String| match unsafe { shared(gcr) }?.register.try_reload() {
        Ok(warnings) => {
            // The guard's are last, and matter most if there is no room for all.
            let lines: Vec<_> = warnings.iter().rev().map(ToString::to_string).collect();
            *reason = lines.join("\n");
            Ok(())
        }
        Err(failure) => refusal(Some(failure), reason),
    };
    // SAFETY: the contract.
    unsafe { explained(why, why_size, attempt) }
}

/// `EREC_OK` if the datafill last read is the one in service. Otherwise the
/// status and reason with which it was refused, whether by `erec_reload`, the
/// watcher, or an `erec_open` that fell back on the last good datafill.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_datafill_status(
    gcr: *const erec_gcr,
    why: *mut c_char,
    why_size: usize,
) -> erec_status {
    // SAFETY: the contract.
    unsafe {
        explained(why, why_size, |reason| {
            refusal(shared(gcr)?.register.stale(), reason)
        })
    }
}

/// Which datafill is in service: 1 after opening, and one more for each reload.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_generation(gcr: *const erec_gcr, out: *mut u64) -> erec_status {
    contain(|| {
        // SAFETY: the contract.
        let (gcr, out) = unsafe { (shared(gcr)?, output(out)?) };
        out.write(gcr.register.generation());
        Ok(())
    })
}

/// Starts a thread that looks at the datafill every `interval_ms`, and reloads it
/// once a change has held still for one interval. Replaces any earlier watcher;
/// an interval of 0 only stops it. A host that forks calls this afterwards.
/// The thread takes none of the host's signals, and runs at low priority.
///
/// Threads: any. Waits for a reload that the earlier watcher has begun.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_watch(gcr: *const erec_gcr, interval_ms: u32) -> erec_status {
    contain(|| {
        // SAFETY: the contract.
        let gcr = unsafe { shared(gcr) }?;
        let start = || {
            gcr.register
                .watch(Duration::from_millis(interval_ms.into()))
        };
        let watcher = (interval_ms != 0).then(start);
        *gcr.watcher.lock() = watcher.transpose().map_err(|_| EREC_ERR_SYSTEM)?;
        Ok(())
    })
}

/// Frees the old tables that no reader holds any longer. Each reload does this,
/// and so does the watcher; a host with neither may want the memory back sooner.
///
/// Threads: any, but not on the call path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_reclaim(gcr: *const erec_gcr) -> erec_status {
    contain(|| {
        // SAFETY: the contract.
        unsafe { shared(gcr) }?.register.reclaim();
        Ok(())
    })
}
