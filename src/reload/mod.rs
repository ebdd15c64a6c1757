//! Bringing a datafill into service: load, guard, publish.

mod atomic;
mod candidate;
mod crash;
mod error;
mod guard;
mod job;
mod last_good;
mod loader;
mod log;
mod watch;
mod words;

pub use error::{LostCall, ReloadError, Reloaded};
pub use guard::{GUARD_CODES, Verdict};
pub use job::PendingReload;
pub(crate) use loader::{Loader, Mode};
pub(crate) use log::{Level, Lines, Log, to_tracing};
pub use watch::Watcher;
