//! Tools for the people who keep datafill. None of this is loaded into an MSC.

pub mod diff;
pub mod export;
pub mod import;
pub mod plan;
pub mod schema;
pub mod sheet;
pub mod write;

mod compiled;
pub mod report;
pub mod safety;
mod sets;
mod words;

pub use compiled::Compiled;
