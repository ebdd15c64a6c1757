//! `erec import`.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use erec::{
    CellId, Digits, Severity,
    unstable::{
        datafill::{Listing, MAX_FILE_BYTES, MAX_TOTAL_BYTES, SEAL, Sources},
        text::printable,
    },
};
use erec_workbench::{
    import::{self, Options, Problem},
    sheet,
    write::{Document, Target},
};

use crate::{
    Answer, Error, Output, Result,
    output::{count, diagnose, named},
};

/// Turn a spreadsheet, or OsmoMSC's configuration, into datafill
///
/// Reads CSV, TSV and xlsx in the layout of UIC O-3151 table 2, and what `erec export` writes.
/// Lists every bad row and writes nothing, or writes datafill that loads. Whatever it mends, makes
/// up or leaves out is a warning.
#[derive(clap::Args)]
pub struct Args {
    /// A sheet or a configuration file, or - for standard input
    file: PathBuf,
    /// The location area of cells that are given by their CI alone
    #[arg(long, value_parser = lac)]
    lac: Option<u16>,
    /// The network's mobile country code [default: the input's, or the placeholder 001]
    #[arg(long, requires = "mnc", value_parser = code)]
    mcc: Option<Digits>,
    /// The network's mobile network code [default: the input's, or the placeholder 01]
    #[arg(long, requires = "mcc", value_parser = code)]
    mnc: Option<Digits>,
    /// A dispatcher's number; repeat it for each [default: the input's, or a placeholder]
    #[arg(long, value_name = "NAME=NUMBER", value_parser = dispatcher)]
    dispatcher: Vec<(String, Digits)>,
    /// Read only this sheet of a workbook [default: all that are visible]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Pad emergency areas to 5 digits with zeros, even where no reference proves them
    #[arg(long)]
    pad_areas: bool,
    /// For OsmoMSC: the location area of one BSC's cells; repeat it for each
    #[arg(long, value_name = "POINT_CODE=LAC", value_parser = bsc_lac)]
    bsc_lac: Vec<(String, u16)>,
    /// Write to a file that ends in .toml, or else to a folder [default: standard output]
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long, requires = "out")]
    force: bool,
    #[command(flatten)]
    headings: Headings,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Other headings in FILE")]
struct Headings {
    /// The column with the cells of origin
    #[arg(long, value_name = "HEADING")]
    origins_column: Option<String>,
    /// The column with the sector identity
    #[arg(long, value_name = "HEADING")]
    sector_column: Option<String>,
    /// The column with the group call area
    #[arg(long, value_name = "HEADING")]
    area_column: Option<String>,
    /// The column with the group ID
    #[arg(long, value_name = "HEADING")]
    group_column: Option<String>,
    /// The column with the group call reference
    #[arg(long, value_name = "HEADING")]
    reference_column: Option<String>,
    /// The column with the area's cells
    #[arg(long, value_name = "HEADING")]
    cells_column: Option<String>,
    /// The column with the dispatchers
    #[arg(long, value_name = "HEADING")]
    dispatchers_column: Option<String>,
    /// The column with the location area of the row's cells
    #[arg(long, value_name = "HEADING")]
    lac_column: Option<String>,
    /// A column with notes; repeat it for each
    #[arg(long, value_name = "HEADING")]
    notes_column: Vec<String>,
    /// The column with any other key of the datafill; repeat it for each
    #[arg(long, value_name = "KEY=HEADING", value_parser = column)]
    column: Vec<(String, String)>,
    /// A column to leave out; repeat it for each
    #[arg(long, value_name = "HEADING")]
    ignore_column: Vec<String>,
}

