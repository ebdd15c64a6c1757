//! Opening, reloading and closing.

use std::{
    ffi::{OsStr, c_char, c_void},
    os::unix::ffi::OsStrExt,
    ptr,
    time::Duration,
};

use parking_lot::Mutex;
use tracing::{Dispatch, dispatcher::with_default, error};

use super::{boundary::*, log::*, signals, status::*};
use crate::{Gcr, LoadError, Options, ReloadError, Watcher};

/// A Group Call Register with its VLR.
pub struct erec_gcr {
    // First, so that it has stopped before the rest goes.
    watcher: Mutex<Option<Watcher>>,
    pub(super) register: Gcr,
    log: Dispatch,
}

impl erec_gcr {
    /// Runs `work` with its log going to the host.
    pub(super) fn logged<T>(&self, work: impl FnOnce() -> T) -> T {
        with_default(&self.log, work)
    }
}

/// Settings for `erec_open`. Zero or NULL means the default.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct erec_options {
    /// `sizeof(erec_options)`.
    pub size: u32,
    /// Sizes the VLR for this many subscribers, at most 2^24. It grows past that if it must.
    pub subscribers: u32,
    /// The MSC to serve, in place of the datafill's `[network] msc`.
    pub msc: *const c_char,
    /// A folder, for this register alone, in which to keep the last good datafill.
    pub state_folder: *const c_char,
    /// Where the log goes. By default there is none.
    pub log: erec_log_fn,
    /// Passed to `log`.
    pub log_user: *mut c_void,
    /// How long a call holds its reference without `erec_refresh`. Default 30,000.
    pub lease_ms: u32,
    /// How long a relay waits for the anchor to prepare a subscriber's call. Default 5,000.
    pub initial_talker_ms: u32,
    /// How many audit records each reader can queue, at most 2^20. Default 1,024.
    pub audit_records: usize,
}

// SAFETY: integers and nullable pointers, the last as wide as any.
unsafe impl Growable for erec_options {}

impl erec_options {
    /// # Safety
    /// The contract.
    unsafe fn to_rust(self) -> Result<Options> {
        require(
            self.subscribers as usize <= Options::MAX_SUBSCRIBERS,
            EREC_ERR_ARGUMENT,
        )?;
        require(
            self.audit_records <= Options::MAX_AUDIT_RECORDS,
            EREC_ERR_ARGUMENT,
        )?;
        let mut options = Options::new().subscribers(self.subscribers as usize);
        // SAFETY: the contract.
        let (msc, state_folder) = unsafe { (bytes(self.msc), bytes(self.state_folder)) };
        options.msc = msc.map(parse).transpose()?;
        options.state_folder = state_folder.map(|path| OsStr::from_bytes(path).into());
        if self.lease_ms != 0 {
            options = options.lease(Duration::from_millis(self.lease_ms.into()));
        }
        if self.initial_talker_ms != 0 {
            options = options.initial_talker(Duration::from_millis(self.initial_talker_ms.into()));
        }
        if self.audit_records != 0 {
            options = options.audit_records(self.audit_records);
        }
        Ok(options)
    }
}

/// For `erec_reload`: reload even where the status would be `EREC_ERR_GUARD`.
pub const EREC_RELOAD_FORCE: u32 = 1;

/// Runs the body of a function that has a `why`. That gets the refusal which the
/// body notes, else the text of its error, else an empty text.
///
/// # Safety
/// The contract.
unsafe fn explained(
    why: *mut c_char,
    why_size: usize,
    body: impl FnOnce(&mut String) -> Result<()>,
) -> erec_status {
    // SAFETY: the contract.
    let why = match unsafe { Buffer::new(why, why_size) } {
        Ok(why) => why,
        Err(status) => return status,
    };
    let mut reason = String::new();
    let status = contain(|| body(&mut reason));
    why.put_message(match reason.as_str() {
        "" if status != EREC_OK => status_text(status).to_str().unwrap_or_default(),
        reason => reason,
    });
    status
}

