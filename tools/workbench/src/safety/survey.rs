//! What the checks look up in the railway's model.

use std::ops::Deref;

use erec::{
    GroupId, Sector,
    unstable::{
        datafill::{Call, CellIndex},
        text::quoted,
    },
};
use erec_railway::{Calls, Railway, Track, joins};

use crate::{
    sets::{has, sorted},
    words::named,
};
pub use erec_railway::{CallIndex, Line, dialled};

/// It also answers for the register's [`Calls`].
pub struct Survey<'a> {
    pub railway: &'a Railway<'a>,
    /// For each cell, the lines that the datafill gives it, ascending.
    pub lines: Vec<Vec<Line>>,
}

impl<'a> Deref for Survey<'a> {
    type Target = Calls<'a>;

    fn deref(&self) -> &Calls<'a> {
        &self.railway.calls
    }
}

/// The digits that select a sector.
pub fn selective() -> impl Iterator<Item = Sector> {
    (1..=9).filter_map(|digit| Sector::new(digit).ok())
}

/// The sector of an entry that has one other than 0.
pub fn own_sector(call: &Call) -> Option<Sector> {
    call.sector.filter(|&sector| sector != Sector::DEFAULT)
}

impl<'a> Survey<'a> {
    pub fn new(railway: &'a Railway<'a>) -> Self {
        let cells = railway.calls.datafill.cells.iter().enumerate();
        let lines = cells.map(|(index, cell)| {
            let given = railway.track.in_cell(index).take(cell.lines.len());
            sorted(given.map(|stretch| railway.track.stretches[stretch].line))
        });
        Self {
            lines: lines.collect(),
            railway,
        }
    }

    pub fn track(&self) -> &Track {
        &self.railway.track
    }

    pub fn neighbours(&self, cell: CellIndex) -> &[CellIndex] {
        &self.track().neighbours[cell]
    }

    /// Whether the datafill says where track leads from `cell`.
    pub fn is_mapped(&self, cell: CellIndex) -> bool {
        !self.neighbours(cell).is_empty() && !self.lines[cell].is_empty()
    }

    /// The lines that `line_sectors` gives `digit` in `cell`, as the one to dial.
    pub fn lines_with(&self, cell: CellIndex, digit: Sector) -> Vec<Line> {
        let is_stated = !self.datafill.cells[cell].line_sectors.is_empty();
        let stretches = self.track().stretches[self.track().in_cell(cell)].iter();
        sorted(
            stretches
                .filter(|it| is_stated && it.dials == [digit])
                .map(|it| it.line),
        )
    }

    pub fn has_sector(&self, cell: CellIndex, sector: Sector) -> bool {
        has(&self.track().sectors[cell], sector)
    }

    /// The sectors with which trains in `cell` ignore an area that ends in `digit`. Where
    /// `line_sectors` does not say which go together, a train is taken to have one at a time.
    pub fn deaf_to(&self, cell: CellIndex, digit: Sector) -> impl Iterator<Item = Sector> {
        let stretches = &self.track().stretches[self.track().in_cell(cell)];
        let is_stated = !self.datafill.cells[cell].line_sectors.is_empty();
        self.track().sectors[cell]
            .iter()
            .copied()
            .filter(move |&sector| {
                let mut lists = stretches
                    .iter()
                    .map(|it| &it.sectors)
                    .filter(|list| is_stated && list.contains(&sector))
                    .peekable();
                match lists.peek() {
                    Some(_) => lists.any(|list| !joins(list, digit)),
                    None => !joins(&[sector], digit),
                }
            })
    }

    /// The 299 that `digit` gets in `cell`, if it is that sector's own.
    pub fn sector_call(&self, cell: CellIndex, digit: Sector) -> Option<CallIndex> {
        let call = self.answer(cell, GroupId::TRAIN_EMERGENCY, digit);
        call.filter(|&call| self.datafill.calls[call].sector == Some(digit))
    }

    /// 'line "A"', or 'lines "A", "B"'.
    pub fn line_names(&self, lines: impl IntoIterator<Item = Line>) -> String {
        let lines = sorted(lines).into_iter();
        named("line", lines.map(|line| quoted(&self.track().lines[line])))
    }
}
