//! An SQLite database as plain files: its header, and the files beside it.

use std::{
    fs::File,
    io::{self, ErrorKind},
    ops::Range,
    os::unix::{ffi::OsStrExt, fs::FileExt},
    path::{self, Path, PathBuf},
};

use tempfile::NamedTempFile;

// The database header: "Database File Format" §1.3, at sqlite.org.
pub(super) const HEADER: usize = 100;
pub(super) const WRITE_VERSION: usize = 18;
pub(super) const USER_VERSION: Range<usize> = 60..64;
pub(super) const OWNER: Range<usize> = 68..72;
pub(super) const WITHOUT_WAL: u8 = 1;

/// What SQLite adds to a database's name for the files that it keeps beside it.
pub(super) const WAL: &str = "-wal";
pub(super) const JOURNAL: &str = "-journal";
pub(super) const INDEX: &str = "-shm";
pub(super) const COMPANIONS: [&str; 3] = [WAL, JOURNAL, INDEX];

pub(super) const NOT_OURS: &str = "this is not a database of erec node";

pub(super) fn header_of(path: &Path) -> io::Result<[u8; HEADER]> {
    match path.metadata()? {
        file if !file.is_file() => Err(io::Error::other("this is not a regular file")),
        // SQLite would take it for a new database, and delete a log beside it.
        file if file.len() < HEADER as u64 => Err(io::Error::other(NOT_OURS)),
        _ => header(&File::open(path)?),
    }
}

/// Zeros, if the file is too short to have one.
pub(super) fn header(file: &File) -> io::Result<[u8; HEADER]> {
    let mut header = [0; HEADER];
    match file.read_exact_at(&mut header, 0) {
        Err(why) if why.kind() == ErrorKind::UnexpectedEof => Ok([0; HEADER]),
        read => read.map(|()| header),
    }
}

pub(super) fn companion(database: &Path, suffix: &str) -> PathBuf {
    let mut name = database.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// The file or one of its companions, if any is there.
pub(super) fn first_existing(database: &Path) -> Option<PathBuf> {
    let suffixes = [""].into_iter().chain(COMPANIONS);
    let mut names = suffixes.map(|suffix| companion(database, suffix));
    names.find(|name| name.symlink_metadata().is_ok())
}

pub(super) fn check_name(path: &Path) -> Result<(), &'static str> {
    let name = path.as_os_str().as_bytes();
    match COMPANIONS.iter().any(|it| name.ends_with(it.as_bytes())) {
        true => Err("SQLite takes a name that ends in -wal, -journal or -shm for its own"),
        false => Ok(()),
    }
}

fn folder_of(path: &Path) -> io::Result<PathBuf> {
    let mut folder = path::absolute(path)?;
    folder.pop();
    Ok(folder)
}

/// It has mode 0600, and is removed unless it is given a name.
pub(super) fn scratch_beside(path: &Path) -> io::Result<NamedTempFile> {
    NamedTempFile::with_prefix_in(".erec-", folder_of(path)?)
        .map_err(|why| io::Error::other(format!("cannot write in its folder: {}", why.kind())))
}

/// Gives a scratch file a name that nothing has yet, durably.
pub(super) fn publish(scratch: NamedTempFile, name: &Path) -> io::Result<()> {
    scratch.as_file().sync_all()?;
    scratch.persist_noclobber(name)?;
    sync_folder_of(name)
}

pub(super) fn sync_folder_of(path: &Path) -> io::Result<()> {
    File::open(folder_of(path)?)?.sync_all()
}
