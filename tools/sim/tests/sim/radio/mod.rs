//! The cab radio, against the real node.

mod calls;
mod confirmations;
mod modes;
mod numbers;
mod properties;
pub mod rig;
