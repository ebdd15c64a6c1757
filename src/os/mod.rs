//! The other C boundary: what the library asks of the operating system, and the standard
//! library does not offer. None of it is on the call path.
#![allow(unsafe_code)]

mod clock;
mod limits;
mod pages;
mod signals;
mod thread;

pub(crate) use clock::system_clocks;
pub(crate) use limits::limit;
pub(crate) use pages::Pages;
pub(crate) use thread::{Processors, Rank, spawn};
