//! The generator and the contenders.

mod channels;
mod capture;
mod contenders;
mod harness;
mod pace;
mod synthetic;
