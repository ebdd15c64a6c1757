//! Opening and closing.

use std::{
    ffi::{OsStr, c_char, c_void},
    mem::offset_of,
    os::unix::ffi::OsStrExt,
    ptr,
    time::Duration,
};

use parking_lot::Mutex;

use super::{boundary::*, log::*, status::*};
use crate::{
    datafill::LoadError,
    gcr::Gcr,
    options::Options,
    reload::{ReloadError, Watcher},
};

/// A Group Call Register with its VLR.
pub struct erec_gcr {
    // First, so that it has stopped before the rest goes.
    pub(super) watcher: Mutex<Option<Watcher>>,
    pub(super) register: Gcr,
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
    /// How many MiB one load may take, besides the tables in service. Default 4,096, or the
    /// process's limit on its memory if that is less. A load that would take more is refused
    /// before it does, with `EREC_ERR_UNREADABLE`.
    pub memory_budget_mib: u32,
    /// 1 for a reload guard that refuses any loss to an emergency call, such as one cell of
    /// an area, in place of warning of it.
    pub strict_guard: u32,
}

// SAFETY: integers and nullable pointers, the last two together as wide as any.
unsafe impl Growable for erec_options {
    const FIRST_SIZE: usize = offset_of!(Self, memory_budget_mib);
}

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
        if self.memory_budget_mib != 0 {
            options = options.memory_budget(u64::from(self.memory_budget_mib) << 20);
        }
        require(self.strict_guard <= 1, EREC_ERR_ARGUMENT)?;
        Ok(options.strict_guard(self.strict_guard == 1))
    }
}

/// Runs the body of a function that has a `why`. That gets the refusal which the
/// body notes, else the text of its error, else an empty text.
///
/// # Safety
/// The contract.
pub(super) unsafe fn explained(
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
pub(super) fn refusal(failure: Option<ReloadError>, reason: &mut String) -> Result<()> {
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
        let log = to_callback(given.log, given.log_user);
        let opened = options.open_with_log(path.as_ref(), log.clone());
        match opened.inspect_err(|why| complain(&log, why)) {
            Err(failure) => refusal(Some(failure.into()), reason),
            Ok(register) => {
                _ = refusal(register.stale(), reason);
                *out = Box::into_raw(Box::new(erec_gcr {
                    watcher: Mutex::new(None),
                    register,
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
