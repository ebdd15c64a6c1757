//! From a railway's operating points to datafill.
//!
//! The points become `track`, along which `layout` puts cells. Lines that
//! share radio but not track get sector `digits`, and `datafill` writes the calls.

mod cell;
mod datafill;
mod digits;
mod doubts;
mod error;
mod geo;
mod input;
mod keep;
mod layout;
mod options;
mod sites;
mod track;

use erec::CellId;

use crate::write::File;
pub use cell::MAX_CELLS;
pub use error::Error;
pub use input::{CellColumns, CellList, Columns, Point, Site, read_cells, read_points};
pub use keep::Kept;
pub use options::{Options, SPACING_KM};

/// A planned network.
#[derive(Debug)]
pub struct Plan {
    /// The datafill.
    pub files: Vec<File>,
    /// How many lines have track.
    pub lines: usize,
    /// How many points lie on several lines.
    pub junctions: usize,
    /// How many cells there are.
    pub cells: usize,
    /// How many of them carry several lines.
    pub shared_cells: usize,
    /// How many calls there are.
    pub calls: usize,
    /// Where nine digits did not do.
    pub fallbacks: Vec<Fallback>,
    /// What was doubtful in the input, and what was done about it.
    pub notes: Vec<String>,
}

/// A cell in which some lines have sector 0 for want of a digit.
#[derive(Debug)]
pub struct Fallback {
    /// The cell.
    pub cell: CellId,
    /// Its name.
    pub name: String,
    /// The lines without a digit.
    pub lines: Vec<String>,
}

/// Plans 299, 599 and 200 for every cell. The order of `points` does not matter.
///
/// # Errors
/// The spacing is out of range, no point has a position, or there are too many cells.
pub fn plan(points: &[Point], options: &Options) -> Result<Plan, Error> {
    if !SPACING_KM.contains(&options.spacing_km) {
        let (least, most) = SPACING_KM.into_inner();
        return Err(Error::new(format!(
            "the spacing must be from {least} to {most} km"
        )));
    }
    let mut notes = Vec::new();
    let track = track::Track::new(points, options.spacing_km, &mut notes)?;
    let mut cells = layout::cells(&track, options, &mut notes)?;
    if track.junctions.is_empty() && cells.iter().any(cell::Cell::is_shared) {
        notes.push("no code is on two lines, so no line is taken to meet another: a call on one spares the trains of all others".into());
    }
    options.keep.note_lost(&cells, &mut notes);
    options.keep.recall_digits(&track, &mut cells);
    match options.spare_junctions {
        true => digits::by_line::assign(&mut cells),
        false => digits::by_risk::assign(&mut cells),
    }
    let fallbacks = cells.iter().filter_map(|cell| {
        let lines: Vec<_> = cell
            .without_digit()
            .map(|line| track.lines[line].name.into())
            .collect();
        (!lines.is_empty()).then(|| Fallback {
            cell: cell.id,
            name: cell.name.clone(),
            lines,
        })
    });
    let (files, calls) = datafill::write(&track, &cells, options);
    Ok(Plan {
        files,
        lines: track.lines.len(),
        junctions: track.junctions.len(),
        cells: cells.len(),
        shared_cells: cells.iter().filter(|cell| cell.is_shared()).count(),
        calls,
        fallbacks: fallbacks.collect(),
        notes,
    })
}
