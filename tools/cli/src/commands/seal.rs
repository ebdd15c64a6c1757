//! `erec seal`.

use std::path::PathBuf;

use erec::unstable::datafill::{SEAL, printable, seal};

use crate::{Answer, Output, Result, load, output::count};

/// Write a checksum manifest, so that a half-copied datafill never loads
///
/// A sealed folder loads only while its files match the manifest. Seal it again after each edit.
#[derive(clap::Args)]
pub struct Args {
    /// The datafill's folder
    dir: PathBuf,
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let datafill = seal(&args.dir)?;
    load::mention_warnings(&datafill);
    let files = count(datafill.sources.files.len(), "file");
    let manifest = printable(&args.dir.join(SEAL).to_string_lossy());
    writeln!(out, "sealed {files} in {manifest}");
    Ok(Answer::Yes)
}
