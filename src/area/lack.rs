//! What one area has and another has not.

use super::{Area, Bsc, Dispatcher, Msc};
use crate::ids::CellId;

/// A part of a caller's own area that the running call does not have.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Lack<'a> {
    /// A cell of this MSC, and the BSC that has it.
    Cell(CellId, Bsc<'a>),
    /// A cell of another MSC.
    DistantCell(CellId),
    /// A dispatcher to call.
    Dispatcher(&'a Dispatcher),
    /// A relay MSC to prepare.
    Relay(&'a Msc),
}

impl Area {
    /// What `wanted` has and this area has not.
    pub(crate) fn lacks<'a>(&'a self, wanted: &'a Self) -> impl Iterator<Item = Lack<'a>> {
        // Nearly always they are the same, and a broadcast may have thousands.
        let differ = self.cells() != wanted.cells();
        let cells = wanted.cells().iter().take_while(move |_| differ);
        let cells = cells.filter(|&&cell| !self.has(cell)).map(|&cell| {
            let bsc = wanted.own_cells().find(|bsc| bsc.cells.contains(&cell));
            bsc.map_or(Lack::DistantCell(cell), |bsc| Lack::Cell(cell, bsc))
        });
        let dispatchers = wanted.dispatchers().iter();
        let is_prepared = |one: &Msc| self.relays().iter().any(|relay| relay.is(one));
        let relays = wanted.relays().iter().filter(move |one| !is_prepared(one));
        cells
            .chain(
                dispatchers
                    .filter(move |one| !self.calls(one.number()))
                    .map(Lack::Dispatcher),
            )
            .chain(relays.map(Lack::Relay))
    }
}
