//! Why nothing could be measured.

use std::io;

use erec::{CellId, LoadError, ReloadError};

/// Why nothing could be measured.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The register does not open.
    #[error(transparent)]
    Load(#[from] LoadError),
    /// The copy of the datafill has been tampered with.
    #[error("a reload of the scratch copy failed: {0}")]
    Reload(#[from] ReloadError),
    /// The mix and the datafill have nothing in common.
    #[error("this datafill has no calls of the classes in the profile's [mix]; it has: {0}")]
    NoTraffic(String),
    /// The profile names a cell that the datafill does not.
    #[error("the profile's [burst] is in cell {0}, which this datafill does not have")]
    UnknownCell(CellId),
    /// The temporary folder is missing or full.
    #[error("cannot copy the datafill to the temporary folder (TMPDIR): {0}")]
    Scratch(io::Error),
    /// The system has no more threads.
    #[error("cannot start a thread: {0}")]
    Thread(io::Error),
    /// A baseline cannot be built.
    #[error("the SQLite baseline failed: {0}")]
    Sqlite(#[from] rusqlite::Error),
}
