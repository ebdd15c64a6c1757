//! On-going calls (TS 43.068 §11.6).
//!
//! Each reference has a [`Claim`] from the moment a datafill brings it, and
//! keeps it through reloads. So setting a call up allocates nothing, and a
//! running call outlives its entry.
#![deny(
    clippy::indexing_slicing,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod call;
mod claims;
mod details;
mod lease;
mod machine;
mod transfer;

use std::sync::atomic as sync;

pub use call::{Call, Originator};
pub(crate) use claims::{Claim, Claims};
pub(crate) use details::{Details, Start};
pub(crate) use lease::{Change, Clock, State, Terms};
pub use machine::Phase;
pub(crate) use machine::{Action, Event, Status};
pub use transfer::ImportError;
pub(crate) use transfer::{export, import};

const _: () = assert!(lease::SERIAL_BITS == crate::ids::CallId::SERIAL_BITS);
