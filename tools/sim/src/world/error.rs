//! Why a scenario cannot run.

use erec::CellId;

use super::journal::MAX_STEPS;

/// Why a scenario cannot run. One that was read from a file has none but the last.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The datafill lacks a cell.
    #[error("the datafill has no cell {0}")]
    UnknownCell(CellId),
    /// An index is past the last train.
    #[error("the scenario has no train with the index {0}")]
    UnknownTrain(usize),
    /// The datafill lacks a dispatcher.
    #[error("the datafill has no dispatcher {0:?}")]
    UnknownDispatcher(String),
    /// The trace is past [`MAX_STEPS`].
    #[error(
        "the trace has more than {MAX_STEPS} steps; set an earlier `until`, or use fewer trains"
    )]
    TooLong,
}
