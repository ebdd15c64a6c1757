//! Tries a datafill against the register that a network has.
//!
//! [`Exchanges`] pairs each set-up in a capture with the network's answer, and
//! [`compare`] sets that answer beside the datafill's decision.

mod exchange;
mod verdict;

pub use exchange::{Exchange, Exchanges};
pub use verdict::{Basis, Comparison, Verdict, compare};
