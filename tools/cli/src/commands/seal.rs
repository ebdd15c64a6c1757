//! `erec seal`.

use std::{collections::BTreeSet, path::PathBuf};

use erec::unstable::{datafill::SEAL, text::printable};
use erec_workbench::{safety, seal::seal};

use crate::{
    Answer, Output, Result, load,
    output::{count, list},
};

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
    let open = safety::check(&datafill);
    if !open.is_empty() {
        let codes = BTreeSet::from_iter(open.iter().map(|one| one.finding.code));
        let (findings, codes) = (count(open.len(), "open safety finding"), list(codes, ", "));
        writeln!(
            out,
            "warning: it has {findings} ({codes}); `erec check` lists them"
        );
    }
    let files = count(datafill.sources.files.len(), "file");
    let manifest = printable(&args.dir.join(SEAL).to_string_lossy());
    writeln!(out, "sealed {files} in {manifest}");
    Ok(Answer::Yes)
}
