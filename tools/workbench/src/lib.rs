//! Tools for the people who keep datafill. None of this is loaded into an MSC.

pub mod diff;
pub mod export;
pub mod import;
pub mod plan;
pub mod schema;
pub mod seal;
pub mod sheet;
pub mod subscribers;
pub mod write;

pub mod report;
pub mod safety;
mod unchecked;
mod words;

pub use erec_railway::Compiled;
use erec_railway::sets;
pub use unchecked::Unchecked;
pub use words::abridged;
