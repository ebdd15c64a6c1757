//! `erec plan`.

use std::path::{Path, PathBuf};

use erec::{Plmn, unstable::datafill::printable};
use erec_workbench::{
    plan::{self, Columns, Options, Plan},
    write::Target,
};

use crate::{
    Answer, Error, Output, Result,
    output::{count, diagnose},
};

/// How many doubts about the input are shown.
const NOTES_SHOWN: usize = 20;

/// Write datafill for a railway from a list of its operating points
///
/// Lays synthetic cells along the track, or takes your own. Lines that share a cell get different
/// sector digits, and every cell gets 299, 599 and 200 with one cell of cover around it.
#[derive(clap::Args)]
pub struct Args {
    /// CSV, TSV or xlsx with the columns line, km, lat and lon, and perhaps code, name and controller
    points: PathBuf,
    /// The folder to write the datafill into
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The distance between cells; with --cells, how far a cell reaches
    #[arg(long, value_name = "KM", default_value_t = 7.0, value_parser = spacing)]
    spacing: f64,
    /// Your own cells: the columns cell (or lac and ci), lat and lon, and perhaps name
    #[arg(long, value_name = "FILE")]
    cells: Option<PathBuf>,
    /// The network's mobile country code; the default is that of test networks
    #[arg(long, default_value = "001", value_parser = code)]
    mcc: String,
    /// The network's mobile network code
    #[arg(long, default_value = "01", value_parser = code)]
    mnc: String,
    /// Replace the files of an earlier plan
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    headings: Headings,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Other headings in POINTS")]
struct Headings {
    /// The column with the line's name or number
    #[arg(long, value_name = "HEADING")]
    line_column: Option<String>,
    /// The column with the chainage
    #[arg(long, value_name = "HEADING")]
    km_column: Option<String>,
    /// The column with the point's code, which joins lines
    #[arg(long, value_name = "HEADING")]
    code_column: Option<String>,
    /// The column with the point's name
    #[arg(long, value_name = "HEADING")]
    name_column: Option<String>,
    /// The column with the latitude
    #[arg(long, value_name = "HEADING")]
    lat_column: Option<String>,
    /// The column with the longitude
    #[arg(long, value_name = "HEADING")]
    lon_column: Option<String>,
    /// The column with the controller of the track there
    #[arg(long, value_name = "HEADING")]
    controller_column: Option<String>,
}

fn spacing(text: &str) -> std::result::Result<f64, String> {
    let km = erec_workbench::sheet::decimal(text).filter(|km| plan::SPACING_KM.contains(km));
    let (least, most) = plan::SPACING_KM.into_inner();
    km.ok_or(format!("write kilometres, from {least} to {most}"))
}

/// Kept as text: an MNC's leading zero counts.
fn code(text: &str) -> std::result::Result<String, &'static str> {
    let fits = (1..=3).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit());
    fits.then(|| text.into()).ok_or("write up to 3 digits")
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let in_file =
        |path: &Path, error: plan::Error| Error::new(format!("{}: {error}", path.display()));
    let number = |text: &str| text.parse().map_err(Error::new);
    let read_cells = |path: &PathBuf| plan::read_cells(path).map_err(|error| in_file(path, error));
    let options = Options {
        plmn: Plmn::new(number(&args.mcc)?, number(&args.mnc)?).map_err(Error::new)?,
        mnc_digits: args.mnc.len().max(2),
        spacing_km: args.spacing,
        cells: args.cells.as_ref().map(read_cells).transpose()?,
    };
    let columns = Columns {
        line: args.headings.line_column,
        km: args.headings.km_column,
        code: args.headings.code_column,
        name: args.headings.name_column,
        lat: args.headings.lat_column,
        lon: args.headings.lon_column,
        controller: args.headings.controller_column,
    };
    let plan = plan::read_points(&args.points, &columns)
        .and_then(|points| plan::plan(&points, &options))
        .map_err(|error| in_file(&args.points, error))?;
    let inputs = Vec::from_iter(
        [&args.points]
            .into_iter()
            .chain(&args.cells)
            .map(PathBuf::as_path),
    );
    let target = Target {
        path: &args.out,
        force: args.force,
        inputs: &inputs,
    };
    target.folder(&plan.files).map_err(Error::new)?;

    for note in plan.notes.iter().take(NOTES_SHOWN) {
        diagnose(format_args!("warning: {}", printable(note)));
    }
    if plan.notes.len() > NOTES_SHOWN {
        diagnose(format_args!(
            "warning: and {} more",
            plan.notes.len() - NOTES_SHOWN
        ));
    }
    print(&plan, &options, &args.out, out);
    Ok(Answer::Yes)
}

fn print(plan: &Plan, options: &Options, folder: &Path, out: &mut Output) {
    out.row(
        "track",
        format!(
            "{}, {}",
            count(plan.lines, "line"),
            count(plan.junctions, "junction")
        ),
    );
    out.row(
        "cells",
        format!(
            "{}, of which {} with several lines",
            plan.cells, plan.shared_cells
        ),
    );
    out.row("calls", plan.calls);
    for fallback in &plan.fallbacks {
        let (cell, name, lines) = (fallback.cell, &fallback.name, fallback.lines.join(", "));
        out.row(
            "sector 0",
            format!("cell {cell} ({name}) has no digit left for {lines}"),
        );
    }
    out.row(
        "wrote",
        format!(
            "{} in {}",
            count(plan.files.len(), "file"),
            folder.display()
        ),
    );
    match options.cells {
        Some(_) => writeln!(
            out,
            "Each cell is taken to serve the track that is nearest to it."
        ),
        None => writeln!(
            out,
            "The cells are synthetic: laid about {} km apart, with no radio planning.",
            options.spacing_km
        ),
    }
    writeln!(out, "Areas and dispatchers' numbers are invented.");
}
