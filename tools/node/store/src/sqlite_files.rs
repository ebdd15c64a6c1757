//! Whether the files that SQLite has open are still the ones that a restart would open.
//!
//! SQLite goes on committing to a file that has been deleted. The files are only looked
//! at by name here: closing a handle on one would give up SQLite's locks.

use std::{
    fs::Metadata,
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
};

use erec_node::{StoreError, Stored};

/// What explains a change in the database file, which only a checkpoint writes.
#[derive(Clone, Copy)]
pub struct Progress {
    /// Pages in the log.
    pub logged: i64,
    /// How many of them have been copied to the file.
    pub copied: i64,
    /// Changes when another connection commits.
    pub others: i64,
}

impl Progress {
    fn may_have_checkpointed_since(self, old: Self) -> bool {
        self.copied != old.copied || self.logged < old.logged || self.others != old.others
    }
}

pub struct Files {
    /// The database and its log.
    paths: [PathBuf; 2],
    seen: [Metadata; 2],
    progress: Progress,
}

fn lost(path: &Path, how: &str) -> StoreError {
    StoreError(format!(
        "{} has been {how} under the running node",
        path.display()
    ))
}

fn look_at(path: &Path) -> Stored<Metadata> {
    path.metadata().map_err(|why| match why.kind() {
        std::io::ErrorKind::NotFound => lost(path, "deleted or moved"),
        _ => StoreError(format!("{}: {why}", path.display())),
    })
}

impl Files {
    pub fn at(database: &Path, progress: Progress) -> Stored<Self> {
        let mut log = database.as_os_str().to_owned();
        log.push("-wal");
        let paths = [database.into(), PathBuf::from(log)];
        Ok(Self {
            seen: [look_at(&paths[0])?, look_at(&paths[1])?],
            paths,
            progress,
        })
    }

    pub fn check(&mut self, progress: impl FnOnce() -> Stored<Progress>) -> Stored<()> {
        let found = [look_at(&self.paths[0])?, look_at(&self.paths[1])?];
        for ((path, old), new) in self.paths.iter().zip(&self.seen).zip(&found) {
            if (old.dev(), old.ino()) != (new.dev(), new.ino()) {
                return Err(lost(path, "replaced"));
            }
        }
        // `cp` writes over a file and keeps its inode.
        let progress = progress()?;
        if !progress.may_have_checkpointed_since(self.progress) {
            let stamp = |file: &Metadata| (file.len(), file.mtime(), file.mtime_nsec());
            if stamp(&found[0]) != stamp(&self.seen[0]) {
                return Err(lost(&self.paths[0], "written over"));
            }
            if found[1].len() < self.seen[1].len() && progress.logged > 0 {
                return Err(lost(&self.paths[1], "cut short"));
            }
            self.seen = found;
        } else {
            // The checkpoint may have ended after the first look.
            self.seen[0] = look_at(&self.paths[0])?;
            self.seen[1] = look_at(&self.paths[1])?;
        }
        self.progress = progress;
        Ok(())
    }
}
