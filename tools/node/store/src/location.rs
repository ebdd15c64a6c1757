//! Where a store is: what `--db` names.

use std::{env, fmt, path::PathBuf, str::FromStr};

use erec::unstable::text::printable;

use crate::postgresql::server::{InvalidLocation, Server};

/// An SQLite file or a PostgreSQL database. It never prints a password.
#[derive(Clone)]
pub enum Location {
    /// A file, which is made if it is not there.
    Sqlite(PathBuf),
    /// A database, which must be there.
    Postgres(Box<Server>),
}

/// What a URL leaves open is taken from libpq's environment variables.
impl FromStr for Location {
    type Err = InvalidLocation;

    fn from_str(text: &str) -> Result<Self, InvalidLocation> {
        if text.starts_with("postgres://") || text.starts_with("postgresql://") {
            let variable = |name: &str| match name {
                "HOME" => env::home_dir().map(Into::into),
                _ => env::var_os(name),
            };
            return Ok(Self::Postgres(Box::new(Server::parse(text, &variable)?)));
        }
        // A mistyped URL must not become the name of a new, empty file.
        let marks = ["://", "postgres:", "postgresql:", "password=", "dbname="];
        if text.is_empty() || marks.iter().any(|mark| text.contains(mark)) {
            return Err(InvalidLocation::form());
        }
        Ok(Self::Sqlite(text.into()))
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sqlite(path) => f.write_str(&printable(&path.to_string_lossy())),
            Self::Postgres(server) => f.write_str(&printable(&server.to_string())),
        }
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
