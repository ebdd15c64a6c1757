//! The generator and the contenders.

mod capture;
mod channels;
mod contenders;
mod harness;
mod pace;
mod synthetic;
