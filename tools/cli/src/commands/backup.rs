//! `erec backup`.

use std::path::PathBuf;

use erec::unstable::text::printable;
use erec_node_store::{
    Location,
    backup::{self, Contents},
};

use crate::{Answer, Error, Output, Result, output::count};

/// Take a backup of a node's SQLite database, which may be in use
///
/// The backup holds all that the node had answered when the command started. It has mode 0600.
#[derive(clap::Args)]
pub struct Args {
    /// The node's SQLite file
    // Not parsed by clap, whose errors would show the password of a URL.
    #[arg(long, value_name = "FILE")]
    db: String,
    /// The backup to write, which must not exist
    backup: PathBuf,
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let contents = backup::take(&sqlite_file(&args.db)?, &args.backup).map_err(Error::new)?;
    let name = printable(&args.backup.to_string_lossy());
    writeln!(out, "wrote {name}: {}", summary(&contents));
    Ok(Answer::Yes)
}

pub(super) fn sqlite_file(db: &str) -> Result<PathBuf> {
    match db.parse() {
        Ok(Location::Sqlite(path)) => Ok(path),
        _ => Err(Error::new(
            "--db must name an SQLite file; for PostgreSQL, use pg_dump and pg_restore",
        )),
    }
}

pub(super) fn summary(contents: &Contents) -> String {
    let counts = [
        count(contents.numbers, "number"),
        count(contents.mobiles, "mobile"),
        count(contents.confirmations, "confirmation"),
    ];
    counts.join(", ")
}
