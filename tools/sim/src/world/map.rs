//! What a datafill fixes: cells, networks, and a register for each MSC.

use std::cell::OnceCell;

use erec::{
    CallReference, CellId, Gcr, LoadError, Options, Plmn, Reader, Sector, Service,
    unstable::{datafill::Datafill, open_datafill},
};
use erec_node::{
    Network,
    codec::{InternationalCode, SectorList},
};
use erec_railway::{Calls, Compiled, Track};
use rustc_hash::FxHashMap;

use super::error::Error;
use crate::radio;

/// An MSC.
pub struct Switch {
    pub name: String,
    pub network: usize,
}

/// An MSC's register and VLR.
pub struct Register {
    pub gcr: Gcr,
    pub reader: Reader,
}

/// Cells are indices into the datafill's, and network 0 is the datafill's own.
pub struct Map<'d> {
    pub datafill: &'d Datafill,
    pub networks: Vec<Network>,
    pub switches: Vec<Switch>,
    pub cells: Vec<Cell>,
    by_id: FxHashMap<CellId, usize>,
    /// The switch of each of the datafill's MSCs.
    switch_of: Vec<usize>,
    /// The name with which the first register was opened.
    first_msc: Option<&'d str>,
    track: OnceCell<Track>,
}

pub struct Cell {
    pub network: usize,
    /// None for a cell abroad that names no MSC.
    pub switch: Option<usize>,
    /// As a radio finds it.
    pub on_air: radio::Cell,
    /// What it broadcasts.
    pub sectors: SectorList,
}

/// The datafill's own network, then the others in the order of their first cells.
fn networks(datafill: &Datafill) -> Vec<Network> {
    let own = (datafill.network.plmn, datafill.network.numbering);
    let mscs = datafill.mscs.iter().map(|msc| (msc.plmn, msc.numbering));
    let numberings: Vec<_> = [own].into_iter().chain(mscs).collect();
    let given = |plmn: Plmn| -> Option<InternationalCode> {
        let mut own = numberings.iter().filter(|it| it.0 == plmn);
        let code = own.find_map(|it| it.1.international_code)?;
        code.to_string().parse().ok()
    };
    let mut networks: Vec<Network> = Vec::new();
    let abroad = datafill.cells.iter().filter_map(|cell| cell.id.plmn());
    for plmn in [own.0].into_iter().chain(abroad) {
        if networks.iter().any(|network| network.plmn == plmn) {
            continue;
        }
        // The code only tells the networks' train numbers apart, so any free one will do.
        let spare = (1..=999)
            .rev()
            .filter_map(|it| format!("{it:03}").parse().ok());
        let mut codes = given(plmn).into_iter().chain(spare);
        let free = codes.find(|&code| networks.iter().all(|it| it.international_code != code));
        networks.extend(free.map(|code| Network::new(plmn, code)));
    }
    networks
}

