//! `erec export`.

use std::{io::Write, path::PathBuf};

use erec::unstable::text::printable;
use erec_workbench::{export::export, write::Target};

use crate::{
    Answer, Error, Output, Result, load,
    output::{diagnose, named},
};

/// Write a datafill as CSV, for a spreadsheet
///
/// The calls come first, in the layout of UIC O-3151 table 2, and all other tables below them. An
/// apostrophe guards each field that a spreadsheet would run or change. `erec import` reads it back.
#[derive(clap::Args)]
pub struct Args {
    /// A TOML file, or a folder of them
    datafill: PathBuf,
    /// What stands between fields; where decimals have a comma, Excel expects a semicolon
    #[arg(long, value_enum, default_value_t = Separator::Comma)]
    separator: Separator,
    /// Write to this file [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long, requires = "out")]
    force: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
#[repr(u8)]
pub enum Separator {
    #[value(alias = ",")]
    Comma = b',',
    #[value(alias = ";")]
    Semicolon = b';',
    Tab = b'\t',
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let extension = args.out.as_ref().and_then(|path| path.extension());
    if let Some(end) = extension.map(|end| end.to_string_lossy().to_lowercase())
        && ["xlsx", "xls", "ods", "toml"].contains(&end.as_str())
    {
        return Err(Error::new(format!(
            "export writes CSV, not {end}; name a .csv file"
        )));
    }
    let datafill = load::datafill(&args.datafill)?;
    let sheet = export(&datafill, args.separator as u8).map_err(Error::new)?;
    for warning in &sheet.warnings {
        diagnose(format_args!("warning: {warning}"));
    }
    match named(args.out.as_deref()) {
        Some(path) => {
            let (force, inputs) = (args.force, &[&*args.datafill]);
            let target = Target {
                path,
                force,
                inputs,
            };
            target.file(&sheet.csv).map_err(Error::new)?;
            writeln!(out, "wrote {}", printable(&path.to_string_lossy()));
        }
        // `Output` keeps a failure for the end.
        None => _ = out.write_all(&sheet.csv),
    }
    Ok(Answer::Yes)
}
