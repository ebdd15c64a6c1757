//! The call path: a request in, a decision out. Nothing here allocates, takes a
//! lock on the tables, frees one, or can panic.
//!
//! `read` and `lookup` find the entry, as O-3151 §5.1 has it. `setup`, `prepare` and `terminate`
//! say which event of call control a request is, and put the result into words.
#![deny(
    clippy::indexing_slicing,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod control;
mod decision;
mod dtmf;
mod lookup;
mod prepare;
mod read;
mod reader;
mod request;
mod setup;
mod takeover;
mod terminate;

pub use decision::{Decision, standing_of};
pub(crate) use decision::{NONE, reply};
pub use reader::Reader;
pub use request::Request;
pub(crate) use request::{Input, Subscription};
pub(crate) use takeover::Takeover;