/// Notes why a datafill was refused, if it was.
fn refusal(failure: Option<ReloadError>, reason: &mut String) -> Result<()> {
    let Some(failure) = failure else {
        return Ok(());
    };
    *reason = failure.to_string();
    Err(match failure {
        ReloadError::Load(LoadError::Unreadable(_)) => EREC_ERR_UNREADABLE,
        ReloadError::Load(LoadError::Invalid(_)) => EREC_ERR_DATAFILL,
        _ => EREC_ERR_GUARD,
    })
}

/// Opens a register on a datafill file or folder. `options` may be NULL. No
/// thread is left running, so the host may fork afterwards.
///
/// On an error `*out` is NULL and `why` has the reason. On `EREC_OK`, `why` is
/// empty unless the datafill was refused and the state folder's last good one serves.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_open(
    datafill: *const c_char,
    options: *const erec_options,
    out: *mut *mut erec_gcr,
    why: *mut c_char,
    why_size: usize,
) -> erec_status {
    // SAFETY: the contract.
    let out = unsafe { output(out) }.map(|out| out.write(ptr::null_mut()));
    let open = |reason: &mut String| {
        // SAFETY: the contract.
        let (out, path, given, options) = unsafe {
            let given = if options.is_null() {
                erec_options::blank()
            } else {
                read(options)?
            };
            let path = bytes(datafill).ok_or(EREC_ERR_NULL)?;
            (out?, OsStr::from_bytes(path), given, given.to_rust()?)
        };
        let log = Dispatch::new(Log {
            callback: given.log,
            user: given.log_user,
        });
        match with_default(&log, || {
            options.open(path).inspect_err(|why| error!("{why}"))
        }) {
            Err(failure) => refusal(Some(failure.into()), reason),
            Ok(register) => {
                _ = refusal(register.stale(), reason);
                *out = Box::into_raw(Box::new(erec_gcr {
                    watcher: Mutex::new(None),
                    register,
                    log,
                }));
                Ok(())
            }
        }
    };
    // SAFETY: the contract.
    unsafe { explained(why, why_size, open) }
}

/// Stops the watcher and closes the register. Readers and held areas stay valid
/// until they are freed. NULL is ignored.
///
/// Threads: any, once no other is using `gcr`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_close(gcr: *mut erec_gcr) {
    // SAFETY: by the contract it came from `erec_open`, and is not used again.
    unsafe { free(gcr) };
}

/// Reads the datafill again and puts it into service; calls go on meanwhile.
/// `flags` is 0 or `EREC_RELOAD_FORCE`.
///
/// On `EREC_ERR_UNREADABLE`, `EREC_ERR_DATAFILL` and `EREC_ERR_GUARD` the old
/// tables stay in service, and `why` has the reason.
///
/// Threads: any. Blocks for the length of a load; not for a signal handler.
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
        let reload = match flags {
            0 => Gcr::reload,
            EREC_RELOAD_FORCE => Gcr::force_reload,
            _ => return Err(EREC_ERR_ARGUMENT),
        };
        refusal(gcr.logged(|| reload(&gcr.register)).err(), reason)
    };
    // SAFETY: the contract.
    unsafe { explained(why, why_size, reload) }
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

/// Faults in and locks what a call reads, so that no page fault can meet the first call
/// after a quiet day: the tables, the claims, the VLR's indexes, the audit queues, the
/// readers that are made afterwards, and the library's code. What later replaces them is
/// locked too, and the gauge "memory_locked" says whether all of it is. A host that forks
/// calls this afterwards.
///
/// On `EREC_ERR_SYSTEM` the system has refused, and `why` says how much was needed.
/// Calls go on as before.
///
/// Threads: any, but not on the call path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_lock_memory(
    gcr: *const erec_gcr,
    why: *mut c_char,
    why_size: usize,
) -> erec_status {
    let lock = |reason: &mut String| {
        // SAFETY: the contract.
        let locked = unsafe { shared(gcr) }?.register.lock_memory();
        locked.map_err(|refusal| {
            *reason = refusal.to_string();
            EREC_ERR_SYSTEM
        })
    };
    // SAFETY: the contract.
    unsafe { explained(why, why_size, lock) }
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
/// The thread takes none of the host's signals.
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
        let watcher = (interval_ms != 0).then(|| signals::blocked(|| gcr.logged(start)));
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
