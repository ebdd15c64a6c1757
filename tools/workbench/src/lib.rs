//! Tools for the people who keep datafill. None of this is loaded into an MSC.

pub mod sheet;
pub mod write;
