//! The embedded store.

use std::{
    fs::OpenOptions,
    io,
    os::unix::fs::OpenOptionsExt,
    path::{Path, PathBuf},
    time::Duration,
};

use erec_node::{StoreError, Stored};
use rusqlite::{
    Connection, ErrorCode, OpenFlags, ToSql, params_from_iter,
    types::{Assign, ValueRef},
};

use crate::{
    sql::{APPLICATION_ID, Database, Dialect, Row, Sql, Value, damaged},
    sqlite_files::{Files, Progress},
};

pub struct Sqlite {
    connection: Connection,
    path: PathBuf,
    /// As the connection that writes last saw them.
    files: Option<Files>,
}

fn not_ours() -> StoreError {
    StoreError("this is not a database of erec node; name a new file, or one that it made".into())
}

fn failed(error: rusqlite::Error) -> StoreError {
    match error.sqlite_error_code() {
        Some(ErrorCode::NotADatabase) => not_ours(),
        _ => StoreError(error.to_string()),
    }
}

impl Sqlite {
    pub fn open(path: &Path) -> Stored<Self> {
        // SQLite gives names such as ":memory:" a meaning, unless they are absolute.
        let path = std::path::absolute(path).and_then(|path| {
            prepare(&path)?;
            path.canonicalize()
        });
        Self::connect(path.map_err(|error| StoreError(error.to_string()))?)
    }

    /// Another connection to the same file, for reading.
    pub fn reader(&self) -> Stored<Self> {
        let mut reader = Self::connect(self.path.clone())?;
        // Opens the log, while it is the one that the writer has.
        reader.has_schema()?;
        Ok(reader)
    }

    /// Called once the database is known to be the node's.
    pub fn adopt(&mut self) -> Stored<()> {
        self.batch("PRAGMA journal_mode = WAL")?;
        // The first read makes the log.
        self.has_schema()?;
        self.files = Some(Files::at(&self.path, progress(&self.connection)?)?);
        Ok(())
    }

    /// Fails unless a restart would find what is committed now.
    pub fn check_files(&mut self) -> Stored<()> {
        let check = |files: &mut Files| files.check(|| progress(&self.connection));
        self.files.as_mut().map_or(Ok(()), check)
    }

    fn connect(path: PathBuf) -> Stored<Self> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(&path, flags).map_err(failed)?;
        connection.set_prepared_statement_cache_capacity(64);
        (connection.busy_timeout(Duration::from_secs(5))).map_err(failed)?;
        let mut sqlite = Self {
            connection,
            path,
            files: None,
        };
        // None of these changes the file. FULL syncs the log at every commit.
        // A long log lets a checkpoint write each page once for many commits.
        sqlite.batch(
            "PRAGMA synchronous = FULL; PRAGMA cache_size = -65536;
             PRAGMA wal_autocheckpoint = 16384; PRAGMA page_size = 1024",
        )?;
        Ok(sqlite)
    }
}

fn number(connection: &Connection, sql: &str, column: usize) -> Stored<i64> {
    let mut statement = connection.prepare_cached(sql).map_err(failed)?;
    (statement.query_row([], |row| row.get(column))).map_err(failed)
}

fn progress(connection: &Connection) -> Stored<Progress> {
    let log = |column| number(connection, "PRAGMA wal_checkpoint(NOOP)", column);
    Ok(Progress {
        logged: log(1)?,
        copied: log(2)?,
        others: number(connection, "PRAGMA data_version", 0)?,
    })
}

/// Makes the file if it is missing, for its owner only: it tells where people are.
fn prepare(path: &Path) -> io::Result<()> {
    let mut options = OpenOptions::new();
    match options.write(true).create_new(true).mode(0o600).open(path) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error),
        _ => match path.metadata()? {
            file if !file.is_file() => Err(io::Error::other("this is not a regular file")),
            // SQLite takes a file of one byte for an empty one, and would write over it.
            file if file.len() == 1 => Err(io::Error::other(not_ours())),
            _ => Ok(()),
        },
    }
}

impl ToSql for Value {
    fn to_sql(&self, to: Assign<'_>) -> rusqlite::Result<()> {
        match self {
            Self::Integer(value) => value.to_sql(to),
            Self::Text(value) => value.to_sql(to),
        }
    }
}

fn column(value: ValueRef<'_>) -> Stored<Value> {
    match value {
        ValueRef::Null => Ok(Value::Integer(None)),
        ValueRef::Integer(value) => Ok(Value::Integer(Some(value))),
        ValueRef::Text(text) => Ok(Value::Text(Some(String::from_utf8_lossy(text).into()))),
        other => Err(damaged(other.data_type())),
    }
}

impl Sql for Sqlite {
    fn query(&mut self, sql: &str, parameters: &[Value]) -> Stored<Vec<Row>> {
        let sql = Dialect::Sqlite.render(sql);
        let mut statement = self.connection.prepare_cached(&sql).map_err(failed)?;
        let width = statement.column_count();
        let mut rows = (statement.query(params_from_iter(parameters))).map_err(failed)?;
        let mut all = Vec::new();
        while let Some(row) = rows.next().map_err(failed)? {
            let columns = (0..width).map(|n| column(row.get_ref(n).map_err(failed)?));
            all.push(Row::new(columns.collect::<Stored<_>>()?));
        }
        Ok(all)
    }
}

impl Database for Sqlite {
    fn begin(&mut self, writes: bool) -> Stored<()> {
        self.check_files()?;
        let sql = if writes { "BEGIN IMMEDIATE" } else { "BEGIN" };
        self.query(sql, &[]).map(drop)
    }

    fn batch(&mut self, sql: &str) -> Stored<()> {
        (self.connection.execute_batch(&Dialect::Sqlite.render(sql))).map_err(failed)
    }

    fn commit(&mut self) -> Stored<()> {
        self.query("COMMIT", &[])?;
        self.check_files()
    }

    fn roll_back(&mut self) {
        // Fails if SQLite has rolled back by itself, as it does when the disk is full.
        let _ = self.batch("ROLLBACK");
    }

    fn has_schema(&mut self) -> Stored<bool> {
        let number = |sql| number(&self.connection, sql, 0);
        match number("PRAGMA application_id")? {
            APPLICATION_ID => Ok(true),
            0 if number("SELECT count(*) FROM sqlite_schema")? == 0 => Ok(false),
            _ => Err(not_ours()),
        }
    }
}
