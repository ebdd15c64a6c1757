//! The certificate chain and the key with which HTTPS is served.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use rustls::{
    Error, ServerConfig,
    crypto::ring,
    pki_types::{
        CertificateDer, PrivateKeyDer,
        pem::{self, PemObject},
    },
};
use tokio_rustls::TlsAcceptor;

use crate::secret;

/// Two PEM files, or one that holds both.
pub struct TlsFiles {
    /// The node's certificate, and then those of its issuers.
    pub certificate: PathBuf,
    /// Its private key, without a passphrase.
    pub key: PathBuf,
}

impl TlsFiles {
    pub(crate) fn read(&self) -> Result<TlsAcceptor, String> {
        let (certificate, key) = (self.certificate.display(), self.key.display());
        let of_chain = |why: &str| format!("certificate file {certificate}: {why}");
        let of_key = |why: &str| format!("key file {key}: {why}");
        let chain = read_chain(&self.certificate).map_err(|why| of_chain(&why))?;
        let private = read_key(&self.key).map_err(|why| of_key(&why))?;
        #[allow(deprecated, reason = "ring has no post-quantum key exchange")]
        let provider = Arc::new(ring::default_provider());
        let config = ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .and_then(|it| it.with_no_client_auth().with_single_cert(chain, private));
        let config = config.map_err(|error| match error {
            Error::InconsistentKeys(_) => of_key(&format!(
                "it is not the key of the first certificate in {certificate}"
            )),
            Error::InvalidCertificate(why) => of_chain(&format!(
                "its first certificate is damaged, or not X.509 version 3 ({why})"
            )),
            _ => of_key(
                "the key is damaged, or none of RSA with 2048 to 4096 bits, \
                 ECDSA on P-256 or P-384, and Ed25519",
            ),
        })?;
        Ok(Arc::new(config).into())
    }
}

fn read_chain(path: &Path) -> Result<Vec<CertificateDer<'static>>, String> {
    let text = unindented(&secret::read(path).map_err(not_pem)?);
    let chain: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(text.as_bytes()).collect();
    match chain.map_err(malformed)? {
        chain if chain.is_empty() => Err("it has no BEGIN CERTIFICATE line, as PEM has".into()),
        chain => Ok(chain),
    }
}

fn read_key(path: &Path) -> Result<PrivateKeyDer<'static>, String> {
    let text = unindented(&secret::read_private(path).map_err(not_pem)?);
    // RFC 7468 §11, and the older form of RFC 1421 §4.6.1.1.
    if text.contains("BEGIN ENCRYPTED PRIVATE KEY") || text.contains("4,ENCRYPTED") {
        return Err("the key has a passphrase; `openssl pkey` writes it without".into());
    }
    PrivateKeyDer::from_pem_slice(text.as_bytes()).map_err(|error| match error {
        pem::Error::NoItemsFound => "it has no BEGIN PRIVATE KEY line, as PEM has".into(),
        error => malformed(error),
    })
}

/// RFC 7468 §2 asks a parser to ignore white space.
fn unindented(text: &str) -> String {
    text.lines().flat_map(|line| [line.trim(), "\n"]).collect()
}

fn not_pem(why: String) -> String {
    format!("{why}; it must be a PEM file")
}

/// The parser's own message may quote a line of the key.
fn malformed(error: pem::Error) -> String {
    match error {
        pem::Error::MissingSectionEnd { .. } => "it is cut short: an END line is missing".into(),
        _ => "its PEM is damaged".into(),
    }
}