impl From<Headings> for import::Headings {
    fn from(flags: Headings) -> Self {
        let single = [
            ("origins", flags.origins_column),
            ("sector", flags.sector_column),
            ("area", flags.area_column),
            ("group", flags.group_column),
            ("reference", flags.reference_column),
            ("cells", flags.cells_column),
            ("dispatchers", flags.dispatchers_column),
            ("lac", flags.lac_column),
        ];
        let notes = flags.notes_column.into_iter().map(|it| ("notes", Some(it)));
        let named = single.into_iter().chain(notes);
        let named = named.filter_map(|(key, heading)| Some((key.into(), heading?)));
        Self {
            named: named.chain(flags.column).collect(),
            ignored: flags.ignore_column,
        }
    }
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let (name, input, bytes) = match args.file.to_str() {
        Some("-") => (
            "standard input".into(),
            Path::new("/dev/stdin"),
            sheet::bytes_from(io::stdin()),
        ),
        _ => (
            args.file.to_string_lossy(),
            &*args.file,
            sheet::bytes(&args.file),
        ),
    };
    let unreadable = |why| Error::new(format!("cannot read {name}: {why}"));
    let options = Options {
        lac: args.lac,
        bsc_lacs: args.bsc_lac,
        network: args.mcc.zip(args.mnc),
        numbers: args.dispatcher,
        sheet: args.sheet,
        pad_areas: args.pad_areas,
        headings: args.headings.into(),
    };
    let imported = match import::import(bytes.map_err(unreadable)?, &options) {
        Ok(imported) => imported,
        Err(import::Error::Unreadable(why)) => return Err(unreadable(why)),
        Err(import::Error::Invalid(problems)) => {
            tell(&name, &problems);
            return Err(Error::new(format!("nothing was imported from {name}")));
        }
    };
    tell(&name, &imported.warnings);
    let document = &imported.document;
    let Some(path) = named(args.out.as_deref()) else {
        write!(out, "{}", one_file(document)?);
        return Ok(Answer::Yes);
    };
    let (force, inputs) = (args.force, &[input]);
    save(
        document,
        Target {
            path,
            force,
            inputs,
        },
    )?;
    mention_broken_seals(path);
    let tables = |kind| {
        count(
            document.tables.iter().filter(|t| t.name == kind).count(),
            kind,
        )
    };
    writeln!(
        out,
        "wrote {} ({}); `erec check` tells whether it is safe",
        printable(&path.to_string_lossy()),
        ["cell", "call", "dispatcher"].map(tables).join(", "),
    );
    Ok(Answer::Yes)
}

fn tell(name: &str, problems: &[Problem]) {
    let name = printable(name);
    // Errors come last, where a terminal leaves them in view.
    for severity in [Severity::Warning, Severity::Error] {
        for problem in problems
            .iter()
            .filter(|problem| problem.severity == severity)
        {
            diagnose(format_args!("{severity}: {name}: {problem}"));
        }
    }
}

fn save(document: &Document, target: Target<'_>) -> Result<()> {
    let is_file = (target.path.extension()).is_some_and(|end| end.eq_ignore_ascii_case("toml"));
    if is_file {
        return (target.file(one_file(document)?.as_bytes())).map_err(Error::new);
    }
    let files = document.files("datafill");
    let sizes = files.iter().map(|file| file.text.len() as u64);
    if sizes.clone().sum::<u64>() > MAX_TOTAL_BYTES || sizes.max() > Some(MAX_FILE_BYTES) {
        return Err(Error::new(
            "the datafill is too large for a register to load",
        ));
    }
    target.folder(&files).map_err(Error::new)
}

/// A seal covers the folders below it too, and a new file breaks it as a changed one does.
fn mention_broken_seals(written: &Path) {
    let written = fs::canonicalize(written).unwrap_or_else(|_| written.into());
    for folder in written.ancestors().filter(|it| it.join(SEAL).is_file()) {
        let read = Listing::of(folder).and_then(|listing| Sources::read(&listing));
        if read.is_err_and(|error| error.findings().iter().any(|it| it.code == "seal-broken")) {
            let folder = printable(&folder.to_string_lossy());
            diagnose(format_args!(
                "warning: the seal of {folder} is now broken, so it does not load; run `erec seal` on it again"
            ));
        }
    }
}

fn one_file(document: &Document) -> Result<String> {
    let text = Some(document.text()).filter(|text| text.len() as u64 <= MAX_FILE_BYTES);
    text.ok_or_else(|| Error::new("the datafill is too large for one file; give --out a folder"))
}

type Parsed<T> = std::result::Result<T, String>;

fn lac(text: &str) -> Parsed<u16> {
    let lac = text
        .parse()
        .map_err(|_| "a LAC is 1 to 65535, in decimal")?;
    CellId::new(lac, 0)
        .map(CellId::lac)
        .map_err(|why| why.to_string())
}

fn code(text: &str) -> Parsed<Digits> {
    let digits = text.parse().ok().filter(|_| text.len() <= 3);
    digits.ok_or_else(|| "it has up to 3 digits".into())
}

fn dispatcher(text: &str) -> Parsed<(String, Digits)> {
    let (name, number) = text.rsplit_once('=').ok_or("write it as D1=71001001")?;
    let number = (number.strip_prefix('+')).map_or(number.into(), |rest| format!("00{rest}"));
    let number = number.parse::<Digits>().map_err(|why| why.to_string())?;
    Ok((name.into(), number))
}

fn column(text: &str) -> Parsed<(String, String)> {
    let (key, heading) = text.split_once('=').ok_or("write it as priority=Vorrang")?;
    Ok((key.into(), heading.into()))
}

fn bsc_lac(text: &str) -> Parsed<(String, u16)> {
    let (code, number) = text.rsplit_once('=').ok_or("write it as 0.24.1=5")?;
    Ok((code.into(), lac(number)?))
}
