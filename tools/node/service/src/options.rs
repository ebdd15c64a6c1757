//! How a service is set up.

use std::{net::SocketAddr, path::PathBuf, time::Duration};

use erec_node::Config;
use erec_node_store::Location;

use crate::tls::TlsFiles;

/// What `erec node` is told.
pub struct Options {
    /// The file or folder to reload.
    pub datafill: PathBuf,
    /// The store.
    pub db: Location,
    /// Where HTTP is served.
    pub listen: SocketAddr,
    /// With these, HTTPS is served there instead.
    pub tls: Option<TlsFiles>,
    /// By default beside an SQLite file, else in the working folder.
    pub token_file: Option<PathBuf>,
    /// The operator's settings.
    pub config: Config,
    /// The HLR to attach to.
    pub hlr: Option<crate::gsup::Options>,
    /// Bounds on clients.
    pub limits: Limits,
}

impl Options {
    pub(crate) fn token_path(&self) -> PathBuf {
        match (&self.token_file, &self.db) {
            (Some(path), _) => path.clone(),
            (None, Location::Sqlite(path)) => path.with_added_extension("token"),
            (None, Location::Postgres(_)) => "erec-node.token".into(),
        }
    }
}

/// How much clients may take.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Open HTTP connections. The default fits the usual 1024 file descriptors.
    pub connections: usize,
    /// Commands that wait for the store.
    pub queue: usize,
    /// For a TLS handshake, a request's head, its body, and the client to take the response.
    pub patience: Duration,
    /// For the requests under way when the node stops, and again for the store.
    pub drain: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            connections: 900,
            queue: 4096,
            patience: Duration::from_secs(10),
            drain: Duration::from_secs(4),
        }
    }
}
