//! Puts one database in the place of another, which may be damaged, and loses neither.

use std::{
    fs::{self, File, OpenOptions},
    io::{self, ErrorKind, Read, Seek, SeekFrom},
    os::unix::fs::{FileExt, OpenOptionsExt},
    path::{Path, PathBuf},
};

use rustix::{
    fs::{FlockOperation, fcntl_lock},
    io::Errno,
};

use super::files::{
    COMPANIONS, HEADER, INDEX, JOURNAL, NOT_OURS, OWNER, WAL, companion, first_existing, header,
    publish, scratch_beside, sync_folder_of,
};
use crate::sql::APPLICATION_ID;

/// Writes `new` over the database, after keeping a copy of that.
///
/// It is written in place and not renamed, so that the lock covers the file that a node
/// which starts meanwhile has opened. The file also keeps its owner and its links.
pub(super) fn replace(database: &Path, new: &File) -> io::Result<Option<PathBuf>> {
    if database.metadata().is_ok_and(|it| !it.is_file()) {
        return Err(io::Error::other("this is not a regular file"));
    }
    // SQLite keeps its files beside the target of a link.
    let database = &match database.is_symlink() {
        true => database.canonicalize()?,
        false => database.into(),
    };
    // This one still shows a node whose database has been deleted or moved.
    let index = private().open(companion(database, INDEX)).ok();
    index.as_ref().map(lock).transpose()?;
    // Closing any other handle on this file would give up the lock.
    let file = private().create(true).open(database)?;
    lock(&file)?;
    if file.metadata()?.len() > 0 && header(&file)?[OWNER] != (APPLICATION_ID as i32).to_be_bytes()
    {
        return Err(io::Error::other(format!(
            "{NOT_OURS}; if it is one that is damaged, move it away and restore again"
        )));
    }
    let kept = keep(database, &file)?;
    overwrite(database, &file, new).map_err(|why| {
        let kept = kept
            .iter()
            .map(|it| format!("; what it held is in {}", it.display()));
        io::Error::other(format!("{why}; restore again{}", String::from_iter(kept)))
    })?;
    Ok(kept)
}

/// Fails unless the file can be had alone. A connection in WAL mode has a shared lock on
/// the database and on its index for as long as it is open.
fn lock(file: &File) -> io::Result<()> {
    match fcntl_lock(file, FlockOperation::NonBlockingLockExclusive) {
        Err(Errno::AGAIN | Errno::ACCESS) => Err(io::Error::other(
            "a node or another program has it open; stop that first",
        )),
        other => Ok(other?),
    }
}

/// Copies the database and its logs byte for byte, since they may be damaged.
fn keep(database: &Path, mut file: &File) -> io::Result<Option<PathBuf>> {
    let mut logs = vec![WAL, JOURNAL];
    logs.retain(|log| companion(database, log).exists());
    if file.metadata()?.len() == 0 && logs.is_empty() {
        return Ok(None);
    }
    let mut names = (1..).map(|n| companion(database, &format!(".replaced-{n}")));
    let kept = names.find(|name| first_existing(name).is_none());
    let kept = kept.expect("the names do not end");
    let save = |from: &mut dyn Read, to: &Path| {
        let mut copy = scratch_beside(to)?;
        io::copy(from, copy.as_file_mut())?;
        publish(copy, to)
    };
    // The logs first: a copy that is there is whole.
    for log in logs {
        save(
            &mut File::open(companion(database, log))?,
            &companion(&kept, log),
        )?;
    }
    file.rewind()?;
    save(&mut file, &kept)?;
    Ok(Some(kept))
}

/// The header is spoilt first and written last. So wherever this is cut off, a node finds
/// the old database, the new one, or a file that it refuses and that can be restored again.
fn overwrite(database: &Path, mut file: &File, mut new: &File) -> io::Result<()> {
    let mut spoilt = header(new)?;
    spoilt[..16].copy_from_slice(b"being restored\n\0");
    file.write_all_at(&spoilt, 0)?;
    file.sync_all()?;
    for suffix in COMPANIONS {
        match fs::remove_file(companion(database, suffix)) {
            Err(why) if why.kind() != ErrorKind::NotFound => return Err(why),
            _ => {}
        }
    }
    sync_folder_of(database)?;
    file.set_len(HEADER as u64)?;
    file.seek(SeekFrom::Start(HEADER as u64))?;
    new.seek(SeekFrom::Start(HEADER as u64))?;
    io::copy(&mut new, &mut file)?;
    file.sync_all()?;
    file.write_all_at(&header(new)?, 0)?;
    file.sync_all()
}

fn private() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.read(true).write(true).mode(0o600);
    options
}
