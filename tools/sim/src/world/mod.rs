//! The networks and the trains, on one virtual clock.
//!
//! A [`Railway`] compiles a datafill's registers once, and then runs any number of scenarios,
//! whole or step by step. Nothing is polled: a train or a cell costs time only when something
//! happens to it.
//!
//! Each part keeps its own state, sends its messages through `air`, and returns whatever else
//! is to be done. Only `driver` knows them all.

mod air;
mod cab;
mod calls;
mod centre;
mod decided;
mod driver;
mod error;
mod etcs;
mod faults;
mod feed;
mod frmcs;
mod identity;
mod journal;
mod map;
mod message;
mod nodes;
mod notification;
mod pages;
mod places;
mod queue;
mod railway;
mod recorders;
mod records;
mod refusals;
mod switching;
mod warnings;

pub use driver::World;
pub use error::Error;
pub(crate) use identity::tmsi;
pub use journal::{MAX_STEPS, Trace};
pub use railway::Railway;
