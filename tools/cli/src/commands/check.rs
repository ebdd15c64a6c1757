//! `erec check`.

use std::path::PathBuf;

use erec::{
    Finding, LoadError, Severity,
    unstable::datafill::{Datafill, printable},
};

use crate::{Answer, Output, Result, findings, load, output::count};

/// List a datafill's errors and warnings
///
/// Loads and compiles it as a register would. Exits 1 if it has errors, and 2 if it cannot be read.
#[derive(clap::Args)]
pub struct Args {
    /// A TOML file, or a folder of them
    datafill: PathBuf,
    /// Exit 1 on warnings too
    #[arg(long)]
    strict: bool,
    /// Compile the tables of this MSC, in place of the datafill's default one
    #[arg(long, value_name = "NAME")]
    msc: Option<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let (found, contents) = match Datafill::load(&args.datafill) {
        Ok(datafill) => (compile(&datafill, &args), Some(contents(&datafill))),
        Err(LoadError::Invalid(found)) => (found, None),
        Err(unreadable) => {
            if args.json {
                out.json(&findings::Json::new(unreadable.findings()));
            }
            return Err(unreadable.into());
        }
    };
    let is_error = |finding: &&Finding| finding.severity == Severity::Error;
    let errors = found.iter().filter(is_error).count();
    let warnings = found.len() - errors;
    if args.json {
        out.json(&findings::Json::new(&found));
    } else {
        findings::to_stdout(&found, out);
        writeln!(
            out,
            "{}: {}, {}{}",
            printable(&args.datafill.to_string_lossy()),
            count(errors, "error"),
            count(warnings, "warning"),
            contents.unwrap_or_default(),
        );
    }
    Ok((errors == 0 && (warnings == 0 || !args.strict)).into())
}

/// The datafill's warnings, and what compiling it finds.
fn compile(datafill: &Datafill, args: &Args) -> Vec<Finding> {
    let mut found = datafill.warnings.clone();
    if let Err(error) = load::register(datafill, args.msc.as_deref()) {
        found.extend_from_slice(error.findings());
        datafill.sources.sort(&mut found);
    }
    found
}

fn contents(datafill: &Datafill) -> String {
    format!(
        " ({}, {}, {}, {})",
        count(datafill.cells.len(), "cell"),
        count(datafill.calls.len(), "call"),
        count(datafill.dispatchers.len(), "dispatcher"),
        count(datafill.rules.len(), "rule"),
    )
}
