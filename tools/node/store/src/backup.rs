//! Backups of an SQLite store, and their way back.
//!
//! A backup is an SQLite file that needs no log beside it. SQLite notices only damage to
//! its structure, so the header's `user_version` holds a checksum of all the other bytes.

mod files;
mod replace;

use std::{
    fmt::Display,
    fs::File,
    io::{self, Read, Seek, SeekFrom},
    os::unix::{
        ffi::OsStrExt,
        fs::{FileExt, MetadataExt},
    },
    path::{Path, PathBuf},
    time::Duration,
};

use erec_node::{StoreError, Stored};
use rusqlite::{Connection, ErrorCode, OpenFlags};
use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

use crate::{schema::VERSION, sql::APPLICATION_ID};
use files::{
    NOT_OURS, USER_VERSION, WAL, WITHOUT_WAL, WRITE_VERSION, check_name, companion, first_existing,
    header, header_of, publish, scratch_beside,
};
use replace::replace;

/// What a backup holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Contents {
    /// Functional numbers that are held.
    pub numbers: usize,
    /// Mobiles that are registered for eREC.
    pub mobiles: usize,
    /// Confirmations of calls.
    pub confirmations: usize,
}

/// What [`restore`] has done.
#[derive(Debug)]
pub struct Restored {
    /// What the database now holds.
    pub contents: Contents,
    /// Without one, a changed value would have gone unnoticed.
    pub had_checksum: bool,
    /// The copy of what was replaced, if there was anything.
    pub kept: Option<PathBuf>,
}

/// Writes what has been committed to `database` to a new file. A node may be running.
/// The file appears whole and with mode 0600, or not at all.
pub fn take(database: &Path, backup: &Path) -> Stored<Contents> {
    check_name(backup).at(backup)?;
    // SQLite would play a log that lies there into the backup.
    if let Some(taken) = first_existing(backup) {
        return Err("it exists, and a backup replaces nothing; name a new file").at(&taken);
    }
    header_of(database).at(database)?;
    let copy = scratch_beside(backup).at(backup)?;
    let contents = snapshot(database, &copy)?;
    let sum = checksum(copy.as_file()).at(backup)?;
    stamp(copy.as_file(), sum).at(backup)?;
    publish(copy, backup).at(backup)?;
    Ok(contents)
}

/// Makes `database` hold exactly what `backup` holds, in the backup's version of the
/// schema. Nothing is changed until the backup has passed its checks.
///
/// A node is recognised by its POSIX locks, so it must be in another process.
pub fn restore(backup: &Path, database: &Path) -> Stored<Restored> {
    let header = header_of(backup).at(backup)?;
    check_name(backup).at(backup)?;
    check_name(database).at(database)?;
    let identity = |path: &Path| path.metadata().ok().map(|it| (it.dev(), it.ino()));
    if identity(backup) == identity(database) {
        return Err("the backup and the database are the same file").at(database);
    }
    let mut copy = scratch_beside(database).at(database)?;
    // A node that has run on a backup has switched it to WAL, and outdated the checksum.
    let had_checksum = header[WRITE_VERSION] == WITHOUT_WAL && header[USER_VERSION] != [0; 4];
    let contents = if had_checksum {
        let mut original = File::open(backup).at(backup)?;
        io::copy(&mut original, copy.as_file_mut()).at(database)?;
        let contents = open(copy.path()).and_then(|it| inspect(&it)).at(backup)?;
        if checksum(copy.as_file()).at(database)? != header[USER_VERSION] {
            return Err("it is damaged or has been changed: its checksum is wrong").at(backup);
        }
        contents
    } else {
        snapshot(backup, &copy)?
    };
    stamp(copy.as_file(), [0; 4]).at(database)?;
    Ok(Restored {
        contents,
        had_checksum,
        kept: replace(database, copy.as_file()).at(database)?,
    })
}

