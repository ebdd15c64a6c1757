//! Trains on a virtual clock, against the real register and the real node logic.

pub mod border;
pub mod frmcs;
pub mod impact;
pub mod page;
pub mod pcap;
pub mod radio;
pub mod recorder;

pub mod scenario;
pub mod trace;
pub mod world;
