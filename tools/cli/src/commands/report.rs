//! `erec report`.

use std::path::PathBuf;

use erec::unstable::{datafill::Datafill, text::printable};
use erec_workbench::{
    report::{self, Report},
    write::Target,
};

use crate::{Answer, Error, Output, Result, output::count};

/// Write a page with a map of who hears each call
///
/// One HTML file that works offline. Findings are listed on it, and do not change the exit status.
#[derive(clap::Args)]
pub struct Args {
    /// A TOML file, or a folder of them
    datafill: PathBuf,
    /// The page to write; an earlier report there is replaced
    #[arg(long, value_name = "FILE.html")]
    out: PathBuf,
    /// Answer as this MSC, in place of the datafill's default one
    #[arg(long, value_name = "NAME")]
    msc: Option<String>,
    /// Replace a file that is not a report
    #[arg(long)]
    force: bool,
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let name = printable(&args.out.to_string_lossy());
    // In the datafill's folder it would be read as datafill, and stop it from loading.
    if name.to_lowercase().ends_with(".toml") {
        return Err(Error::new(format!(
            "{name} is a name for datafill, so nothing was written; name a file that ends in .html"
        )));
    }
    let datafill = Datafill::load(&args.datafill)?;
    let page = Report::new(&datafill, args.msc.as_deref()).map_err(|error| match error {
        report::Error::Compile(error) => error.into(),
        report::Error::Page(error) => Error::new(error),
    })?;
    let target = Target {
        path: &args.out,
        force: args.force || report::is_report(&args.out),
        inputs: &[&args.datafill],
    };
    target.file(page.html.as_bytes()).map_err(Error::new)?;
    writeln!(
        out,
        "wrote {name}: {}, {}, {}",
        count(datafill.cells.len(), "cell"),
        count(datafill.calls.len(), "call"),
        count(page.findings, "finding"),
    );
    Ok(Answer::Yes)
}
