//! Whether track leads a train from one cell into the next.

use erec::unstable::datafill::CellIndex;

use crate::{
    gap::Lack,
    sets::{has, sorted},
    track::{StretchIndex, Track},
};

/// Why no track leads there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stray {
    /// The cell is out of service.
    Retired,
    /// The cells are not neighbours.
    NotNeighbours,
    /// The cell lacks the train's line.
    OffLine,
    /// The train would have to change lines where they do not join.
    NoJunction,
}

impl Track {
    /// Whether the datafill has this gap at `cell`.
    pub fn lacks(&self, lack: Lack, cell: CellIndex) -> bool {
        (self.gaps.iter()).any(|gap| gap.lack == lack && has(&gap.cells, cell))
    }

    /// Where in `cell` a train may be: on its line, or without one on any.
    pub fn places(&self, cell: CellIndex, line: Option<&str>) -> Vec<StretchIndex> {
        let fits = |&it: &StretchIndex| line.is_none_or(|line| self.line_of(it) == line);
        self.in_cell(cell).filter(fits).collect()
    }

    /// Where a train may be that runs from one of the stretches `on` in `from` into `to`, which
    /// may be the same cell, and is then on `line`. What the datafill does not say is allowed.
    ///
    /// # Errors
    /// No track leads there.
    pub fn run_on(
        &self,
        (from, on): (CellIndex, &[StretchIndex]),
        to: CellIndex,
        line: Option<&str>,
    ) -> Result<Vec<StretchIndex>, Stray> {
        let is_unmapped = from != to && self.lacks(Lack::AnyNeighbours, to);
        let mut places = self.places(to, line);
        if self.in_cell(to).is_empty() {
            return Err(Stray::Retired);
        }
        if from != to && !is_unmapped && !has(&self.neighbours[from], to) {
            return Err(Stray::NotNeighbours);
        }
        if places.is_empty() {
            return Err(Stray::OffLine);
        }
        let has_no_lines = |cell| self.lacks(Lack::AnyLines, cell) || self.lacks(Lack::Lines, cell);
        if !(on.is_empty() || is_unmapped || has_no_lines(from) || has_no_lines(to)) {
            let reached = sorted(on.iter().flat_map(|&stretch| self.at_risk(stretch)));
            places.retain(|&stretch| has(&reached, stretch));
        }
        match places.is_empty() {
            true => Err(Stray::NoJunction),
            false => Ok(places),
        }
    }
}
