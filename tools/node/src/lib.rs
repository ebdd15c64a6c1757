//! Follow Me, the eREC Node, cell broadcast and the acknowledgement centre, without I/O.
//!
//! A [`Node`] takes a [`Command`], the time and its [`Records`], and gives a [`Reply`].

pub mod broadcast;
pub mod codec;
mod command;
mod config;
mod network;
mod node;
mod records;
mod time;

pub use command::{
    Command, ConfirmedCall, Delivery, Doubt, MobileStatus, Outgoing, Refusal, Reply, Report, Tick,
};
pub use config::{CentreConfig, Config, ErecConfig, FollowMeConfig, NumberKind, Subscribers};
pub use network::Network;
pub use node::Node;
pub use records::{
    Binding, Counts, Deadlines, MAX_LISTED, Memory, Mobile, Notice, Position, Receipt,
    ReceiptFilter, Records, StoreError, Stored, Subject, Timer, Told, Topic, UpdateState,
};
pub use time::Time;
