//! Packet captures of the A interface and of the radio path.

mod writer;

pub use writer::{Connection, Writer};
