//! Remembers a datafill that the process did not survive.
//!
//! While a datafill is loaded, the file `loading` in the state folder holds its SHA-256. If the
//! next start finds that file, it renames it `crashed`. Neither is synced: only the end of the
//! process is to be noticed, and a power cut is no fault of the datafill.

use std::{
    fs,
    path::{Path, PathBuf},
};

use sha2::{Digest, Sha256};

use super::last_good::check_size_limit;
use crate::datafill::Sources;

pub(super) struct CrashMarks {
    folder: PathBuf,
    loading: PathBuf,
    crashed: PathBuf,
}

/// Tells a datafill's text from any other, also in another process.
pub(super) fn fingerprint(sources: &Sources) -> String {
    let mut hash = Sha256::new();
    for part in sources
        .files
        .iter()
        .flat_map(|file| [&file.relative, &file.text])
    {
        hash.update((part.len() as u64).to_le_bytes());
        hash.update(part);
    }
    format!("{:x}\n", hash.finalize())
}

impl CrashMarks {
    /// Takes note of a load that the last process left unfinished.
    pub(super) fn open(folder: &Path) -> Self {
        let (loading, crashed) = (folder.join("loading"), folder.join("crashed"));
        _ = fs::rename(&loading, &crashed);
        Self {
            folder: folder.into(),
            loading,
            crashed,
        }
    }

    pub(super) fn has_crashed(&self, fingerprint: &str) -> bool {
        // Not whatever else may stand there: a FIFO would never open.
        let is_mark = fs::metadata(&self.crashed)
            .is_ok_and(|it| it.is_file() && it.len() == fingerprint.len() as u64);
        is_mark && fs::read(&self.crashed).is_ok_and(|text| text == fingerprint.as_bytes())
    }

    /// If the mark cannot be written, nor can the last good copy, and that is reported.
    pub(super) fn begin(&self, fingerprint: String) -> Loading<'_> {
        _ = check_size_limit(fingerprint.len())
            .and_then(|()| fs::create_dir_all(&self.folder))
            .and_then(|()| fs::write(&self.loading, &fingerprint));
        Loading {
            marks: self,
            fingerprint,
        }
    }
}

/// A load that is under way. The process has survived it once this is dropped.
pub(super) struct Loading<'a> {
    marks: &'a CrashMarks,
    fingerprint: String,
}

impl Drop for Loading<'_> {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.marks.loading);
        if self.marks.has_crashed(&self.fingerprint) {
            _ = fs::remove_file(&self.marks.crashed);
        }
    }
}
