//! Bytes to messages and back, without allocating: GCC (3GPP TS 44.068), BCC
//! (TS 44.069) and the BSSAP wrapper that carries them (TS 48.006, 48.008).
//!
//! ```
//! use erec::wire::{Body, Message};
//!
//! let message = Message::decode(&[0x00, 0x32, 0x00, 0x03, 0x90, 0x7a])?;
//! assert!(matches!(message.body, Body::Setup { call, .. } if call.value == 7299));
//! # Ok::<(), erec::wire::DecodeError>(())
//! ```
#![deny(
    clippy::indexing_slicing,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod bssap;
mod cursor;
mod decode;
mod encode;
mod fault;
mod message;
mod user_user;

pub use bssap::Bssap;
pub use encode::{EncodeError, Encoded};
pub use fault::{DecodeError, Fault, Flaws};
pub use message::{
    Access, Attributes, Body, CallField, Cause, Message, TalkerPriority, Transaction,
};
