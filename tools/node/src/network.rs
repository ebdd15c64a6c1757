//! What the node needs of the datafill.

use std::collections::HashMap;

use erec::{CellId, LoadError, Plmn, Sector, Severity, unstable::datafill::Datafill};

use crate::codec::{FunctionalNumber, InternationalCode, InvalidText, SectorList};

/// The network that a node serves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Network {
    /// MCC and MNC, as mobiles are told them.
    pub plmn: Plmn,
    /// How its functional numbers start.
    pub international_code: InternationalCode,
    /// For the cells that tell a train's sector by themselves, that sector.
    pub sectors: HashMap<CellId, SectorList>,
    /// All the sectors of each cell.
    cells: HashMap<CellId, SectorList>,
    /// The sectors that any cell has.
    all: SectorList,
}

impl Network {
    /// Fails if the datafill has no `international_code`. It cannot be guessed,
    /// and without it a neighbour's trains would be registered here.
    pub fn of(datafill: &Datafill) -> Result<Self, LoadError> {
        let network = &datafill.network;
        let code = network.numbering.international_code;
        let Some(international_code) = code.and_then(|code| code.to_string().parse().ok()) else {
            return Err(LoadError::Invalid(vec![datafill.sources.finding(
                network.place,
                Severity::Error,
                "missing-key",
                "network has no international_code, which the node needs to know its own numbers",
                "add the country code in three digits, such as international_code = \"031\"",
            )]));
        };
        let mut network = Self::new(network.plmn, international_code);
        for (cell, all) in datafill
            .cells
            .iter()
            .zip(erec_railway::cell_sectors(datafill))
        {
            let only = erec_railway::only_sector(cell, &all);
            network.add_cell(cell.id, all.into_iter().collect(), only);
        }
        Ok(network)
    }

    /// A network without cells.
    pub fn new(plmn: Plmn, international_code: InternationalCode) -> Self {
        Self {
            plmn,
            international_code,
            sectors: HashMap::new(),
            cells: HashMap::new(),
            all: SectorList::NULL,
        }
    }

    /// Adds a cell with its sectors, and with the [one that all its trains
    /// have](erec_railway::only_sector), if there is such a sector.
    pub fn add_cell(&mut self, id: CellId, sectors: SectorList, only: Option<Sector>) {
        (self.sectors).extend(only.map(|only| (id, SectorList::from_iter([only]))));
        self.cells.insert(id, sectors);
        self.all = self.all.iter().chain(sectors.iter()).collect();
    }

    /// Reads a functional number in international form, or in this network's
    /// national form, as a switch has it when it routes a call.
    pub fn number(&self, text: &str) -> Result<FunctionalNumber, InvalidText> {
        match text.parse::<FunctionalNumber>() {
            Ok(number) if self.keeps(number) => Ok(number),
            other => FunctionalNumber::from_national(self.international_code, text).or(other),
        }
    }

    /// Whether `number` is one of this network's.
    pub fn keeps(&self, number: FunctionalNumber) -> bool {
        number.international_code() == self.international_code
    }

    /// Whether some cell has each of `sectors`.
    pub fn has(&self, sectors: SectorList) -> bool {
        sectors.iter().all(|sector| self.all.contains(sector))
    }

    /// Whether `cell` has each of `sectors`. A cell that the datafill lacks has none.
    pub(crate) fn cell_has(&self, cell: CellId, sectors: SectorList) -> bool {
        let all = self.cells.get(&cell).copied().unwrap_or(SectorList::NULL);
        sectors.iter().all(|sector| all.contains(sector))
    }
}
