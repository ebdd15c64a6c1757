//! Follow Me, the eREC Node, cell broadcast and the acknowledgement centre, without I/O.

pub mod broadcast;
pub mod codec;
