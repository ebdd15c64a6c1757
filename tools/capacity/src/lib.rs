//! How fast the register is, and what it can carry.
//!
//! A [`synthetic`] network or an operator's datafill becomes a [`Workload`]:
//! encoded set-ups with the answers that they must get. The [`contenders`] answer
//! it, and a [`Race`] times them side by side.

mod audit;
pub mod contenders;
pub mod harness;
mod model;
mod race;
pub mod synthetic;
mod workload;

pub use audit::BATCH;
pub use model::{Answer, Entry, Model};
pub use race::{Laps, Race};
pub use workload::{Attempt, Workload};
