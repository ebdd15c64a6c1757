//! Feeds `tracing` events to the host's callback, without any global handler.

use std::{
    ffi::{CString, c_char, c_void},
    fmt::Debug,
};

use tracing::{Event, Level, Metadata, Subscriber, field::Field, span, subscriber::Interest};

/// Something is wrong, and an operator must act.
pub const EREC_LOG_ERROR: u32 = 1;
/// Something is doubtful.
pub const EREC_LOG_WARNING: u32 = 2;
/// A datafill went into service.
pub const EREC_LOG_INFO: u32 = 3;

/// Takes one line of the log, as UTF-8 that lasts until it returns. It runs on
/// the thread that opens or reloads, or on the watcher's, never on the call path,
/// and must not reload, close or stop watching.
pub type erec_log_fn =
    Option<unsafe extern "C" fn(user: *mut c_void, level: u32, line: *const c_char)>;

pub(super) struct Log {
    pub callback: erec_log_fn,
    pub user: *mut c_void,
}

// SAFETY: `user` is only handed back to the host, which is told on which threads.
unsafe impl Send for Log {}
// SAFETY: as above.
unsafe impl Sync for Log {}

impl Subscriber for Log {
    /// The answer is cached for the whole process, and another register may differ.
    fn register_callsite(&self, _: &'static Metadata<'static>) -> Interest {
        Interest::sometimes()
    }

    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        self.callback.is_some() && metadata.is_event()
    }

    fn event(&self, event: &Event<'_>) {
        let Some(callback) = self.callback else {
            return;
        };
        let level = match *event.metadata().level() {
            Level::ERROR => EREC_LOG_ERROR,
            Level::WARN => EREC_LOG_WARNING,
            _ => EREC_LOG_INFO,
        };
        event.record(&mut |_: &Field, message: &dyn Debug| {
            for line in format!("{message:?}").lines() {
                let line = CString::new(line.replace('\0', " ")).unwrap_or_default();
                // SAFETY: the host gave this function for this pointer, and the line outlives the call.
                unsafe { callback(self.user, level, line.as_ptr()) };
            }
        });
    }

    fn new_span(&self, _: &span::Attributes<'_>) -> span::Id {
        span::Id::from_u64(1)
    }

    fn record(&self, _: &span::Id, _: &span::Record<'_>) {}

    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}

    fn enter(&self, _: &span::Id) {}

    fn exit(&self, _: &span::Id) {}
}
