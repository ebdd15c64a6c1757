//! The generator and the contenders.

mod budget;
mod channels;
mod contenders;
mod harness;
mod pace;
mod synthetic;
