//! TLS as libpq sets it up (PostgreSQL manual, "SSL Support").

use std::{
    io,
    path::{Path, PathBuf},
    pin::Pin,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    task::{Context, Poll},
};

use rustls::{
    ClientConfig,
    pki_types::{CertificateDer, ServerName, pem::PemObject},
};
use tokio::{
    io::{AsyncRead, AsyncWrite, ReadBuf},
    net::TcpStream,
};
use tokio_postgres::{
    config::SslMode,
    tls::{ChannelBinding, TlsConnect, TlsStream},
};

use super::certificate::{self, Verifier};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Disable,
    Allow,
    Prefer,
    Require,
    VerifyCa,
    VerifyFull,
}

impl Mode {
    pub const NAMES: [(&str, Self); 6] = [
        ("disable", Self::Disable),
        ("allow", Self::Allow),
        ("prefer", Self::Prefer),
        ("require", Self::Require),
        ("verify-ca", Self::VerifyCa),
        ("verify-full", Self::VerifyFull),
    ];

    /// The ways in which an address is tried, in order.
    pub fn attempts(self) -> &'static [SslMode] {
        match self {
            Self::Disable => &[SslMode::Disable],
            Self::Allow => &[SslMode::Disable, SslMode::Require],
            Self::Prefer => &[SslMode::Prefer, SslMode::Disable],
            Self::Require | Self::VerifyCa | Self::VerifyFull => &[SslMode::Require],
        }
    }
}

#[derive(Clone)]
pub enum Roots {
    /// `root.crt` in [`Tls::folder`], if it is there.
    Default,
    File(PathBuf),
    System,
}

#[derive(Clone)]
pub struct Tls {
    pub mode: Mode,
    pub roots: Roots,
    /// `~/.postgresql`.
    pub folder: Option<PathBuf>,
}

impl Tls {
    /// Reads the roots anew, so that a change of them needs no restart.
    pub fn handshake(&self, host: &str, peer: std::net::IpAddr) -> Result<Handshake, String> {
        #[allow(deprecated, reason = "ring has no post-quantum key exchange")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let verifier = Verifier {
            roots: self.read_roots()?,
            host: (self.mode == Mode::VerifyFull).then(|| host.into()),
            algorithms: provider.signature_verification_algorithms,
        };
        let builder = ClientConfig::builder_with_provider(provider);
        let builder =
            (builder.with_safe_default_protocol_versions()).map_err(|it| it.to_string())?;
        let builder = (builder.dangerous()).with_custom_certificate_verifier(Arc::new(verifier));
        Ok(Handshake {
            config: Arc::new(builder.with_no_client_auth()),
            name: ServerName::try_from(host.to_owned()).unwrap_or(peer.into()),
            begun: Arc::default(),
        })
    }

    /// With roots, the server's chain is checked in every mode.
    fn read_roots(&self) -> Result<Option<Vec<CertificateDer<'static>>>, String> {
        let own = |name| (self.folder.iter().map(|it| it.join(name))).find(|it| it.exists());
        let roots = match (&self.roots, own("root.crt")) {
            _ if self.mode == Mode::Disable => return Ok(None),
            (Roots::System, _) => return Ok(Some(rustls_native_certs::load_native_certs().certs)),
            (Roots::File(path), _) => read(path)?,
            (Roots::Default, Some(path)) => read(&path)?,
            (Roots::Default, None) if matches!(self.mode, Mode::VerifyCa | Mode::VerifyFull) => {
                return Err("the server cannot be verified without root certificates: \
                    name them in sslrootcert, or put them in ~/.postgresql/root.crt"
                    .into());
            }
            (Roots::Default, None) => return Ok(None),
        };
        match own("root.crl") {
            Some(list) => Err(format!(
                "{}: lists of revoked certificates are not supported",
                list.display()
            )),
            None => Ok(Some(roots)),
        }
    }
}

fn read(path: &Path) -> Result<Vec<CertificateDer<'static>>, String> {
    let failed = |why: &dyn std::fmt::Display| {
        format!(
            "cannot read the root certificates in {}: {why}",
            path.display()
        )
    };
    let bytes = std::fs::read(path).map_err(|why| failed(&why))?;
    // PEM is ASCII, so this undoes a byte order mark and UTF-16 alike.
    let text: Vec<_> = (bytes.into_iter().filter(|it| (1..128).contains(it))).collect();
    match CertificateDer::pem_slice_iter(&text).collect::<Result<Vec<_>, _>>() {
        Ok(roots) if roots.is_empty() => Err(failed(&"it holds no certificate in PEM form")),
        Ok(roots) => Ok(roots),
        Err(why) => Err(failed(&why)),
    }
}

#[derive(Clone)]
pub struct Handshake {
    config: Arc<ClientConfig>,
    name: ServerName<'static>,
    begun: Arc<AtomicBool>,
}

impl Handshake {
    /// Whether a server has agreed to TLS.
    pub fn has_begun(&self) -> bool {
        self.begun.load(Ordering::Relaxed)
    }
}

impl TlsConnect<TcpStream> for Handshake {
    type Stream = Encrypted;
    type Error = io::Error;
    type Future = Pin<Box<dyn Future<Output = io::Result<Encrypted>> + Send>>;

    fn connect(self, stream: TcpStream) -> Self::Future {
        self.begun.store(true, Ordering::Relaxed);
        let connecting = tokio_rustls::TlsConnector::from(self.config).connect(self.name, stream);
        Box::pin(async {
            connecting
                .await
                .map(Encrypted)
                .map_err(certificate::explain)
        })
    }
}

pub struct Encrypted(tokio_rustls::client::TlsStream<TcpStream>);

impl TlsStream for Encrypted {
    fn channel_binding(&self) -> ChannelBinding {
        let chain = self.0.get_ref().1.peer_certificates().unwrap_or_default();
        let digest = chain.first().and_then(certificate::end_point);
        digest.map_or_else(ChannelBinding::none, ChannelBinding::tls_server_end_point)
    }
}

impl AsyncRead for Encrypted {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_read(context, buffer)
    }
}

impl AsyncWrite for Encrypted {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.0).poll_write(context, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_shutdown(context)
    }
}
