//! Stretches, and where track leads from each.

use std::ops::Range;

use erec::{Sector, unstable::datafill::CellIndex};

use crate::{Gap, sets::sorted};

/// An index into [`Track::stretches`].
pub type StretchIndex = usize;
/// An index into [`Track::lines`].
pub type Line = usize;

/// One line in one cell.
#[derive(Clone, Debug)]
pub struct Stretch {
    /// The cell.
    pub cell: CellIndex,
    /// The line.
    pub line: Line,
    /// What a train here has if no update is lost; none if that is not known.
    pub sectors: Vec<Sector>,
    /// The digits that a train here may dial. Where the datafill does not say which line has
    /// which sector, those whose areas fit this line best.
    pub dials: Vec<Sector>,
    /// The same line in the neighbouring cells, ascending.
    pub next: Vec<StretchIndex>,
    /// The first of the cell's stretches to which junctions lead from this one, or itself.
    pub(crate) junction: StretchIndex,
}

/// The track of a datafill.
#[derive(Clone, Debug, Default)]
pub struct Track {
    /// By cell.
    pub stretches: Vec<Stretch>,
    /// The lines' names.
    pub lines: Vec<String>,
    /// For each cell, its neighbours, ascending. Track runs both ways, whichever cell says so.
    pub neighbours: Vec<Vec<CellIndex>>,
    /// For each cell, [its sectors](crate::cell_sectors).
    pub sectors: Vec<Vec<Sector>>,
    /// For each stretch, the first of those that its own line leads to, however far.
    pub pieces: Vec<StretchIndex>,
    /// What the datafill does not say.
    pub gaps: Vec<Gap>,
    /// For each cell, its stretches; none if it is out of service.
    pub(crate) in_cell: Vec<Range<StretchIndex>>,
    /// For each stretch that is the first of its junction, all of that junction's.
    pub(crate) joined: Vec<Vec<StretchIndex>>,
}

impl Track {
    /// A cell's stretches.
    pub fn in_cell(&self, cell: CellIndex) -> Range<StretchIndex> {
        self.in_cell[cell].clone()
    }

    /// The name of a stretch's line.
    pub fn line_of(&self, stretch: StretchIndex) -> &str {
        &self.lines[self.stretches[stretch].line]
    }

    /// The stretches of its cell to which junctions lead from `stretch`, and itself, ascending.
    pub fn joined(&self, stretch: StretchIndex) -> &[StretchIndex] {
        &self.joined[self.stretches[stretch].junction]
    }

    /// Where trains are at risk from a caller on `stretch`, ascending: wherever track leads
    /// within his cell or one cell further.
    pub fn at_risk(&self, stretch: StretchIndex) -> Vec<StretchIndex> {
        let here = self.joined(stretch);
        let beyond = here.iter().flat_map(|&one| &self.stretches[one].next);
        let junctions = sorted(beyond.map(|&next| self.stretches[next].junction));
        let beyond = junctions.into_iter().flat_map(|first| &self.joined[first]);
        sorted(here.iter().chain(beyond).copied())
    }
}
