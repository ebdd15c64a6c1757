//! The load harness of `erec bench`.
//!
//! A [`Profile`] turns a datafill into traffic. A [`Bench`] drives a register
//! with it and checks each answer, and [`Bench::run`] gathers the [`Results`].

mod background;
mod bench;
mod budget;
pub mod channels;
mod compare;
mod gate;
mod latency;
mod line;
mod machine;
mod memory;
pub mod pace;
mod page;
mod pcap;
mod plot;
mod profile;
mod results;
mod run;
mod sections;
mod traffic;
mod units;

use std::io;

use erec::{CellId, LoadError, ReloadError};

pub use bench::{Bench, Load, Timed};
pub use budget::{Budget, Trial};
pub use latency::{Histogram, Latency};
pub use line::Checks;
pub use machine::{Machine, cores, on_one_core};
pub use memory::{Memory, resident_bytes};
pub use page::{PAGE, page};
pub use profile::{Burst, Class, Demand, Profile};
pub use results::Results;
pub use run::Settings;
pub use sections::{Section, contradiction, sections};
pub use units::duration;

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
