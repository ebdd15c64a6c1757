//! A certification authority, and a TLS client that trusts it alone. The tests of
//! `erec node` use it too.

use std::{io::BufReader, net::TcpStream, sync::Arc};

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use rustls::{ClientConfig, ClientConnection, RootCertStore, StreamOwned};

use super::client::{Client, Connection};

pub type Secure = Connection<StreamOwned<ClientConnection, TcpStream>>;

pub struct Authority {
    pub root: CertifiedIssuer<'static, KeyPair>,
    /// The node's certificate and the intermediate one that signs it, in PEM.
    pub chain: String,
    /// The node's key, in PEM.
    pub key: String,
}

impl Authority {
    pub fn new() -> Self {
        let issuer = |name: &str| {
            let mut params = CertificateParams::default();
            params.distinguished_name.push(DnType::CommonName, name);
            params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
            params
        };
        let key = || KeyPair::generate().unwrap();
        let root = CertifiedIssuer::self_signed(issuer("root"), key()).unwrap();
        let middle = CertifiedIssuer::signed_by(issuer("middle"), key(), &root).unwrap();
        let (node, key) = (CertificateParams::new(["127.0.0.1".into()]).unwrap(), key());
        Self {
            chain: node.signed_by(&key, &middle).unwrap().pem() + &middle.pem(),
            key: key.serialize_pem(),
            root,
        }
    }

    /// The handshake comes with the first request.
    pub fn connect(&self, client: &Client) -> Secure {
        let mut roots = RootCertStore::empty();
        roots.add(self.root.der().clone()).unwrap();
        #[allow(deprecated, reason = "the build has one provider")]
        let config = ClientConfig::builder().with_root_certificates(roots);
        let config = Arc::new(config.with_no_client_auth());
        let tls = ClientConnection::new(config, client.address.ip().into()).unwrap();
        let tcp = client.connect().0.into_inner();
        Connection(BufReader::new(StreamOwned::new(tls, tcp)))
    }
}
