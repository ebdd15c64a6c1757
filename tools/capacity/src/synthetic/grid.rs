//! The geography: cells in rows and columns, and the lines through them.
//!
//! A line runs along every row, along half of the columns and along a quarter
//! of the diagonals. Lines in one direction take three sector digits in turn.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

/// An eREC block takes ten areas, and national ones do not start with 9.
const MAX_BLOCKS: usize = 9_000;
/// Columns and rows of the cells that share a block where there are more cells than that.
const SHARED: (usize, usize) = (3, 2);
/// The step from one cell to the next along a row, a column and a diagonal.
const STEPS: [(usize, usize); 3] = [(1, 0), (0, 1), (1, 1)];

#[derive(Clone, Copy)]
pub(super) struct Line {
    direction: usize,
    number: usize,
}

impl Line {
    pub(super) fn name(self) -> usize {
        1000 * (self.direction + 1) + self.number
    }

    pub(super) fn sector(self) -> usize {
        1 + 3 * self.direction + self.number % 3
    }
}

pub(super) struct Grid {
    pub cells: usize,
    width: usize,
    /// For each direction, which of its lines are built.
    built: [Vec<bool>; 3],
}

impl Grid {
    pub(super) fn new(cells: usize, rng: &mut Rng) -> Self {
        let width = (2 * cells).isqrt().next_multiple_of(SHARED.0);
        let lines = width + cells.div_ceil(width);
        let built = [1, 2, 4].map(|odds| (0..lines).map(|_| rng.u8(..odds) == 0).collect());
        Self {
            cells,
            width,
            built,
        }
    }

    /// Column and row.
    pub(super) fn position(&self, cell: usize) -> (usize, usize) {
        (cell % self.width, cell / self.width)
    }

    pub(super) fn lines(&self, cell: usize) -> impl Iterator<Item = Line> {
        let (column, row) = self.position(cell);
        let numbers = [row, column, self.width + row - column].into_iter();
        let lines = numbers.enumerate();
        lines
            .filter(|&(direction, number)| self.built[direction][number])
            .map(|(direction, number)| Line { direction, number })
    }

    /// The cells before and after `cell` on `line`.
    pub(super) fn along(&self, cell: usize, line: Line) -> impl Iterator<Item = usize> {
        let ((column, row), (right, down)) = (self.position(cell), STEPS[line.direction]);
        let before = column.checked_sub(right).zip(row.checked_sub(down));
        let after = (column + right < self.width).then_some((column + right, row + down));
        let places = before.into_iter().chain(after);
        places
            .map(|(column, row)| row * self.width + column)
            .filter(|&cell| cell < self.cells)
    }

    pub(super) fn neighbours(&self, cell: usize) -> impl Iterator<Item = usize> {
        self.lines(cell)
            .flat_map(move |line| self.along(cell, line))
    }

    /// `origins` and their neighbours.
    pub(super) fn around(&self, origins: &[usize]) -> BTreeSet<usize> {
        let neighbours = origins.iter().flat_map(|&cell| self.neighbours(cell));
        neighbours.chain(origins.iter().copied()).collect()
    }

    /// The cells that start the calls of each eREC block.
    pub(super) fn blocks(&self) -> Vec<Vec<usize>> {
        let (wide, high) = if self.cells > MAX_BLOCKS {
            SHARED
        } else {
            (1, 1)
        };
        let mut blocks = BTreeMap::<_, Vec<_>>::new();
        for cell in 0..self.cells {
            let (column, row) = self.position(cell);
            let block = blocks.entry((row / high, column / wide));
            block.or_default().push(cell);
        }
        blocks.into_values().collect()
    }
}
