//! Why a train at risk ran on.

use std::fmt::{self, Display};

use serde::Serialize;

/// Why a train at risk was not alerted. All but the last hold with the right sectors too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    /// The register refuses the caller.
    NoCall,
    /// The call's area lacks the train's cell.
    OutsideArea,
    /// The area ends in a digit that the line does not have in the train's cell.
    Deaf,
    /// The train or the caller has missed an update.
    LostUpdate,
}

impl Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoCall => "the caller's cell has no emergency call",
            Self::OutsideArea => "the call's area lacks the train's cell",
            Self::Deaf => "the train's own sector makes it ignore the call",
            Self::LostUpdate => "the train or the caller has missed an update",
        })
    }
}
