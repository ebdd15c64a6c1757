//! What running calls need of other tables than a reader's own.

use std::sync::Arc;

use crate::{
    area::Area,
    table::{AreaSet, Tables},
};

/// Every area that a claim can name. A reader only visits, so it keeps nothing here alive.
#[derive(Clone, Default)]
pub(crate) struct Attic {
    /// Newest first: those in service, those that a reader still has, and those that can serve
    /// a cell which the newest have [stranded](super::stranded()).
    pub generations: Vec<(u64, Tables)>,
    /// Those that have left `generations`, while a visitor may still start a call from them.
    pub closing: Vec<Tables>,
    /// The areas of calls that were imported, or have outlived their tables.
    pub strays: AreaSet,
}

impl Attic {
    pub(super) fn tables(&self) -> impl Iterator<Item = &Tables> {
        let open = self.generations.iter().map(|(_, tables)| tables);
        open.chain(&self.closing)
    }

    pub(super) fn area(&self, address: u64) -> Option<&Arc<Area>> {
        let sets = self.tables().map(Tables::areas);
        sets.chain([&self.strays]).find_map(|set| set.get(address))
    }
}
