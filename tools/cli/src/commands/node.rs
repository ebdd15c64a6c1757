//! `erec node`.

use std::{
    net::{Ipv4Addr, SocketAddr, ToSocketAddrs},
    path::PathBuf,
};

use erec::unstable::text::printable;
use erec_node::Config;
use erec_node_service::{Limits, Options, Service, StartError, TlsFiles, gsup, log};

use crate::{Answer, Error, Output, Result, load};

/// Run Follow Me, the eREC Node and the acknowledgement centre
///
/// Serves a JSON API over HTTP or HTTPS until SIGTERM or SIGINT, and reloads the datafill when it
/// changes. SIGHUP also reads the tokens, the certificate and the key again.
#[derive(clap::Args)]
pub struct Args {
    /// A TOML file or a folder of them, with international_code under its network
    datafill: PathBuf,
    /// An SQLite file, made if it is missing, or postgres://USER:PASSWORD@HOST:PORT/NAME
    // Not parsed by clap, whose errors would show the password.
    #[arg(long, value_name = "FILE|URL")]
    db: String,
    /// Where to serve. Port 0 takes a free one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:3151", value_parser = address)]
    listen: SocketAddr,
    /// Serve HTTPS with this certificate chain in PEM, the node's own certificate first
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's private key in PEM, without a passphrase
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// One bearer token, or lines of SCOPE TOKEN; made if it is missing [default: FILE.token, or erec-node.token with PostgreSQL]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// The node's settings: timers, supervisors and classes of registration
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Attach over GSUP to the osmo-hlr at HOST or HOST:PORT, as an external USSD entity
    #[arg(long, value_name = "ADDR")]
    hlr: Option<gsup::Address>,
    /// The HLR's control port, which gives each IMSI's MSISDN [default: port 4259 of its host]
    #[arg(long, value_name = "ADDR", requires = "hlr")]
    hlr_control: Option<gsup::Address>,
    /// What follows `euse` in the HLR's configuration
    #[arg(long, value_name = "NAME", requires = "hlr", default_value_t)]
    hlr_name: gsup::Name,
}

/// A bare port is on loopback.
fn address(text: &str) -> std::result::Result<SocketAddr, &'static str> {
    if let Ok(port) = text.parse::<u16>() {
        return Ok((Ipv4Addr::LOCALHOST, port).into());
    }
    let found = text.to_socket_addrs().into_iter().flatten();
    (found.min_by_key(SocketAddr::is_ipv6)).ok_or("write HOST:PORT, such as 127.0.0.1:3151")
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let answer = serve(args, out);
    log::flush();
    answer
}

fn serve(args: Args, out: &mut Output) -> Result<Answer> {
    let db = (args.db.parse()).map_err(|why| Error::new(format_args!("--db: {why}")))?;
    let config = args.config.as_deref().map(Config::load).transpose()?;
    let datafill = load::datafill(&args.datafill)?;
    let options = Options {
        datafill: args.datafill,
        db,
        listen: args.listen,
        tls: (args.tls_cert.zip(args.tls_key))
            .map(|(certificate, key)| TlsFiles { certificate, key }),
        token_file: args.token_file,
        config: config.unwrap_or_default(),
        hlr: args.hlr.map(|hlr| gsup::Options {
            name: args.hlr_name,
            ..gsup::Options::new(&hlr, args.hlr_control.as_ref())
        }),
        limits: Limits::default(),
    };
    let service = Service::start(datafill, options).map_err(|error| match error {
        StartError::Datafill(error) => Error::Load(error),
        StartError::Other(message) => Error::Other(message),
    })?;
    // Before anybody learns that the node is up, and could send one.
    let signals = service.catch_signals().map_err(Error::new)?;
    let token_file = printable(&service.token_file().to_string_lossy());
    writeln!(out, "listening on {}", service.url());
    writeln!(out, "token in {token_file}");
    out.flush();
    service.run(signals).map_err(Error::new)?;
    Ok(Answer::Yes)
}
