//! Where a store is: what `--db` names.

use std::{fmt, path::PathBuf, str::FromStr};

use erec::unstable::datafill::printable;
use postgres::config::{Host, SslMode};

/// An SQLite file or a PostgreSQL database. It never prints a password.
#[derive(Clone)]
pub enum Location {
    /// A file, which is made if it is not there.
    Sqlite(PathBuf),
    /// A database, which must be there.
    Postgres(Box<postgres::Config>),
}

/// Why a text names no store. It does not quote the text, which may hold a password.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidLocation(&'static str);

const FORM: InvalidLocation = InvalidLocation(
    "a database is a file or postgres://USER:PASSWORD@HOST:PORT/NAME, \
     with any @, ? or % in the password written as %40, %3F or %25",
);
const NO_TLS: InvalidLocation = InvalidLocation(
    "TLS to PostgreSQL is not supported: connect over loopback, a Unix socket or a tunnel",
);

impl FromStr for Location {
    type Err = InvalidLocation;

    fn from_str(text: &str) -> Result<Self, InvalidLocation> {
        if text.starts_with("postgres://") || text.starts_with("postgresql://") {
            return url(text).map(|config| Self::Postgres(Box::new(config)));
        }
        // A mistyped URL must not become the name of a new, empty file.
        let marks = ["://", "postgres:", "postgresql:", "password=", "dbname="];
        if text.is_empty() || marks.iter().any(|mark| text.contains(mark)) {
            return Err(FORM);
        }
        Ok(Self::Sqlite(text.into()))
    }
}

fn url(text: &str) -> Result<postgres::Config, InvalidLocation> {
    // The parser would take the rest of such a password for the host, which is printed.
    if (text.rsplit_once('@')).is_some_and(|(before, _)| before.contains(['@', '?'])) {
        return Err(FORM);
    }
    let tls = ["sslmode=verify", "sslrootcert=", "sslcert="];
    if tls.iter().any(|option| text.contains(option)) {
        return Err(NO_TLS);
    }
    let config: postgres::Config = text.parse().or(Err(FORM))?;
    match config.get_ssl_mode() {
        SslMode::Disable | SslMode::Prefer => Ok(config),
        _ => Err(NO_TLS),
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let config = match self {
            Self::Sqlite(path) => return f.write_str(&printable(&path.to_string_lossy())),
            Self::Postgres(config) => config,
        };
        let hosts = config.get_hosts().iter().enumerate().map(|(n, host)| {
            let ports = config.get_ports();
            let port = ports.get(n).or(ports.first()).unwrap_or(&5432);
            match host {
                Host::Tcp(name) => format!("{name}:{port}"),
                Host::Unix(folder) => format!("{}:{port}", folder.display()),
            }
        });
        let hosts = hosts.collect::<Vec<_>>().join(",");
        let name = config.get_dbname().unwrap_or_default();
        f.write_str(&printable(&format!("postgres://{hosts}/{name}")))
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
