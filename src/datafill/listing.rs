//! Which files make up a datafill, and reading them within the limits.

use std::{
    ffi::OsStr,
    fs::{self, File, Metadata},
    io::{self, Read},
    os::unix::fs::{MetadataExt, OpenOptionsExt},
    path::{Path, PathBuf},
};

use rustc_hash::FxHashSet;

use super::{Finding, LoadError, SEAL, Severity};

/// The size of the largest file that is read.
pub const MAX_FILE_BYTES: u64 = 16 << 20;
/// The size of the largest datafill that is read.
pub const MAX_TOTAL_BYTES: u64 = 256 << 20;
/// How many names, of any kind, a datafill's folders may hold.
const MAX_NAMES: usize = 100_000;
/// How deep its folders may nest. The search recurses, on the stack of the host's thread.
const MAX_DEPTH: usize = 32;

pub(super) const CHANGED: &str = "file-changed";

/// The files of a datafill at one moment. Two listings differ if a file has
/// been written, replaced, added or removed in between, but not if it was read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listing {
    /// The file or folder, as it was given.
    pub given: PathBuf,
    /// What that led to, free of symbolic links.
    pub root: PathBuf,
    /// In path order.
    pub files: Vec<ListedFile>,
    /// The manifest of a sealed folder.
    pub seal: Option<ListedFile>,
    /// Links that lead nowhere, and may have led to a folder.
    pub dangling: Vec<PathBuf>,
}

/// One file of a [`Listing`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListedFile {
    /// As the user would name it.
    pub name: PathBuf,
    /// From the root; the file's name if it is the root.
    pub relative: PathBuf,
    /// Where it is opened.
    pub path: PathBuf,
    /// Its state when it was listed.
    pub stamp: Stamp,
}

/// What changes when a file does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    /// The device.
    pub dev: u64,
    /// The inode.
    pub inode: u64,
    /// The size in bytes.
    pub size: u64,
    /// When it was written, in nanoseconds since 1970.
    pub mtime_ns: i128,
    /// When its inode changed, in nanoseconds since 1970.
    pub ctime_ns: i128,
}

impl Stamp {
    fn of(meta: &Metadata) -> Self {
        let ns = |s: i64, ns: i64| i128::from(s) * 1_000_000_000 + i128::from(ns);
        Self {
            dev: meta.dev(),
            inode: meta.ino(),
            size: meta.len(),
            mtime_ns: ns(meta.mtime(), meta.mtime_nsec()),
            ctime_ns: ns(meta.ctime(), meta.ctime_nsec()),
        }
    }
}

impl Listing {
    /// Lists one file, or the `*.toml` files of a folder and of those inside it.
    pub fn of(given: &Path) -> Result<Self, LoadError> {
        // A pipe such as /dev/stdin has no canonical path, so its kind comes first.
        let meta = fs::metadata(given).map_err(|error| failed(given, &error))?;
        if !meta.is_dir() {
            check_file(given, &meta)?;
        }
        // Once: a link that is retargeted from here on cannot mix two folders.
        let root = fs::canonicalize(given).map_err(|error| failed(given, &error))?;
        let meta = fs::metadata(&root).map_err(|error| failed(given, &error))?;
        let mut search = Search::default();
        if meta.is_dir() {
            search.folder(given, Path::new(""), &root, &meta)?;
        } else {
            let relative = given.file_name().unwrap_or_default();
            search.file(given.into(), relative.into(), root.clone(), &meta)?;
        }
        Ok(Self {
            given: given.into(),
            root,
            files: search.files,
            seal: search.seal,
            dangling: search.dangling,
        })
    }
}

impl ListedFile {
    /// The file's bytes, provided that it is still the file that was listed.
    pub fn bytes(&self) -> Result<Vec<u8>, LoadError> {
        let failed = |error: io::Error| match error.kind() {
            io::ErrorKind::NotFound => changed(&self.name),
            _ => failed(&self.name, &error),
        };
        let unchanged = |file: &File| match file.metadata() {
            Ok(meta) if Stamp::of(&meta) == self.stamp => Ok(()),
            Ok(_) => Err(changed(&self.name)),
            Err(error) => Err(failed(error)),
        };
        // Opening would wait for ever if a FIFO had taken the file's place.
        let file = File::options()
            .read(true)
            .custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY)
            .open(&self.path)
            .map_err(failed)?;
        unchanged(&file)?;
        // Must not abort: a text is marked as the cause of a crash only once it has been read.
        let mut bytes = Vec::new();
        let room = bytes.try_reserve_exact(self.stamp.size as usize);
        room.map_err(|full| failed(full.into()))?;
        let mut bounded = (&file).take(self.stamp.size + 1);
        bounded.read_to_end(&mut bytes).map_err(failed)?;
        unchanged(&file)?;
        if bytes.len() as u64 != self.stamp.size {
            return Err(changed(&self.name));
        }
        Ok(bytes)
    }
}

#[derive(Default)]
struct Search {
    files: Vec<ListedFile>,
    seal: Option<ListedFile>,
    dangling: Vec<PathBuf>,
    bytes: u64,
    names: usize,
    /// The folders that are being searched, by device and inode.
    open: Vec<(u64, u64)>,
    seen: FxHashSet<(u64, u64)>,
}

