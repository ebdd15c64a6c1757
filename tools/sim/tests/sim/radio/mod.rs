//! The cab radio, against the real node.

mod agreement;
mod calls;
mod confirmations;
mod groups;
mod modes;
mod numbers;
mod originator;
mod properties;
pub mod rig;
