//! What a datafill does not say of the track, and what stands in for it.

use erec::unstable::datafill::{CellIndex, Datafill};

/// A kind of gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lack {
    /// The cells are abroad or retired, and have no traffic.
    Traffic,
    /// No cell has `neighbours`.
    AnyNeighbours,
    /// The cells have none, and no other lists them.
    Neighbours,
    /// No cell has `lines`.
    AnyLines,
    /// The cells have none.
    Lines,
    /// The cells have sectors and several lines, but no `line_sectors`.
    LineSectors,
    /// The cells have several lines, and no cell at all has `junctions`.
    AnyJunctions,
}

/// One kind of gap, and where it is.
#[derive(Clone, Debug)]
pub struct Gap {
    /// What is not said.
    pub lack: Lack,
    /// The cells concerned, in order; at least one.
    pub cells: Vec<CellIndex>,
}

impl Gap {
    /// Such as "1-2" or "1-2 and 3 more".
    pub fn places(&self, datafill: &Datafill) -> String {
        let first = datafill.cells[self.cells[0]].id;
        match self.cells.len() - 1 {
            0 => first.to_string(),
            more => format!("{first} and {more} more"),
        }
    }
}
