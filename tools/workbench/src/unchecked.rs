//! What cannot be judged from a datafill, and which key would allow it.

use erec_railway::{Gap, Lack, Railway};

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