/// Checks `database`, and copies it in one read transaction, which holds up no writer.
fn snapshot(database: &Path, copy: &NamedTempFile) -> Stored<Contents> {
    let source = open(database).at(database)?;
    inspect(&source).at(database)?;
    let name = copy.path().as_os_str().as_bytes();
    let copied = source.execute("VACUUM INTO CAST(?1 AS TEXT)", [name]);
    (copied.map_err(|why| format!("cannot copy it: {why}"))).at(database)?;
    open(copy.path()).and_then(|it| inspect(&it)).at(database)
}

fn open(path: &Path) -> io::Result<Connection> {
    // SQLite gives names such as ":memory:" a meaning, unless they are absolute.
    let path = path.canonicalize()?;
    // A reader leaves a log as it is. Only a writer removes one that it had to make.
    let flags = match companion(&path, WAL).exists() {
        true => OpenFlags::SQLITE_OPEN_READ_ONLY,
        false => OpenFlags::SQLITE_OPEN_READ_WRITE,
    };
    let connection = Connection::open_with_flags(path, flags).map_err(failed)?;
    (connection.busy_timeout(Duration::from_secs(5))).map_err(failed)?;
    Ok(connection)
}

/// Fails unless the database is the node's, whole, and of a version that is known.
fn inspect(database: &Connection) -> io::Result<Contents> {
    let number =
        |sql: &str| (database.query_row(sql, [], |row| row.get::<_, i64>(0))).map_err(failed);
    if number("PRAGMA application_id")? != APPLICATION_ID {
        return Err(io::Error::other(NOT_OURS));
    }
    let verdict = database.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0));
    let verdict: String = verdict.map_err(failed)?;
    if verdict != "ok" {
        return Err(damaged(verdict.lines().last().unwrap_or_default()));
    }
    match number("SELECT version FROM erec_schema")? {
        version @ ..=0 => return Err(damaged(format_args!("its schema version is {version}"))),
        version if version as u64 > VERSION => {
            return Err(io::Error::other(format!(
                "it has schema version {version}, and this release of erec knows only up to \
                 {VERSION}; use the release that wrote it, or a later one"
            )));
        }
        _ => {}
    }
    let count = |table| number(&format!("SELECT count(*) FROM erec_{table}")).map(|n| n as usize);
    count("positions").and(count("notifications"))?;
    Ok(Contents {
        numbers: count("numbers")?,
        mobiles: count("mobiles")?,
        confirmations: count("confirmations")?,
    })
}

/// Of all but the field that holds it. Never 0, which stands for none.
fn checksum(mut file: &File) -> io::Result<[u8; 4]> {
    let mut digest = Sha256::new_with_prefix(&header(file)?[..USER_VERSION.start]);
    file.seek(SeekFrom::Start(USER_VERSION.end as u64))?;
    let mut buffer = vec![0; 64 << 10];
    while let length @ 1.. = file.read(&mut buffer)? {
        digest.update(&buffer[..length]);
    }
    let digest = digest.finalize();
    Ok([digest[0], digest[1], digest[2], digest[3]].max([0, 0, 0, 1]))
}

fn stamp(file: &File, checksum: [u8; 4]) -> io::Result<()> {
    file.write_all_at(&checksum, USER_VERSION.start as u64)
}

fn damaged(why: impl Display) -> io::Error {
    io::Error::other(format!("it is damaged: {why}"))
}

fn failed(error: rusqlite::Error) -> io::Error {
    match error.sqlite_error_code() {
        Some(ErrorCode::NotADatabase) => io::Error::other(NOT_OURS),
        // The last two: a table, a column or a row is missing.
        Some(ErrorCode::DatabaseCorrupt | ErrorCode::Unknown) | None => damaged(error),
        _ => io::Error::other(error),
    }
}

/// Names the file that an error is about.
trait At<T> {
    fn at(self, path: &Path) -> Stored<T>;
}

impl<T, E: Display> At<T> for Result<T, E> {
    fn at(self, path: &Path) -> Stored<T> {
        self.map_err(|why| StoreError(format!("{}: {why}", path.display())))
    }
}
