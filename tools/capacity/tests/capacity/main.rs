//! The generator and the contenders.

mod contenders;
mod synthetic;
