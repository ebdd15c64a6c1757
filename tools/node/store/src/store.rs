//! An open database, and its transactions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use erec_node::{Records, StoreError, Stored};

use crate::{
    Location,
    postgresql::Postgres,
    records::Tables,
    schema::{self, MIGRATIONS},
    sql::Database,
    sqlite::Sqlite,
};

/// The node's records on disk.
///
/// Its calls block, and PostgreSQL's client has a runtime of its own: open, use
/// and drop a store outside any async runtime.
pub struct Store {
    database: Box<dyn Database>,
    version: usize,
}

impl Store {
    /// Opens the database, and makes or migrates its tables. One that is not
    /// the node's, or has a newer schema, is refused and left as it is.
    pub fn open(location: &Location) -> Stored<Self> {
        Self::open_with(location, MIGRATIONS)
    }

    pub(crate) fn open_with(location: &Location, migrations: &[&str]) -> Stored<Self> {
        let open = || {
            let mut database = connect(location)?;
            transact(&mut *database, true, |it| schema::migrate(it, migrations))?;
            database.adopt()?;
            let version = migrations.len();
            Ok(Self { database, version })
        };
        open().map_err(|error: StoreError| StoreError(format!("{location}: {error}")))
    }

    /// Runs `work` in a transaction, while no other node writes. `Ok` means that it is on disk.
    pub fn write<T>(&mut self, work: impl FnOnce(&mut dyn Records) -> Stored<T>) -> Stored<T> {
        self.transaction(true, work)
    }

    /// Runs `work`, which changes nothing, on what has been committed.
    pub fn read<T>(&mut self, work: impl FnOnce(&mut dyn Records) -> Stored<T>) -> Stored<T> {
        self.transaction(false, work)
    }

    /// Writes something that changes nothing, to see whether writing works.
    pub(crate) fn probe(&mut self) -> Stored<()> {
        transact(&mut *self.database, true, |database| {
            // SQLite would skip an update that leaves a row as it is.
            database.batch("UPDATE erec_schema SET version = -version")?;
            database.batch("UPDATE erec_schema SET version = -version")
        })
    }

    pub(crate) fn transaction<T>(
        &mut self,
        writes: bool,
        work: impl FnOnce(&mut dyn Records) -> Stored<T>,
    ) -> Stored<T> {
        transact(&mut *self.database, writes, |database| {
            // A newer node may have migrated the schema since this one started.
            schema::version(database, self.version)?;
            work(&mut Tables(database))
        })
    }
}

pub(crate) fn connect(location: &Location) -> Stored<Box<dyn Database>> {
    Ok(match location {
        Location::Sqlite(path) => Box::new(Sqlite::open(path)?),
        Location::Postgres(config) => Box::new(Postgres::open(config)?),
    })
}

fn transact<T>(
    database: &mut dyn Database,
    writes: bool,
    work: impl FnOnce(&mut dyn Database) -> Stored<T>,
) -> Stored<T> {
    let result = catch_unwind(AssertUnwindSafe(|| {
        database.begin(writes)?;
        let value = work(database)?;
        database.batch("COMMIT")?;
        Ok(value)
    }));
    let result = result.unwrap_or_else(|_| Err(StoreError("internal error in the node".into())));
    if result.is_err() {
        database.roll_back();
    }
    result
}
