//! Replacing a file so that a crash leaves the old one or the new one.

use std::{
    ffi::OsString,
    fs::{self, File},
    io::{self, Write},
    path::Path,
};

/// Writes `bytes` beside `path` under a hidden name, syncs, and renames.
/// For one writer at a time.
/// If any step fails, the old file is untouched.
pub(super) fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut name = OsString::from(".");
    name.extend([path.file_name().unwrap_or_default(), ".new".as_ref()]);
    let temporary = path.with_file_name(name);
    // Left by a writer that was killed.
    _ = fs::remove_file(&temporary);
    let written = File::create_new(&temporary).and_then(|mut file| {
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&temporary, path)
    });
    written.inspect_err(|_| _ = fs::remove_file(&temporary))?;
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    File::open(folder.unwrap_or(Path::new(".")))?.sync_all()
}
