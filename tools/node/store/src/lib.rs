//! The node's state in SQLite or PostgreSQL, committed in groups.
//!
//! Open a [`Store`], hand it to [`Committer::start`], and submit commands from any thread.

pub mod backup;
mod committer;
mod group;
mod location;
mod locks;
mod postgresql;
mod records;
mod rows;
mod schema;
mod sql;
mod sqlite;
mod sqlite_files;
mod store;
#[doc(hidden)]
pub mod testing;
mod timers;

pub use committer::{Committer, Failure, Health, NoSink, Options, Sink};
pub use location::Location;
pub use postgresql::server::{InvalidLocation, Server};
pub use schema::VERSION as SCHEMA_VERSION;
pub use store::Store;
