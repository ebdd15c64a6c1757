//! An open database, and its transactions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use erec_node::{Command, Deadlines, Node, Records, Reply, StoreError, Stored};

use crate::{
    group::{Access, Clock, Committed, Fault, Outcome, Work},
    location::Location,
    locks::Awaited,
    postgresql::{self, database::Postgres},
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
    connection: Connection,
    version: usize,
    /// As of the last group that wrote, or the last poll.
    pub(crate) deadlines: Deadlines,
}

pub(crate) enum Connection {
    Sqlite(Box<Sqlite>),
    Postgres(Box<Postgres>),
}

impl Connection {
    pub fn open(location: &Location) -> Stored<Self> {
        Ok(match location {
            Location::Sqlite(path) => Self::Sqlite(Sqlite::open(path)?.into()),
            Location::Postgres(server) => Self::Postgres(Postgres::new(server)?.into()),
        })
    }

    pub fn database(&mut self) -> &mut dyn Database {
        match self {
            Self::Sqlite(sqlite) => &mut **sqlite,
            Self::Postgres(postgres) => &mut **postgres,
        }
    }

    /// Runs `work`, and ends its transaction if it fails or panics.
    fn guard<T, E: From<StoreError>>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let result = catch_unwind(AssertUnwindSafe(|| work(self)));
        let internal = |_| Err(StoreError("internal error in the node".into()).into());
        let result = result.unwrap_or_else(internal);
        if result.is_err() {
            self.database().roll_back();
        }
        result
    }

    fn transact<T>(
        &mut self,
        writes: bool,
        work: impl FnOnce(&mut dyn Database) -> Stored<T>,
    ) -> Stored<T> {
        self.guard(|connection| {
            let database = connection.database();
            database.begin(writes)?;
            let value = work(database)?;
            database.commit().map(|()| value)
        })
    }

    fn migrate(&mut self, migrations: &[&str]) -> Stored<()> {
        let known = migrations.len();
        // A node that starts must not stop the others, unless it has to.
        if let Self::Postgres(database) = self
            && database.has_schema()?
            && schema::version(&mut **database, known)? == known
        {
            return Ok(());
        }
        self.transact(true, |it| schema::migrate(it, migrations))?;
        match self {
            Self::Sqlite(sqlite) => sqlite.adopt(),
            Self::Postgres(_) => Ok(()),
        }
    }
}

impl Store {
    /// Opens the database, and makes or migrates its tables. One that is not
    /// the node's, or has a newer schema, is refused and left as it is.
    pub fn open(location: &Location) -> Stored<Self> {
        Self::open_with(location, MIGRATIONS)
    }

    pub(crate) fn open_with(location: &Location, migrations: &[&str]) -> Stored<Self> {
        let open = || {
            let mut connection = Connection::open(location)?;
            connection.migrate(migrations)?;
            Ok(Self::on(connection, migrations.len()))
        };
        open().map_err(|error: StoreError| StoreError(format!("{location}: {error}")))
    }

    /// Another connection to the same database, for reading.
    pub(crate) fn reader(&self) -> Stored<Self> {
        let connection = match &self.connection {
            Connection::Sqlite(it) => Connection::Sqlite(it.reader()?.into()),
            Connection::Postgres(it) => Connection::Postgres(it.sibling()?.into()),
        };
        Ok(Self::on(connection, self.version))
    }

    fn on(connection: Connection, version: usize) -> Self {
        Self {
            connection,
            version,
            deadlines: Deadlines::default(),
        }
    }

    /// Runs `work` in a transaction, while no other node writes. `Ok` means that it is on disk.
    pub fn write<T>(&mut self, work: impl FnOnce(&mut dyn Records) -> Stored<T>) -> Stored<T> {
        self.transaction(true, work)
    }

    /// Runs `work`, which changes nothing, on what has been committed.
    pub fn read<T>(&mut self, work: impl FnOnce(&mut dyn Records) -> Stored<T>) -> Stored<T> {
        self.transaction(false, work)
    }

    fn transaction<T>(
        &mut self,
        writes: bool,
        work: impl FnOnce(&mut dyn Records) -> Stored<T>,
    ) -> Stored<T> {
        self.connection.transact(writes, |database| {
            // A newer node may have migrated the schema since this one started.
            schema::version(database, self.version)?;
            work(&mut Tables(database))
        })
    }