impl Search {
    fn folder(
        &mut self,
        name: &Path,
        relative: &Path,
        path: &Path,
        meta: &Metadata,
    ) -> Result<(), LoadError> {
        let id = (meta.dev(), meta.ino());
        if self.open.contains(&id) {
            return Err(link_loop(name));
        }
        if !self.seen.insert(id) {
            return Ok(());
        }
        if self.open.len() > MAX_DEPTH {
            let message = format!("the datafill's folders nest more than {MAX_DEPTH} deep");
            let help = "keep the datafill in a folder of its own";
            return Err(unreadable(name, "too-large", &message, help));
        }
        self.open.push(id);
        for entry in self.entries(name, path)? {
            let (name, relative, path) =
                (name.join(&entry), relative.join(&entry), path.join(&entry));
            let is_toml = (entry.extension()).is_some_and(|end| end.eq_ignore_ascii_case("toml"));
            let is_seal = relative == Path::new(SEAL);
            match fs::metadata(&path) {
                Ok(meta) if is_seal => {
                    self.file(name, relative, path, &meta)?;
                    self.seal = self.files.pop();
                }
                Ok(meta) if meta.is_dir() => self.folder(&name, &relative, &path, &meta)?,
                Ok(meta) if is_toml => self.file(name, relative, path, &meta)?,
                Err(error) if is_toml || is_seal || error.kind() != io::ErrorKind::NotFound => {
                    return Err(failed(&name, &error));
                }
                Err(_) if path.is_symlink() => self.dangling.push(name),
                _ => {}
            }
        }
        self.open.pop();
        Ok(())
    }

    /// The names in a folder that may matter, sorted.
    fn entries(&mut self, name: &Path, path: &Path) -> Result<Vec<PathBuf>, LoadError> {
        let mut entries = Vec::new();
        for entry in fs::read_dir(path).map_err(|error| failed(name, &error))? {
            let entry = entry.map_err(|error| failed(name, &error))?.file_name();
            self.names += 1;
            if self.names > MAX_NAMES {
                let message = format!("the datafill's folders hold more than {MAX_NAMES} names");
                let help = "keep the datafill in a folder of its own";
                return Err(unreadable(name, "too-large", &message, help));
            }
            if !is_ignored(&entry) {
                entries.push(PathBuf::from(entry));
            }
        }
        entries.sort_unstable();
        Ok(entries)
    }

    fn file(
        &mut self,
        name: PathBuf,
        relative: PathBuf,
        path: PathBuf,
        meta: &Metadata,
    ) -> Result<(), LoadError> {
        check_file(&name, meta)?;
        self.bytes += meta.len();
        if self.bytes > MAX_TOTAL_BYTES {
            let message = "with this file the datafill is larger than 256 MiB in all";
            let help = "move other files out of the folder, or split the datafill by MSC";
            return Err(unreadable(&name, "too-large", message, help));
        }
        self.files.push(ListedFile {
            name,
            relative,
            path,
            stamp: Stamp::of(meta),
        });
        Ok(())
    }
}

/// Hidden names and lock files. Backups such as `a.toml~` and `#a.toml#` have
/// another extension, and only root may open `lost+found`.
fn is_ignored(name: &OsStr) -> bool {
    let name = name.as_encoded_bytes();
    name.starts_with(b".") || name.starts_with(b"~$") || name == b"lost+found"
}

fn check_file(name: &Path, meta: &Metadata) -> Result<(), LoadError> {
    if !meta.is_file() {
        let message = "this is a pipe, socket or device, not a regular file";
        let help = "save the text in a regular file";
        return Err(unreadable(name, "not-a-file", message, help));
    }
    if meta.len() > MAX_FILE_BYTES {
        let message = format!("the file has {} bytes, more than 16 MiB", meta.len());
        let help = "split it into several *.toml files in one folder, and name the folder";
        return Err(unreadable(name, "too-large", &message, help));
    }
    Ok(())
}

fn failed(name: &Path, error: &io::Error) -> LoadError {
    if error.raw_os_error() == Some(libc::ELOOP) {
        return link_loop(name);
    }
    let (code, message, help) = match error.kind() {
        io::ErrorKind::NotFound if name.is_symlink() => (
            "not-found",
            "this symbolic link leads nowhere".into(),
            "restore its target, or remove the link",
        ),
        io::ErrorKind::NotFound => (
            "not-found",
            "there is no such file or folder".into(),
            "check the path",
        ),
        _ => (
            "unreadable",
            format!("it cannot be read: {error}"),
            "check the path, and that this user may read it",
        ),
    };
    unreadable(name, code, &message, help)
}

pub(super) fn dangling(name: &Path) -> Finding {
    let message =
        "this symbolic link leads nowhere; if it led to a folder of datafill, that is missing";
    let help = "restore its target, or remove the link";
    Finding::of_file(
        &name.to_string_lossy(),
        Severity::Warning,
        "dangling-link",
        message,
        help,
    )
}

fn link_loop(name: &Path) -> LoadError {
    let message = "symbolic links lead round in a circle here";
    unreadable(name, "link-loop", message, "remove or retarget the link")
}

pub(super) fn changed(name: &Path) -> LoadError {
    let help = "try again once the writer has finished; replace files by renaming";
    unreadable(name, CHANGED, "it changed while it was being read", help)
}

pub(super) fn unreadable(name: &Path, code: &'static str, message: &str, help: &str) -> LoadError {
    let name = name.to_string_lossy();
    let finding = Finding::of_file(&name, Severity::Error, code, message, help);
    LoadError::Unreadable(Box::new(finding))
}
