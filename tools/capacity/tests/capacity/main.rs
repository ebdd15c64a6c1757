//! The generator and the contenders.

mod channels;
mod contenders;
mod harness;
mod pace;
mod synthetic;
