//! A URL and libpq's environment variables (PostgreSQL manual, "Parameter Key Words").

use std::{ffi::OsString, fmt, net::IpAddr, os::unix::ffi::OsStringExt, path::PathBuf};

use percent_encoding::percent_decode_str;
use tokio_postgres::{
    Config,
    config::{ChannelBinding, Host, TargetSessionAttrs},
};

use super::tls::{Mode, Roots, Tls};

/// A PostgreSQL database, the hosts that may serve it, and how to reach them.
#[derive(Clone)]
pub struct Server {
    pub(super) config: Config,
    pub(super) tls: Tls,
    pub(super) hosts: Vec<Endpoint>,
}

#[derive(Clone)]
pub(super) struct Endpoint {
    pub host: Host,
    /// Spares looking the host up.
    pub address: Option<IpAddr>,
    pub port: u16,
}

/// Why a text names no store. It does not quote the text, which may hold a password.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidLocation(String);

impl InvalidLocation {
    pub(crate) fn form() -> Self {
        Self::new(
            "a database is a file or postgres://USER:PASSWORD@HOST:PORT/NAME, \
             with any @, ? or % in the password written as %40, %3F or %25",
        )
    }

    fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

/// Options on security that are not implemented, their variables, and the
/// values which ask for nothing but what happens anyway.
const UNSUPPORTED: [(&str, &str, &[&str]); 18] = [
    ("sslcert", "PGSSLCERT", &[]),
    ("sslkey", "PGSSLKEY", &[]),
    ("sslpassword", "", &[]),
    ("sslcertmode", "PGSSLCERTMODE", &["disable", "allow"]),
    ("sslcrl", "PGSSLCRL", &[]),
    ("sslcrldir", "PGSSLCRLDIR", &[]),
    ("sslsni", "PGSSLSNI", &["1"]),
    ("sslcompression", "PGSSLCOMPRESSION", &["0"]),
    ("sslnegotiation", "PGSSLNEGOTIATION", &["postgres"]),
    ("sslkeylogfile", "", &[]),
    (
        "ssl_min_protocol_version",
        "PGSSLMINPROTOCOLVERSION",
        &["TLSv1.2"],
    ),
    (
        "ssl_max_protocol_version",
        "PGSSLMAXPROTOCOLVERSION",
        &["TLSv1.3"],
    ),
    ("ssl", "", &[]),
    ("requiressl", "PGREQUIRESSL", &["0"]),
    ("gssencmode", "PGGSSENCMODE", &["disable", "prefer"]),
    ("require_auth", "PGREQUIREAUTH", &[]),
    ("requirepeer", "PGREQUIREPEER", &[]),
    // A service's file may ask for TLS.
    ("service", "PGSERVICE", &[]),
];

type Environment<'a> = &'a dyn Fn(&str) -> Option<OsString>;

/// The parameters of a URL, from which those that are read here are taken out.
struct Options<'a> {
    parameters: Vec<&'a str>,
    environment: Environment<'a>,
}

impl Options<'_> {
    /// The value of an option, and the name under which it was given. The URL wins.
    fn take(
        &mut self,
        key: &'static str,
        variable: &'static str,
    ) -> Option<(OsString, &'static str)> {
        let mut given = None;
        self.parameters.retain(|it| match it.split_once('=') {
            Some((name, value)) if percent_decode_str(name).eq(key.bytes()) => {
                given = Some((OsString::from_vec(percent_decode_str(value).collect()), key));
                false
            }
            _ => true,
        });
        let inherited = || (self.environment)(variable).map(|value| (value, variable));
        given.or_else(|| (!variable.is_empty()).then(inherited).flatten())
    }

    fn choose<T: Copy>(
        &mut self,
        key: &'static str,
        variable: &'static str,
        choices: &[(&str, T)],
    ) -> Result<Option<T>, InvalidLocation> {
        let Some((value, name)) = self.take(key, variable) else {
            return Ok(None);
        };
        let chosen = choices.iter().find(|(word, _)| value == *word);
        chosen.map(|&(_, it)| Some(it)).ok_or_else(|| {
            let words: Vec<_> = choices.iter().map(|&(word, _)| word).collect();
            InvalidLocation(format!("{name} is one of {}", words.join(", ")))
        })
    }

    fn tls(&mut self) -> Result<Tls, InvalidLocation> {
        for (key, variable, harmless) in UNSUPPORTED {
            if let Some((value, name)) = self.take(key, variable)
                && !value.is_empty()
                && !harmless.iter().any(|it| value == *it)
            {
                return Err(InvalidLocation(format!(
                    "{name} is not supported; TLS to PostgreSQL is set by sslmode and sslrootcert"
                )));
            }
        }
        let mode = self.choose("sslmode", "PGSSLMODE", &Mode::NAMES)?;
        let folder = (self.environment)("HOME").map(|it| PathBuf::from(it).join(".postgresql"));
        let roots = match self.take("sslrootcert", "PGSSLROOTCERT") {
            Some((value, _)) if value == "system" => Roots::System,
            Some((value, _)) if !value.is_empty() => Roots::File(value.into()),
            _ => Roots::Default,
        };
        let mode = match (&roots, mode) {
            (Roots::System, None | Some(Mode::VerifyFull)) => Mode::VerifyFull,
            (Roots::System, Some(_)) => {
                return Err(InvalidLocation::new(
                    "sslrootcert=system needs sslmode=verify-full: anyone can get a certificate from those roots",
                ));
            }
            (_, mode) => mode.unwrap_or(Mode::Prefer),
        };
        Ok(Tls {
            mode,
            roots,
            folder,
        })
    }
}

