//! The host's log callback.

use std::{
    ffi::{CString, c_char, c_void},
    sync::Arc,
};

use crate::reload::{Level, Lines, Log};

/// Something is wrong, and an operator must act.
pub const EREC_LOG_ERROR: u32 = 1;
/// Something is doubtful.
pub const EREC_LOG_WARNING: u32 = 2;
/// A datafill went into service.
pub const EREC_LOG_INFO: u32 = 3;

/// Takes one line of the log, as UTF-8 that lasts until it returns. It runs on the
/// thread that opens, imports, reloads or finishes a reload, or on the watcher's, and
/// never on the call path. It may call the library, but must not close or stop watching.
pub type erec_log_fn =
    Option<unsafe extern "C" fn(user: *mut c_void, level: u32, line: *const c_char)>;

struct Callback(erec_log_fn, *mut c_void);

// SAFETY: the pointer is only handed back to the host, which is told on which threads.
unsafe impl Send for Callback {}
// SAFETY: as above.
unsafe impl Sync for Callback {}

impl Callback {
    fn call(&self, level: Level, line: &str) {
        if let Some(callback) = self.0 {
            let line = CString::new(line.replace('\0', " ")).unwrap_or_default();
            // SAFETY: the host gave this function for this pointer, and the line outlives the call.
            unsafe { callback(self.1, level as u32, line.as_ptr()) };
        }
    }
}

pub(super) fn to_callback(callback: erec_log_fn, user: *mut c_void) -> Log {
    let callback = Callback(callback, user);
    Arc::new(move |level, line| callback.call(level, line))
}

/// Logs an error that has come about on this thread.
pub(super) fn complain(log: &Log, why: impl std::fmt::Display) {
    let mut lines = Lines::default();
    lines.say(Level::Error, why);
    lines.tell(log);
}
