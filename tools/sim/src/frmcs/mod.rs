//! Emergency calls across GSM-R and FRMCS (FRMCS use case 6.4.11).
//!
//! The [`Gateway`] decides, and a real one could embed it. The FRMCS side is
//! the interface [`System`], of which only a simulation exists: [`Peer`].

mod dual;
mod gateway;
mod message;
mod peer;
mod record;

pub use dual::{Access, Coverage, Dual};
pub use gateway::{Gateway, Retries};
pub use message::{Action, Alarm, Channel, Initiator, Input, Leg};
pub use peer::{Alert, Peer, Session, System};
pub use record::VoiceRecord;
