//! What cannot be judged from a datafill, and which key would allow it.

use erec::unstable::text::quoted;
use erec_railway::{Gap, Lack, Railway};

use crate::{sets::sorted, words::named};

/// Something that a verdict does not cover.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Unchecked {
    /// What is not known, and why.
    pub message: String,
    /// The key of `[[cell]]`, or column of a sheet, that would tell.
    pub needs: &'static str,
    /// How many cells lack it.
    pub cells: usize,
}

pub(crate) fn of(railway: &Railway<'_>) -> Vec<Unchecked> {
    let (datafill, gaps) = (railway.calls.datafill, &railway.track.gaps);
    let no_lines = gaps.iter().any(|gap| gap.lack == Lack::AnyLines);
    let describe = |gap: &Gap, what: &str, needs| {
        let why = match gap.lack {
            Lack::AnyNeighbours | Lack::AnyLines | Lack::AnyJunctions => {
                format!("no cell has `{needs}`")
            }
            _ => format!("`{needs}` is missing in {}", gap.places(datafill)),
        };
        Unchecked {
            message: format!("{what}: {why}"),
            needs,
            cells: gap.cells.len(),
        }
    };
    let mut all = Vec::from_iter(gaps.iter().filter_map(|gap| {
        Some(match gap.lack {
            Lack::Traffic => return None,
            Lack::Lines | Lack::LineSectors if no_lines => return None,
            Lack::AnyNeighbours | Lack::Neighbours => describe(
                gap,
                "whether calls reach the trains in the next cell",
                "neighbours",
            ),
            Lack::AnyLines | Lack::Lines => {
                describe(gap, "whether calls follow the caller's line", "lines")
            }
            Lack::LineSectors => describe(
                gap,
                "whether the trains of the caller's line have his sector",
                "line_sectors",
            ),
            Lack::AnyJunctions => describe(
                gap,
                "whether calls stop the trains of lines that meet the caller's",
                "junctions",
            ),
        })
    }));
    all.extend(broken_lines(railway));
    let is_unattended = |&cell: &usize| {
        let it = &datafill.cells[cell];
        it.controllers.is_empty()
            && it.id.plmn().is_none()
            && !railway.track.in_cell(cell).is_empty()
    };
    let cells = Vec::from_iter((0..datafill.cells.len()).filter(is_unattended));
    if !cells.is_empty() {
        let gap = Gap {
            lack: Lack::Traffic,
            cells,
        };
        all.push(describe(
            &gap,
            "whether the right controllers are called",
            "controllers",
        ));
    }
    all
}

/// A line in several pieces may run where there are no cells, or may have lost a neighbour.
fn broken_lines(railway: &Railway<'_>) -> Option<Unchecked> {
    let (track, cells) = (&railway.track, &railway.calls.datafill.cells);
    // A cell without neighbours is a gap of its own.
    let is_given = |&one: &usize| {
        let cell = track.stretches[one].cell;
        !cells[cell].lines.is_empty() && !track.neighbours[cell].is_empty()
    };
    let firsts = sorted(track.pieces.iter().copied())
        .into_iter()
        .filter(is_given);
    let mut pieces = Vec::from_iter(firsts.map(|one| track.stretches[one].line));
    pieces.sort_unstable();
    let broken = Vec::from_iter(pieces.chunk_by(PartialEq::eq).filter(|all| all.len() > 1));
    let lines = named(
        "line",
        broken.iter().map(|all| quoted(&track.lines[all[0]])),
    );
    (!broken.is_empty()).then(|| Unchecked {
        message: format!(
            "whether calls reach across the gaps in {lines}: no `neighbours` join the pieces"
        ),
        needs: "neighbours",
        cells: broken.iter().map(|all| all.len()).sum(),
    })
}