impl Server {
    pub(crate) fn parse(url: &str, environment: Environment<'_>) -> Result<Self, InvalidLocation> {
        // The parser would take the rest of such a password for the host, which is printed.
        if (url.rsplit_once('@')).is_some_and(|(before, _)| before.contains(['@', '?'])) {
            return Err(InvalidLocation::form());
        }
        let (base, query) = url.split_once('?').unwrap_or((url, ""));
        let mut options = Options {
            parameters: query.split_terminator('&').collect(),
            environment,
        };
        let tls = options.tls()?;
        let bindings = [
            ("disable", ChannelBinding::Disable),
            ("prefer", ChannelBinding::Prefer),
            ("require", ChannelBinding::Require),
        ];
        let binding = options.choose("channel_binding", "PGCHANNELBINDING", &bindings)?;
        let rest = format!("{base}?{}", options.parameters.join("&"));
        let mut config: Config = rest.parse().map_err(|_| InvalidLocation::form())?;
        config.channel_binding(binding.unwrap_or(ChannelBinding::Prefer));
        if config.get_target_session_attrs() == TargetSessionAttrs::ReadOnly {
            return Err(InvalidLocation::new(
                "target_session_attrs cannot be read-only: the node works on the primary",
            ));
        }
        if let (None, Some(password)) = (config.get_password(), environment("PGPASSWORD")) {
            config.password(password.into_vec());
        }
        if config.get_application_name().is_none() {
            config.application_name("erec node");
        }
        let hosts = endpoints(&config).ok_or_else(|| {
            InvalidLocation::new("the URL needs a host, and as many ports and addresses as hosts")
        })?;
        Ok(Self { config, tls, hosts })
    }
}

fn endpoints(config: &Config) -> Option<Vec<Endpoint>> {
    let (hosts, addresses, ports) = (
        config.get_hosts(),
        config.get_hostaddrs(),
        config.get_ports(),
    );
    let count = hosts.len().max(addresses.len());
    let fits = |length| length == 0 || length == count;
    if count == 0 || !fits(hosts.len()) || !fits(addresses.len()) {
        return None;
    }
    let endpoint = |n: usize| Endpoint {
        host: (hosts.get(n).cloned()).unwrap_or_else(|| Host::Tcp(addresses[n].to_string())),
        address: addresses.get(n).copied(),
        port: *ports.get(n).or(ports.first()).unwrap_or(&5432),
    };
    (ports.len() == 1 || fits(ports.len())).then(|| (0..count).map(endpoint).collect())
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.host {
            Host::Tcp(name) => write!(f, "{name}:{}", self.port),
            Host::Unix(folder) => write!(f, "{}:{}", folder.display(), self.port),
        }
    }
}

/// Without the user, the password and the options.
impl fmt::Display for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hosts: Vec<_> = self.hosts.iter().map(Endpoint::to_string).collect();
        let name = self.config.get_dbname().unwrap_or_default();
        write!(f, "postgres://{}/{name}", hosts.join(","))
    }
}
