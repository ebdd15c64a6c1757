//! Sealing a folder: writing the manifest that a register holds its files against.

use std::{
    fs::{File, Permissions},
    io::{self, Write},
    os::unix::fs::PermissionsExt,
    path::Path,
};

use erec::{
    Finding, LoadError, Severity,
    unstable::datafill::{Datafill, Listing, SEAL, Sources},
};
use sha2::{Digest, Sha256};

/// Checks the datafill in `folder`, whatever an older seal says of it, and seals it.
///
/// # Errors
/// It is no folder, has errors, or the manifest cannot be written.
pub fn seal(folder: &Path) -> Result<Datafill, LoadError> {
    let mut listing = Listing::of(folder)?;
    listing.seal = None;
    if !listing.root.is_dir() {
        let help = "put the file in a folder of its own, and name the folder";
        return Err(refusal(
            folder,
            "not-a-folder",
            "only a folder can be sealed",
            help,
        ));
    }
    let datafill = Datafill::parse(Sources::read(&listing)?)?;
    let mut manifest = String::new();
    for file in &listing.files {
        let name = file.relative.to_str();
        let Some(name) = name.filter(|name| !name.contains(['\n', '\r', '\\'])) else {
            let problem = "a manifest cannot hold this name";
            return Err(refusal(&file.name, "bad-name", problem, "rename the file"));
        };
        let sum = hex::encode(Sha256::digest(file.bytes()?));
        manifest += &format!("{sum}  {name}\n");
    }
    replace_manifest(&listing.root, &manifest).map_err(|error| {
        let problem = format!("it cannot be written: {error}");
        refusal(
            &folder.join(SEAL),
            "unwritable",
            &problem,
            "make the folder writable",
        )
    })?;
    Ok(datafill)
}

/// A crash leaves the old manifest or the new one.
fn replace_manifest(folder: &Path, manifest: &str) -> io::Result<()> {
    let mode = Permissions::from_mode(0o666);
    let mut new = tempfile::Builder::new()
        .permissions(mode)
        .tempfile_in(folder)?;
    new.write_all(manifest.as_bytes())?;
    new.as_file().sync_all()?;
    new.persist(folder.join(SEAL))?;
    File::open(folder)?.sync_all()
}

fn refusal(file: &Path, code: &'static str, problem: &str, help: &str) -> LoadError {
    let finding = Finding::of_file(
        &file.to_string_lossy(),
        Severity::Error,
        code,
        problem,
        help,
    );
    LoadError::Unreadable(Box::new(finding))
}
