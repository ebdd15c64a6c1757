//! `erec plan`.

use std::path::{Path, PathBuf};

use erec::{
    Plmn,
    unstable::{datafill::Datafill, text::printable},
};
use erec_workbench::{
    plan::{self, CellColumns, Columns, Kept, Options, Plan},
    write::Target,
};

use crate::{
    Answer, Error, Output, Result, load,
    output::{count, diagnose},
};

/// How many doubts about the input are shown.
const NOTES_SHOWN: usize = 20;

/// Write datafill for a railway from a list of its operating points
///
/// Lays synthetic cells along the track, or takes your own. Lines that share radio but not track get
/// different sector digits, and every cell gets 299, 599 and 200 with one cell of cover around it.
#[derive(clap::Args)]
pub struct Args {
    /// CSV, TSV, xlsx or GeoJSON with the columns line, km, lat and lon, and perhaps code, name and controller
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
    /// The network's mobile country code [default: that of --keep or --cells, or 001]
    #[arg(long, value_parser = code)]
    mcc: Option<String>,
    /// The network's mobile network code [default: that of --keep or --cells, or 01]
    #[arg(long, value_parser = code)]
    mnc: Option<String>,
    /// Hold the cells, references, digits and dispatchers' numbers of an earlier plan still
    #[arg(long, value_name = "OLD")]
    keep: Option<PathBuf>,
    /// Spare the lines that meet the caller's too, although their trains are at risk
    #[arg(long)]
    spare_junctions: bool,
    /// Replace the files of an earlier plan
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    headings: Headings,
    #[command(flatten)]
    cell_headings: CellHeadings,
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
    /// The column with both latitude and longitude
    #[arg(long, value_name = "HEADING")]
    position_column: Option<String>,
    /// The column with the controller of the track there
    #[arg(long, value_name = "HEADING")]
    controller_column: Option<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Other headings in the list of cells")]
struct CellHeadings {
    /// The column with the cell, as LAC-CI
    #[arg(long, value_name = "HEADING", requires = "cells")]
    cell_column: Option<String>,
    /// The column with the location area code
    #[arg(long, value_name = "HEADING", requires = "cells")]
    lac_column: Option<String>,
    /// The column with the cell identity
    #[arg(long, value_name = "HEADING", requires = "cells")]
    ci_column: Option<String>,
    /// The column with the mobile country code
    #[arg(long, value_name = "HEADING", requires = "cells")]
    mcc_column: Option<String>,
    /// The column with the mobile network code
    #[arg(long, value_name = "HEADING", requires = "cells")]
    mnc_column: Option<String>,
    /// The column with the cell's name
    #[arg(long, value_name = "HEADING", requires = "cells")]
    cell_name_column: Option<String>,
    /// The column with the latitude
    #[arg(long, value_name = "HEADING", requires = "cells")]
    cell_lat_column: Option<String>,
    /// The column with the longitude
    #[arg(long, value_name = "HEADING", requires = "cells")]
    cell_lon_column: Option<String>,
    /// The column with both latitude and longitude
    #[arg(long, value_name = "HEADING", requires = "cells")]
    cell_position_column: Option<String>,
}

impl Headings {
    fn columns(self) -> Columns {
        Columns {
            line: self.line_column,
            km: self.km_column,
            code: self.code_column,
            name: self.name_column,
            lat: self.lat_column,
            lon: self.lon_column,
            position: self.position_column,
            controller: self.controller_column,
        }
    }
}

impl CellHeadings {
    fn columns(self) -> CellColumns {
        CellColumns {
            cell: self.cell_column,
            lac: self.lac_column,
            ci: self.ci_column,
            mcc: self.mcc_column,
            mnc: self.mnc_column,
            name: self.cell_name_column,
            lat: self.cell_lat_column,
            lon: self.cell_lon_column,
            position: self.cell_position_column,
        }
    }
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

/// The network that the flags or the old plan give, and the digits of its MNC.
fn network(args: &Args, old: Option<&Datafill>) -> Result<(Option<Plmn>, usize)> {
    let old = old.map(|old| &old.network);
    let old = old.filter(|old| (old.plmn.mcc(), old.plmn.mnc()) != (1, 1));
    let digits = args.mnc.as_ref().map(String::len);
    let digits = digits.or(old.map(|old| old.mnc_digits as usize));
    let code = |flag: &Option<String>, kept: Option<u16>| {
        flag.as_ref().and_then(|text| text.parse().ok()).or(kept)
    };
    let plmn = match (
        code(&args.mcc, old.map(|old| old.plmn.mcc())),
        code(&args.mnc, old.map(|old| old.plmn.mnc())),
    ) {
        (None, None) => None,
        (mcc, mnc) => Some(Plmn::new(mcc.unwrap_or(1), mnc.unwrap_or(1)).map_err(Error::new)?),
    };
    Ok((plmn, digits.unwrap_or(2).max(2)))
}

/// Runs a step that concerns one file, and shows its doubts whether or not it fails.
fn in_file<T>(
    path: &Path,
    errors: &mut Vec<String>,
    step: impl FnOnce(&mut Vec<String>) -> std::result::Result<T, plan::Error>,
) -> Option<T> {
    let mut notes = Vec::new();
    let result = step(&mut notes);
    let located = |text: &String| printable(&format!("{}: {text}", path.display()));
    for note in notes.iter().take(NOTES_SHOWN) {
        diagnose(format_args!("warning: {}", located(note)));
    }
    if notes.len() > NOTES_SHOWN {
        diagnose(format_args!(
            "warning: and {} more",
            notes.len() - NOTES_SHOWN
        ));
    }
    result
        .map_err(|error| errors.extend(error.reasons.iter().map(located)))
        .ok()
}

/// Shows all errors but the last, which ends the command.
fn failure(mut errors: Vec<String>) -> Error {
    let last = errors.pop().unwrap_or_default();
    for error in errors {
        diagnose(format_args!("error: {error}"));
    }
    Error::new(last)
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let old = args.keep.as_deref().map(load::datafill).transpose()?;
    let (plmn, mnc_digits) = network(&args, old.as_ref())?;
    let mut errors = Vec::new();
    let points = in_file(&args.points, &mut errors, |notes| {
        plan::read_points(&args.points, &args.headings.columns(), notes)
    });
    let cells = args.cells.as_ref().and_then(|path| {
        in_file(path, &mut errors, |notes| {
            plan::read_cells(path, &args.cell_headings.columns(), plmn, notes)
        })
    });
    let Some(points) = points.filter(|_| errors.is_empty()) else {
        return Err(failure(errors));
    };
    let options = Options {
        plmn: cells.as_ref().map_or(plmn, |list| list.plmn),
        mnc_digits,
        spacing_km: args.spacing,
        cells: cells.map(|list| list.sites),
        spare_junctions: args.spare_junctions,
        keep: old.as_ref().map(Kept::new).unwrap_or_default(),
    };
    let plan = in_file(&args.points, &mut errors, |notes| {
        plan::plan(&points, &options).inspect(|plan| notes.clone_from(&plan.notes))
    });
    let plan = plan.ok_or_else(|| failure(errors))?;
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
    if options.spare_junctions && plan.junctions > 0 {
        writeln!(
            out,
            "A line's call spares the lines that meet it: `erec check` names the trains at risk."
        );
    }
    writeln!(out, "Areas and dispatchers' numbers are invented.");
}
