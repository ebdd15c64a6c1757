//! One of the two datafills, under names that both have in common.

use erec::{
    Area, CellId, Plmn, Sector, Service,
    unstable::datafill::{Call, CellIndex, Datafill, MscIndex},
};
use erec_railway::Railway;
use rustc_hash::FxHashMap;

use crate::{Compiled, sets::sorted};

pub struct Side<'a> {
    pub compiled: &'a Compiled<'a>,
    pub datafill: &'a Datafill,
    pub cells: FxHashMap<CellId, CellIndex>,
    /// By service and the value of the reference.
    pub calls: FxHashMap<(Service, u32), usize>,
    /// For each cell, the groups other than 299 and 599 that start there.
    pub ordinary: Vec<Vec<(Service, u32)>>,
    pub railway: Railway<'a>,
    /// For each cell, its name in both.
    pub ids: Vec<CellId>,
    /// The address of a cell's BSC, where it has one.
    pub addresses: FxHashMap<CellId, &'a str>,
    /// For each call, its cells, sorted.
    areas: Vec<Vec<CellId>>,
    /// For each call, its anchor and its relays.
    routings: Vec<(Option<MscIndex>, Vec<MscIndex>)>,
}

impl<'a> Side<'a> {
    /// The cells of the network `home` get their short form.
    pub fn new(compiled: &'a Compiled<'a>, home: Plmn) -> Self {
        let datafill = compiled.datafill;
        let name = |id: CellId| {
            id.in_network(id.plmn().unwrap_or(datafill.network.plmn))
                .seen_from(home)
        };
        let ids: Vec<_> = datafill.cells.iter().map(|cell| name(cell.id)).collect();
        let mut ordinary = vec![Vec::new(); ids.len()];
        for call in datafill
            .calls
            .iter()
            .filter(|call| !call.group.is_emergency(call.service))
        {
            for &origin in &call.origins {
                ordinary[origin].push((call.service, call.group.get()));
            }
        }
        let areas = datafill.calls.iter().map(|call| {
            let mut cells: Vec<_> = call.cells.iter().map(|&cell| ids[cell]).collect();
            cells.sort_unstable();
            cells
        });
        let routings = datafill.calls.iter().map(|call| {
            let anchor = compiled.datafill.anchor(call);
            let involved = call.cells.iter().chain(&call.origins);
            let all = involved
                .filter_map(|&cell| datafill.cells[cell].msc)
                .chain(call.relays.iter().copied());
            (anchor, sorted(all.filter(|&msc| Some(msc) != anchor)))
        });
        let keys = datafill
            .calls
            .iter()
            .map(|call| (call.service, call.reference.value()));
        let addresses = ids.iter().zip(datafill.bsc_addresses());
        Self {
            addresses: addresses
                .filter_map(|(&id, address)| Some((id, address?)))
                .collect(),
            compiled,
            datafill,
            areas: areas.collect(),
            routings: routings.collect(),
            cells: ids.iter().copied().zip(0..).collect(),
            calls: keys.zip(0..).collect(),
            ordinary,
            railway: Railway::new(compiled),
            ids,
        }
    }

    /// The entry from which `area` was compiled, and its cells, sorted.
    pub fn entry(&self, area: &Area) -> (&'a Call, &[CellId]) {
        let index = self.index(area);
        (&self.datafill.calls[index], &self.areas[index])
    }

    /// The anchor and the relays of its entry.
    pub fn routing(&self, area: &Area) -> &(Option<MscIndex>, Vec<MscIndex>) {
        &self.routings[self.index(area)]
    }

    /// Whether the datafill gives trains `sector` in a cell that hears or starts `area`.
    pub fn has_trains_with(&self, area: &Area, sector: Sector) -> bool {
        let call = self.entry(area).0;
        let mut cells = call.cells.iter().chain(&call.origins);
        call.sector == Some(sector)
            || cells.any(|&cell| self.railway.track.sectors[cell].contains(&sector))
    }

    /// The place of its entry among the datafill's calls.
    pub fn index(&self, area: &Area) -> usize {
        self.calls[&(area.service(), area.reference().value())]
    }
}

/// The keys of both maps, in order.
pub fn keys_of_both<K: Copy + Ord, V>(a: &FxHashMap<K, V>, b: &FxHashMap<K, V>) -> Vec<K> {
    sorted(a.keys().chain(b.keys()).copied())
}
