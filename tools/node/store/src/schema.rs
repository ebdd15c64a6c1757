//! The schema's version, and the way from each version to the next.

use erec_node::{StoreError, Stored};

use crate::sql::{Database, Row, integer, present};

/// The nth leads to version n. One that has been released never changes: add another.
pub const MIGRATIONS: &[&str] = &[
    include_str!("../migrations/1.sql"),
    include_str!("../migrations/2.sql"),
];

/// The version of the schema that this release reads and writes.
pub const VERSION: u64 = MIGRATIONS.len() as u64;

pub const READ_VERSION: &str = "SELECT version FROM erec_schema";

/// The stored version. Fails if it is beyond `known`.
pub fn version(database: &mut dyn Database, known: usize) -> Stored<usize> {
    version_in(database.query(READ_VERSION, &[])?, known)
}

/// The same, from the answer to [`READ_VERSION`].
pub fn version_in(mut rows: Vec<Row>, known: usize) -> Stored<usize> {
    let version = present(rows.first_mut())?.integer()?;
    if version > known as u64 {
        return Err(StoreError(format!(
            "the database has schema version {version}, and this release of erec knows \
             only up to {known}; run the release that wrote it, or a later one"
        )));
    }
    Ok(version as usize)
}

/// Brings the database up to date, within the caller's transaction.
pub fn migrate(database: &mut dyn Database, migrations: &[&str]) -> Stored<()> {
    let from = match database.has_schema()? {
        true => version(database, migrations.len())?,
        false => 0,
    };
    for (to, &migration) in (1_u64..).zip(migrations).skip(from) {
        database.batch(migration).map_err(|error| {
            StoreError(format!("cannot bring the schema to version {to}: {error}"))
        })?;
        database.query("UPDATE erec_schema SET version = $1", &[integer(to)])?;
    }
    Ok(())
}
