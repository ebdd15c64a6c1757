//! Outputs on disk: nothing overwritten unasked, nothing left half written.

use std::{
    fs::{self, Permissions},
    io::{self, ErrorKind, Write},
    os::unix::fs::{MetadataExt, PermissionsExt},
    path::{Path, PathBuf},
};

use erec::unstable::datafill::Listing;
use tempfile::Builder;

use super::File;

/// The datafill's reader skips names that start with a dot.
const HIDDEN: &str = ".erec-";

/// Why nothing was written.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// It exists, and `force` is not set.
    #[error("{0} already exists, so nothing was written; name another, or give --force")]
    Exists(PathBuf),
    /// It is one of the inputs.
    #[error("{0} is an input, and is never overwritten; name another output")]
    Input(PathBuf),
    /// A folder, device or pipe stands where a file should go.
    #[error("{0} is not a regular file, so nothing was written; name a file")]
    NotAFile(PathBuf),
    /// The folder holds datafill that the output would not replace.
    #[error(
        "{0} would be read together with the new datafill, so nothing was written; \
         remove it, or name a new folder"
    )]
    Stray(PathBuf),
    /// It is a TOML file in the folder of a datafill that was read.
    #[error(
        "{0} would be read as part of the datafill, so nothing was written; \
         name an output outside the datafill's folder"
    )]
    Inside(PathBuf),
    /// It is `-`, by which nobody means a file.
    #[error("this output cannot go to standard output (-); name a path")]
    Dash,
    /// The system refuses.
    #[error("cannot write {0}: {1}")]
    Io(PathBuf, io::Error),
}

/// Where a command's output goes.
#[derive(Clone, Copy, Debug)]
pub struct Target<'a> {
    /// The file or folder.
    pub path: &'a Path,
    /// Whether files that exist may be replaced.
    pub force: bool,
    /// The files and datafill folders that were read. Not even `force` replaces them.
    pub inputs: &'a [&'a Path],
}

