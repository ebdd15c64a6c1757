//! `erec broadcast`.

mod previous;

use std::{io::Write, path::PathBuf};

use erec::{
    CellId,
    unstable::{
        datafill::{Cell, Datafill},
        text::printable,
    },
};
use erec_node::{
    broadcast::{self, Cycle},
    codec::{Page, SectorList},
};
use erec_railway::cell_sectors;
use erec_workbench::{sheet::protect, write::Target};
use serde::Serialize;

use super::export::Separator;
use crate::{
    Answer, Error, Output, Result, hex, load,
    output::{diagnose, named},
};

/// Print each cell's validation page, for a cell broadcast centre
///
/// A mobile drops any sector that its cell does not broadcast (UIC O-3151 §4.6). The pages come from
/// the register's own datafill, one for each cell of its network, as CSV or JSON.
#[derive(clap::Args)]
pub struct Args {
    /// A TOML file, or a folder of them
    datafill: PathBuf,
    /// Repeat each page every N times 1.883 s: 1 to 1024
    #[arg(long, value_name = "N", default_value = "5")]
    cycle: Cycle,
    /// The output that is on the air, so that every changed list gets another update number
    #[arg(long, value_name = "FILE")]
    previous: Option<PathBuf>,
    /// Print one JSON object a cell
    #[arg(long, conflicts_with_all = ["separator", "raw"])]
    json: bool,
    /// What stands between fields
    #[arg(long, value_enum, default_value_t = Separator::Comma)]
    separator: Separator,
    /// CSV for a program: no byte order mark, and no apostrophe before digits
    #[arg(long)]
    raw: bool,
    /// Write to this file [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long, requires = "out")]
    force: bool,
}

/// One cell's line. Its sectors are a list in JSON, and digits in CSV.
#[derive(Serialize)]
struct Row<Sectors> {
    cell: String,
    mcc: u16,
    mnc: u16,
    lac: u16,
    ci: u16,
    name: Option<String>,
    bsc: Option<String>,
    sectors: Sectors,
    message_id: u16,
    serial_number: u16,
    update_number: u8,
    scheme: u8,
    cycle: u16,
    cycle_ms: u128,
    text: String,
    page: String,
}

impl<Sectors> Row<Sectors> {
    fn new(datafill: &Datafill, cell: &Cell, page: Page, cycle: Cycle, sectors: Sectors) -> Self {
        Self {
            cell: cell.id.to_string(),
            mcc: datafill.network.plmn.mcc(),
            mnc: datafill.network.plmn.mnc(),
            lac: cell.id.lac(),
            ci: cell.id.ci(),
            name: cell.name.clone(),
            bsc: cell.bsc.clone(),
            sectors,
            message_id: Page::MESSAGE_ID,
            serial_number: page.serial,
            update_number: page.update_number(),
            scheme: Page::SCHEME,
            cycle: cycle.multiplier(),
            cycle_ms: cycle.period().as_millis(),
            text: page.text(),
            page: hex::encode(page.encode()),
        }
    }
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let datafill = load::datafill(&args.datafill)?;
    let previous = args.previous.as_deref().map(previous::read).transpose()?;
    let on_air = |cell: CellId| previous.as_ref()?.get(&cell).copied();
    let cells = datafill.cells.iter().zip(
        cell_sectors(&datafill)
            .into_iter()
            .map(SectorList::from_iter),
    );
    let own = cells.filter(|(cell, _)| cell.id.plmn().is_none());
    let mut pages: Vec<_> = own
        .map(|(cell, sectors)| (cell, broadcast::page(sectors, on_air(cell.id))))
        .collect();
    pages.sort_unstable_by_key(|(cell, _)| cell.id);
    if pages.is_empty() {
        return Err(Error::new(format!(
            "{} has no cell of its own network",
            datafill.sources.name
        )));
    }
    if !args.cycle.is_recommended() {
        let seconds = args.cycle.period().as_secs_f64();
        diagnose(format_args!(
            "warning: the cycle is {seconds:.3} s; O-3151 §4.6 g recommends at most 10 s"
        ));
    }
    let bytes = match args.json {
        true => json(&args, &datafill, &pages).map_err(Error::new)?,
        false => csv(&args, &datafill, &pages).map_err(Error::new)?,
    };
    let Some(path) = named(args.out.as_deref()) else {
        // `Output` keeps a failure for the end.
        _ = out.write_all(&bytes);
        return Ok(Answer::Yes);
    };
    let inputs = [Some(&*args.datafill), args.previous.as_deref()];
    let (force, inputs) = (args.force, &Vec::from_iter(inputs.into_iter().flatten()));
    Target {
        path,
        force,
        inputs,
    }
    .file(&bytes)
    .map_err(Error::new)?;
    writeln!(out, "wrote {}", printable(&path.to_string_lossy()));
    Ok(Answer::Yes)
}

fn json(args: &Args, datafill: &Datafill, pages: &[(&Cell, Page)]) -> serde_json::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for &(cell, page) in pages {
        let row = Row::<SectorList>::new(datafill, cell, page, args.cycle, page.sectors);
        serde_json::to_writer(&mut bytes, &row)?;
        bytes.push(b'\n');
    }
    Ok(bytes)
}

fn csv(args: &Args, datafill: &Datafill, pages: &[(&Cell, Page)]) -> csv::Result<Vec<u8>> {
    let mark = if args.raw { "" } else { "\u{FEFF}" };
    let mut writer = csv::WriterBuilder::new()
        .delimiter(args.separator as u8)
        .terminator(csv::Terminator::CRLF)
        .from_writer(Vec::from(mark));
    for &(cell, page) in pages {
        let digits: String = page.sectors.iter().map(|it| it.to_string()).collect();
        let mut row = Row::new(datafill, cell, page, args.cycle, digits);
        // A name may be a formula, so it is guarded even for a program.
        let names = row.name.iter_mut().chain(&mut row.bsc);
        let digits = [&mut row.cell, &mut row.text, &mut row.page];
        for field in names.chain(digits.into_iter().filter(|_| !args.raw)) {
            *field = protect(&printable(field));
        }
        writer.serialize(row)?;
    }
    Ok(writer.into_inner().map_err(|error| error.into_error())?)
}
