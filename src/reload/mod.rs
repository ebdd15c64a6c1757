//! Bringing a datafill into service: load, guard, publish, retire.

mod guard;
mod last_good;
mod loader;
mod watch;

use crate::{
    datafill::{Finding, LoadError},
    serving::Stranded,
};
pub use guard::{LostCall, lost_calls, serves_another_msc};
pub(crate) use loader::{Loader, Mode};
pub use watch::Watcher;

/// A reload that went into service.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reloaded {
    /// Its generation.
    pub generation: u64,
    /// The datafill's warnings, any sector that has lost its entry, and any failure
    /// to keep the datafill in the state folder.
    pub warnings: Vec<Finding>,
}

/// Why the old tables stay in service.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReloadError {
    /// The new datafill is unreadable or has errors.
    #[error(transparent)]
    Load(#[from] LoadError),
    /// Cells that are not retired would lose emergency calls.
    #[error("{}", guard::describe(.0))]
    WouldLose(Vec<LostCall>),
    /// The datafill in service was sealed, and the new one is not.
    #[error(
        "the datafill in service was sealed and the new one is not, so it may be half copied; \
         seal it, or force the reload"
    )]
    Unsealed,
    /// The new datafill gives all of this MSC's cells to others.
    #[error(
        "the new datafill gives all of this MSC's cells to others, so it may be another MSC's \
         copy; check `[network] msc`, or force the reload"
    )]
    OtherMsc,
    /// Emergency callers would find their reference held by a running call that their cell does
    /// not hear. A watcher tries again until that call has ended.
    #[error("{}", guard::describe_stranded(.0))]
    CallRunning(Vec<Stranded>),
}
