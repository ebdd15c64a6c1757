//! The call path: a request in, a decision out. Nothing here allocates, takes a
//! lock on the tables, frees one, or can panic.
#![deny(
    clippy::indexing_slicing,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod caller;
mod control;
mod decision;
mod express;
mod lookup;
mod outcome;
mod reader;
mod request;

pub use caller::Caller;
pub(crate) use caller::Party;
pub use decision::Decision;
pub(crate) use decision::reply;
pub use outcome::{Matched, Operation, Outcome, Reason};
pub use reader::Reader;
pub use request::Request;
pub(crate) use request::{Input, Subscription};
