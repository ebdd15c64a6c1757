//! Why there is no study.

use erec::CellId;

/// How many trains near an incident it may look at in all, which takes minutes.
pub const MAX_WORK: f64 = 5e9;

/// Why there is no study.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// Every cell is abroad or retired.
    #[error("it has no cell in service in its own network, so no train can run")]
    NoTrack,
    /// A cell has sectors and several lines, but no `line_sectors`.
    #[error(
        "cell {0} has sectors and several lines, but does not say which line has which; \
         give it `lines` and `line_sectors`, such as {{ \"5622\" = 7, \"5510\" = 8 }}"
    )]
    UnknownSectors(CellId),
    /// Trains, incidents or the loss.
    #[error("the number of trains or incidents, or the share of updates lost, is out of range")]
    OutOfRange,
    /// The estimate is above [`MAX_WORK`].
    #[error(
        "this would play about {:.0} million trains near incidents, and the limit is {:.0} \
         million; ask for fewer trains or incidents",
        .0 / 1e6, MAX_WORK / 1e6
    )]
    TooMuch(f64),
}
