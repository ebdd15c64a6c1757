//! `erec restore`.

use std::path::{Path, PathBuf};

use erec::unstable::text::printable;
use erec_node_store::backup;

use super::backup::{sqlite_file, summary};
use crate::{Answer, Error, Output, Result, output::diagnose};

/// Put a backup in the place of a stopped node's SQLite database
///
/// The backup is checked first, and the database that it replaces is kept as FILE.replaced-N.
#[derive(clap::Args)]
pub struct Args {
    /// The node's SQLite file, made if it is missing
    // Not parsed by clap, whose errors would show the password of a URL.
    #[arg(long, value_name = "FILE")]
    db: String,
    /// What `erec backup` wrote
    backup: PathBuf,
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let name = |path: &Path| printable(&path.to_string_lossy());
    let db = sqlite_file(&args.db)?;
    let restored = backup::restore(&args.backup, &db).map_err(Error::new)?;
    if !restored.had_checksum {
        diagnose(format_args!(
            "warning: {} has no checksum from `erec backup`, so only its structure was checked",
            name(&args.backup)
        ));
    }
    let contents = summary(&restored.contents);
    writeln!(out, "restored {}: {contents}", name(&db));
    if let Some(kept) = restored.kept {
        writeln!(out, "what it held before is in {}", name(&kept));
    }
    Ok(Answer::Yes)
}
