//! Packet captures of the A interface and of the radio path.
//!
//! A [`Reader`] turns pcap or pcapng into [`Event`]s, in bounded memory. What it
//! cannot use it counts in [`Skipped`]. A [`Writer`] makes such a capture,
//! and [`replay`] compares its calls with a datafill.
//!
//! ```text
//! file → link → ip ┬ sctp → tsn → sigtran ┬ sccp → circuits → bssap ┬ dialogue → Event
//!         ↑        ├ tcp → ipa ───────────┘                         │
//!         │        ├ udp → copies → radio ──────────────────────────┘
//!         └ tunnel ┘
//! ```

mod bssap;
mod bytes;
mod circuits;
mod copies;
mod dialogue;
mod event;
mod file;
mod format;
mod ip;
mod ipa;
mod link;
mod loss;
mod radio;
mod reader;
mod recent;
pub mod replay;
mod sccp;
mod sctp;
mod sigtran;
mod skip;
mod tcp;
mod tsn;
mod tunnel;
mod writer;

pub use event::{Event, Kind, Place, Reply, Setup};
pub use format::{Error, Format};
pub use loss::Doubts;
pub use reader::Reader;
pub use skip::{Skip, Skipped, Tally};
pub use writer::{Connection, Writer};
