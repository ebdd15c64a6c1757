//! The store that several nodes share. Each file uses only those above it.
//!
//! | File | Job |
//! |---|---|
//! | `certificate` | Whether a server's certificate is accepted |
//! | `tls` | The handshake |
//! | `server` | The URL and libpq's environment variables |
//! | `session` | One connection, with deadlines |
//! | `database` | Finding the primary, and transactions |
//! | `fetched` | Locking and reading records in bulk |
//! | `draft` | The node's records, on what has been fetched |
//! | `rounds` | A group of steps in a few round trips |

mod certificate;
pub mod database;
mod draft;
mod fetched;
pub mod rounds;
pub mod server;
mod session;
mod tls;