    /// Runs each statement of `work` on its own, so that no lock is held between two.
    pub(crate) fn piecemeal<T>(
        &mut self,
        work: impl FnOnce(&mut dyn Records) -> Stored<T>,
    ) -> Stored<T> {
        (self.connection).guard(|it| work(&mut Tables(it.database())))
    }

    /// Learns whether the database can still be used, and what timers other nodes have set.
    pub(crate) fn poll(&mut self) -> Stored<()> {
        if let Connection::Sqlite(sqlite) = &mut self.connection {
            sqlite.check_files()?;
        }
        schema::version(self.connection.database(), self.version)?;
        self.deadlines = self.piecemeal(|records| records.deadlines())?;
        Ok(())
    }

    /// Writes something that changes nothing, to see whether writing works.
    pub(crate) fn probe(&mut self) -> Stored<()> {
        // SQLite would skip an update that leaves a row as it is.
        const FLIP: &str = "UPDATE erec_schema SET version = -version";
        let version = self.version;
        self.connection.guard(|connection| match connection {
            Connection::Postgres(postgres) => {
                schema::version_in(postgres.begin_group(true, Vec::new())?.0, version)?;
                postgres.commit_group(true, vec![(FLIP.into(), Vec::new()); 2])?;
                Ok(())
            }
            Connection::Sqlite(_) => connection.transact(true, |it| {
                schema::version(it, version)?;
                it.batch(FLIP).and_then(|()| it.batch(FLIP))
            }),
        })
    }

    /// Carries out commands that all need the same `access`.
    pub(crate) fn carry_out(
        &mut self,
        node: &Node,
        clock: Clock<'_>,
        access: Access,
        commands: &[&Command],
        awaited: &mut Awaited,
    ) -> Vec<Outcome<Reply>> {
        let run = &|it: &&Command, records: &mut dyn Records, now| node.handle(records, now, it);
        self.group(&Work { access, clock, run }, commands, awaited)
    }

    /// Runs `steps` in order and in one transaction. If one of them makes that fail,
    /// the group is halved until that step fails alone.
    pub(crate) fn group<S, T>(
        &mut self,
        work: &Work<'_, S, T>,
        steps: &[S],
        awaited: &mut Awaited,
    ) -> Vec<Outcome<T>> {
        let version = self.version;
        let result = self.connection.guard(|connection| match connection {
            Connection::Postgres(postgres) if work.access != Access::Scan => {
                postgresql::rounds::run(postgres, version, work, steps, awaited)
            }
            _ => one_by_one(connection.database(), version, work, steps),
        });
        let connected = match &self.connection {
            Connection::Sqlite(_) => true,
            Connection::Postgres(postgres) => postgres.is_connected(),
        };
        match result {
            Ok(committed) => {
                self.deadlines = committed.deadlines.unwrap_or(self.deadlines);
                committed.outcomes
            }
            Err(Fault::OfAStep(_)) if connected && steps.len() > 1 => {
                let (first, second) = steps.split_at(steps.len() / 2);
                let mut outcomes = self.group(work, first, awaited);
                outcomes.extend(self.group(work, second, awaited));
                outcomes
            }
            Err(Fault::OfAStep(error) | Fault::OfAll(error)) => {
                Vec::from_iter(steps.iter().map(|_| Outcome::Failed(error.clone())))
            }
        }
    }
}

/// Runs a group straight on the tables, where a statement costs no round trip or the group is one scan.
fn one_by_one<S, T>(
    database: &mut dyn Database,
    version: usize,
    work: &Work<'_, S, T>,
    steps: &[S],
) -> Result<Committed<T>, Fault> {
    let writes = work.access == Access::Write;
    database.begin(writes).map_err(Fault::OfAll)?;
    schema::version(database, version).map_err(Fault::OfAll)?;
    let (mut tables, now) = (Tables(database), (work.clock)());
    let run = |step| (work.run)(step, &mut tables, now).map(Outcome::Done);
    let outcomes = steps.iter().map(run).collect::<Stored<_>>()?;
    let deadlines = writes.then(|| tables.deadlines()).transpose()?;
    database.commit()?;
    Ok(Committed {
        outcomes,
        deadlines,
    })
}