impl<'d> Map<'d> {
    /// The map, and a register for each of its switches.
    pub fn new(datafill: &'d Datafill) -> Result<(Self, Vec<Register>), LoadError> {
        let mut networks = networks(datafill);
        let home = datafill.network.plmn;
        let plmns: Vec<_> = networks.iter().map(|network| network.plmn).collect();
        let network_of = |plmn| plmns.iter().position(|&it| it == plmn).unwrap_or(0);
        let (mut switches, mut registers) = (Vec::new(), Vec::new());
        let mut open = |name: Option<&str>, plmn| {
            let options = name.into_iter().fold(Options::new(), Options::msc);
            let gcr = open_datafill(&options, datafill)?;
            switches.push(Switch {
                name: name.map_or("MSC".into(), |name| format!("MSC {name}")),
                network: network_of(plmn),
            });
            let reader = gcr.reader();
            registers.push(Register { gcr, reader });
            Ok::<_, LoadError>(switches.len() - 1)
        };

        // Unless each of the network's own cells has an MSC, its MSCs answer as one.
        let own_cells = || datafill.cells.iter().filter(|it| it.id.plmn().is_none());
        let unnamed = datafill.mscs.is_empty() || own_cells().any(|cell| cell.msc.is_none());
        let as_one = unnamed.then(|| open(None, home)).transpose()?;
        let mut switch_of = Vec::new();
        for (index, msc) in datafill.mscs.iter().enumerate() {
            let merged = as_one.filter(|_| own_cells().any(|cell| cell.msc == Some(index)));
            switch_of.push(merged.map_or_else(|| open(Some(&msc.name), msc.plmn), Ok)?);
        }

        let mut cells = Vec::with_capacity(datafill.cells.len());
        for (cell, sectors) in datafill
            .cells
            .iter()
            .zip(erec_railway::cell_sectors(datafill))
        {
            let plmn = cell.id.plmn().unwrap_or(home);
            let (network, id) = (network_of(plmn), cell.id.seen_from(plmn));
            let only = erec_railway::only_sector(cell, &sectors);
            let sectors = SectorList::from_iter(sectors);
            networks[network].add_cell(id, sectors, only);
            let named = cell.msc.map(|msc| switch_of[msc]);
            cells.push(Cell {
                network,
                switch: named.or(as_one.filter(|_| network == 0)),
                on_air: radio::Cell {
                    network: (&networks[network]).into(),
                    id,
                },
                sectors,
            });
        }
        // A neighbour's node has its own datafill. If ours says nothing of its sectors, any may be there.
        let any = SectorList::from_iter((1..=9).filter_map(|digit| Sector::new(digit).ok()));
        for (index, network) in networks.iter_mut().enumerate().skip(1) {
            let own = || cells.iter().filter(|cell| cell.network == index);
            if own().all(|cell| cell.sectors.is_empty()) {
                own().for_each(|cell| network.add_cell(cell.on_air.id, any, None));
            }
        }
        let map = Self {
            switches,
            datafill,
            networks,
            cells,
            by_id: datafill.cells.iter().map(|it| it.id).zip(0..).collect(),
            switch_of,
            first_msc: datafill
                .mscs
                .first()
                .filter(|_| !unnamed)
                .map(|it| &*it.name),
            track: OnceCell::new(),
        };
        Ok((map, registers))
    }

    pub fn plmn(&self, cell: usize) -> Plmn {
        self.cells[cell].on_air.network.plmn
    }

    /// The cells that a switch calls `ids`.
    pub fn cells_of(&self, switch: usize, ids: &[CellId]) -> Vec<usize> {
        let plmn = self.networks[self.switches[switch].network].plmn;
        ids.iter().filter_map(|&id| self.find(plmn, id)).collect()
    }

    pub fn id(&self, cell: usize) -> CellId {
        self.datafill.cells[cell].id
    }

    pub fn index(&self, id: CellId) -> Result<usize, Error> {
        let index = self.by_id.get(&id.seen_from(self.datafill.network.plmn));
        index.copied().ok_or(Error::UnknownCell(id))
    }

    /// The cell that `network` calls `id`.
    pub fn find(&self, network: Plmn, id: CellId) -> Option<usize> {
        self.index(id.in_network(id.plmn().unwrap_or(network))).ok()
    }

    pub fn dispatcher(&self, name: &str) -> Result<usize, Error> {
        let index = (self.datafill.dispatchers.iter()).position(|it| it.name == name);
        index.ok_or_else(|| Error::UnknownDispatcher(name.into()))
    }

    pub fn switch(&self, msc: &erec::Msc) -> Option<usize> {
        let index = (self.datafill.mscs.iter()).position(|it| it.name == msc.name());
        index.map(|index| self.switch_of[index])
    }

    /// The switch to which a call to `reference` is routed.
    pub fn anchor(&self, reference: CallReference) -> usize {
        let anchor = || {
            let mut calls = self.datafill.calls.iter();
            let call = calls.find(|it| it.service == Service::Vgcs && it.reference == reference)?;
            self.datafill.anchor(call)
        };
        anchor().map_or(0, |msc| self.switch_of[msc])
    }

    /// The sectors of a train on `line` in `cell`, unless the datafill does not say.
    pub fn line_sectors(&self, cell: usize, line: &str) -> Option<SectorList> {
        let all = Vec::from_iter(self.cells[cell].sectors.iter());
        let own = erec_railway::line_sectors(&self.datafill.cells[cell], &all, line)?;
        Some(own.into_iter().collect())
    }

    /// Surveyed when it is first needed.
    pub fn track(&self) -> &Track {
        self.track.get_or_init(|| {
            let compiled = Compiled::new(self.datafill, self.first_msc)
                .expect("a register has opened with these");
            Track::new(&Calls::new(&compiled))
        })
    }
}