impl Target<'_> {
    /// Tells ahead of long work whether [`file`](Self::file) would refuse the name.
    pub fn may_write_file(&self) -> Result<(), Error> {
        self.check_name(self.path)?;
        self.check(self.path, &self.input_files())
    }

    /// Writes one file, and makes the folders above it. A link is followed.
    pub fn file(&self, bytes: &[u8]) -> Result<(), Error> {
        self.may_write_file()?;
        let path = fs::canonicalize(self.path).unwrap_or_else(|_| self.path.into());
        let write = || {
            fs::create_dir_all(parent(&path))?;
            let mut new = hidden(0o666).tempfile_in(parent(&path))?;
            new.write_all(bytes)?;
            if let Ok(old) = path.metadata() {
                new.as_file().set_permissions(old.permissions())?;
            }
            new.as_file().sync_all()?;
            match self.force {
                true => new.persist(&path)?,
                false => new.persist_noclobber(&path)?,
            };
            Ok(())
        };
        write().map_err(|cause| Error::Io(self.path.into(), cause))
    }

    /// Writes `files` into a folder. A new folder appears at one stroke. In one
    /// that exists, other files stay, and other datafill is an error.
    pub fn folder(&self, files: &[File]) -> Result<(), Error> {
        let failed = |cause| Error::Io(self.path.into(), cause);
        for file in files {
            self.check_name(&self.path.join(&file.name))?;
        }
        if self.path.symlink_metadata().is_err() {
            return self.new_folder(files).map_err(failed);
        }
        if !self.path.is_dir() {
            return Err(failed(ErrorKind::NotADirectory.into()));
        }
        let inputs = self.input_files();
        for file in files {
            self.check(&self.path.join(&file.name), &inputs)?;
        }
        let listing = Listing::of(self.path).map_err(|error| failed(io::Error::other(error)))?;
        let replaced = |old: &Path| files.iter().any(|file| Path::new(&file.name) == old);
        match (listing.files.into_iter()).find(|old| !replaced(&old.relative)) {
            Some(stray) => Err(Error::Stray(stray.name)),
            None => self.fill_folder(files).map_err(failed),
        }
    }

    /// A stray TOML file would stop the datafill from loading, in a switch too.
    fn check_name(&self, path: &Path) -> Result<(), Error> {
        if self.path == Path::new("-") {
            return Err(Error::Dash);
        }
        let is_toml = (path.extension()).is_some_and(|end| end.eq_ignore_ascii_case("toml"));
        if !is_toml || path.exists() {
            return Ok(());
        }
        let above = Path::new(".").join(parent(path));
        let above = above.ancestors().find_map(|it| it.canonicalize().ok());
        let mut inputs = self.inputs.iter().flat_map(|input| input.canonicalize());
        match above.is_some_and(|above| inputs.any(|input| above.starts_with(input))) {
            true => Err(Error::Inside(path.into())),
            false => Ok(()),
        }
    }

    fn check(&self, path: &Path, inputs: &[(u64, u64)]) -> Result<(), Error> {
        match path.metadata() {
            Ok(old) if inputs.contains(&(old.dev(), old.ino())) => Err(Error::Input(path.into())),
            Ok(old) if !old.is_file() => Err(Error::NotAFile(path.into())),
            _ if !self.force && path.symlink_metadata().is_ok() => Err(Error::Exists(path.into())),
            _ => Ok(()),
        }
    }

    /// Device and inode, which no link or other spelling disguises.
    fn input_files(&self) -> Vec<(u64, u64)> {
        let folders = self.inputs.iter().filter(|path| path.is_dir());
        let listed = (folders.flat_map(|folder| Listing::of(folder)))
            .flat_map(|listing| listing.files.into_iter().chain(listing.seal))
            .map(|file| file.path);
        let paths = self.inputs.iter().map(PathBuf::from).chain(listed);
        let found = paths.flat_map(fs::metadata);
        found.map(|file| (file.dev(), file.ino())).collect()
    }

    fn new_folder(&self, files: &[File]) -> io::Result<()> {
        fs::create_dir_all(parent(self.path))?;
        let stage = hidden(0o777).tempdir_in(parent(self.path))?;
        let new = stage.path().join("new");
        write_all(&new, files)?;
        fs::rename(new, self.path)
    }

    /// Writes everything aside first, and undoes the moves if one fails.
    fn fill_folder(&self, files: &[File]) -> io::Result<()> {
        let stage = hidden(0o777).tempdir_in(self.path)?;
        let new = stage.path().join("new");
        write_all(&new, files)?;
        let mut moves = Vec::new();
        for (index, file) in files.iter().enumerate() {
            let path = self.path.join(&file.name);
            fs::create_dir_all(parent(&path))?;
            if path.symlink_metadata().is_ok() {
                moves.push((path.clone(), stage.path().join(format!("old-{index}"))));
            }
            moves.push((new.join(&file.name), path));
        }
        for (done, (from, to)) in moves.iter().enumerate() {
            if let Err(cause) = fs::rename(from, to) {
                let mut back = moves[..done].iter().rev();
                if back.any(|(from, to)| fs::rename(to, from).is_err()) {
                    let kept = stage.keep();
                    let text = format!("{cause}; the old files are in {}", kept.display());
                    return Err(io::Error::other(text));
                }
                return Err(cause);
            }
        }
        Ok(())
    }
}

/// The umask applies to `mode`, as it does to any new file.
fn hidden(mode: u32) -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(HIDDEN);
    builder.permissions(Permissions::from_mode(mode));
    builder
}

fn parent(path: &Path) -> &Path {
    let parent = path.parent().filter(|path| !path.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

fn write_all(folder: &Path, files: &[File]) -> io::Result<()> {
    fs::create_dir(folder)?;
    for file in files {
        let path = folder.join(&file.name);
        fs::create_dir_all(parent(&path))?;
        let mut new = fs::File::create_new(path)?;
        new.write_all(file.text.as_bytes())?;
        new.sync_all()?;
    }
    Ok(())
}
