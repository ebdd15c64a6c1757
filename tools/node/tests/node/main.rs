//! Follow Me, the eREC Node, cell broadcast and the acknowledgement centre, without I/O: tests.

mod broadcast;
mod codec;
mod config;
mod conformance;
