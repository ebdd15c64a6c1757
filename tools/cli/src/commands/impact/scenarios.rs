//! The scenario files of endangered trains.

use std::{
    fs, io,
    path::{self, Component, Path, PathBuf},
};

use erec_sim::impact::Case;
use erec_workbench::write::Target;

use crate::{Error, Result};

/// A case that the output shows.
pub struct Listed<'a> {
    pub case: &'a Case,
    pub scenario: String,
    /// Where the scenario was written, if it was.
    pub file: Option<PathBuf>,
}

pub struct Scenarios<'a> {
    datafill: &'a Path,
    /// The datafill as a scenario names it.
    link: PathBuf,
    folder: Option<&'a Path>,
    force: bool,
}

impl<'a> Scenarios<'a> {
    /// Refuses a bad `folder` ahead of the work. Without one, scenarios suit the current folder.
    pub fn new(datafill: &'a Path, folder: Option<&'a Path>, force: bool) -> Result<Self> {
        let link = folder.map(|folder| link(folder, datafill)).transpose()?;
        Ok(Self {
            datafill,
            link: link.unwrap_or_else(|| datafill.into()),
            folder,
            force,
        })
    }

    /// Writes nothing if any of the names is taken.
    pub fn write<'c>(&self, cases: impl Iterator<Item = &'c Case>) -> Result<Vec<Listed<'c>>> {
        let listed = Vec::from_iter(cases.map(|case| Listed {
            case,
            scenario: case.scenario(&self.link.to_string_lossy()),
            file: self.folder.map(|folder| folder.join(case.file_name())),
        }));
        // Only a datafill that is one file can be in the folder.
        let inputs = Vec::from_iter(self.datafill.is_file().then_some(self.datafill));
        let targets = listed.iter().filter_map(|one| {
            let target = Target {
                path: one.file.as_deref()?,
                force: self.force,
                inputs: &inputs,
            };
            Some((target, one.scenario.as_bytes()))
        });
        for (target, _) in targets.clone() {
            target.may_write_file().map_err(Error::new)?;
        }
        for (target, text) in targets {
            target.file(text).map_err(Error::new)?;
        }
        Ok(listed)
    }
}

/// The relative path from `folder` to `datafill`, so that the two can move together.
fn link(folder: &Path, datafill: &Path) -> Result<PathBuf> {
    let from = resolved(folder).map_err(|cause| Error::file("write", folder, &cause))?;
    let to = fs::canonicalize(datafill).map_err(|cause| Error::file("read", datafill, &cause))?;
    if from.starts_with(&to) {
        return Err(Error::new(format!(
            "scenarios in {} would be read as datafill; name a folder outside {}",
            folder.display(),
            datafill.display()
        )));
    }
    let pairs = from.components().zip(to.components());
    let shared = pairs.take_while(|(one, other)| one == other).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    let link: PathBuf = up.chain(to.components().skip(shared)).collect();
    match link.to_str() {
        Some(_) => Ok(link),
        None => Err(Error::new(format!(
            "a scenario cannot name {}, which is not UTF-8",
            to.display()
        ))),
    }
}

/// `folder` without links or `..`, as it will be once it is made.
fn resolved(folder: &Path) -> io::Result<PathBuf> {
    let mut resolved = PathBuf::new();
    for part in path::absolute(folder)?.components() {
        match part {
            Component::ParentDir => _ = resolved.pop(),
            _ => resolved.push(part),
        }
        match fs::canonicalize(&resolved) {
            Ok(real) if real.is_dir() => resolved = real,
            Ok(_) => return Err(io::ErrorKind::NotADirectory.into()),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {}
            Err(cause) => return Err(cause),
        }
    }
    Ok(resolved)
}
