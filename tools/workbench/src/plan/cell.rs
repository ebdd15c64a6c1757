//! A planned cell, and the lines that run through it.

use std::collections::{BTreeMap, BTreeSet};

use erec::{CellId, Sector};

/// An index into the track's lines.
pub type LineIndex = usize;

pub struct Cell<'a> {
    pub id: CellId,
    pub name: String,
    pub position: (f64, f64),
    pub lines: BTreeMap<LineIndex, Passage<'a>>,
    pub neighbours: BTreeSet<usize>,
    /// The lines of each junction, ascending.
    pub junctions: BTreeSet<Vec<LineIndex>>,
    /// For each digit that has a call, the cells and lines that it is for.
    pub calls: BTreeMap<Sector, BTreeSet<(usize, LineIndex)>>,
}

/// A line within one cell.
#[derive(Clone, Default)]
pub struct Passage<'a> {
    /// Whether there are trains nearby that its calls should spare.
    pub needs_digit: bool,
    /// A train dials the first and joins all. Empty where no digit is needed, or none is left.
    pub sectors: Vec<Sector>,
    /// What it dialled in an earlier plan.
    pub old_digit: Option<Sector>,
    /// As the points name them; empty text where one names none.
    pub controllers: BTreeSet<&'a str>,
}

impl Cell<'_> {
    pub fn is_shared(&self) -> bool {
        self.lines.len() > 1
    }

    /// The lines that need a digit here and have none.
    pub fn without_digit(&self) -> impl Iterator<Item = LineIndex> {
        let lines = self
            .lines
            .iter()
            .filter(|(_, passage)| passage.needs_digit && passage.sectors.is_empty());
        lines.map(|(&line, _)| line)
    }
}

/// Each cell takes a block of ten areas, and those from 90000 are for borders (O-8300 §5).
pub const MAX_CELLS: usize = 8_999;
