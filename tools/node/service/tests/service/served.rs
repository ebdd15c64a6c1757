//! A service in this process, on a port of its own.

use std::{fs, path::Path};

use erec::unstable::datafill::Datafill;
use erec_node::Config;
use erec_node_service::{Limits, Options, Service, TlsFiles};
use tempfile::TempDir;

use crate::client::Client;

pub const DRIVER: &str = "31840000001";
pub const REGISTER: &str = "**214*03120055501***EREC0001,0002,,,,,,,#";
/// The originator of 10027299, after 30 s.
pub const STARTED: &str = "00030d2c01000a0000000500012027990500";

pub struct Served {
    pub client: Client,
    service: Option<Service>,
    pub folder: TempDir,
}

impl Served {
    pub fn new() -> Self {
        Self::with(Limits::default())
    }

    pub fn with(limits: Limits) -> Self {
        Self::start(TempDir::new().unwrap(), limits, None)
    }

    /// `folder` may hold `node.db.token`. The client has the last token in it.
    pub fn start(folder: TempDir, limits: Limits, tls: Option<TlsFiles>) -> Self {
        let datafill = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../gcr-data/o3151");
        let options = Options {
            datafill: datafill.clone(),
            db: erec_node_store::Location::Sqlite(folder.path().join("node.db")),
            listen: "127.0.0.1:0".parse().unwrap(),
            tls,
            token_file: None,
            config: Config::default(),
            hlr: None,
            limits,
        };
        let service = Service::start(Datafill::load(&datafill).unwrap(), options).unwrap();
        let token = fs::read_to_string(service.token_file()).unwrap();
        Self {
            client: Client {
                address: service.address(),
                token: token.split_whitespace().last().unwrap().into(),
            },
            service: Some(service),
            folder,
        }
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        _ = self.service.take().map(Service::stop);
    }
}
