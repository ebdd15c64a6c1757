//! The node as a service: HTTP, and GSUP toward an HLR.
//!
//! A [`Service`] owns the threads. Each way in holds a [`Handle`], through which it
//! submits commands, takes notifications from an [`Outbox`] and reports its health.

mod access;
mod clock;
pub mod gsup;
mod handle;
mod http;
mod lock;
pub mod log;
mod metrics;
mod options;
mod outbox;
mod reload;
mod secret;
mod service;
mod takers;
mod tls;
mod token;
mod upkeep;

pub use handle::Handle;
pub use http::{OPENAPI, routes};
pub use options::{Limits, Options};
pub use outbox::Outbox;
pub use service::{Service, Signals, StartError};
pub use tls::TlsFiles;
