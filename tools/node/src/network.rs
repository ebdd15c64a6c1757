//! What the node needs of the datafill.

use std::collections::HashMap;

use erec::{CellId, LoadError, Plmn, Severity, unstable::datafill::Datafill};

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
        Ok(Self {
            plmn: network.plmn,
            international_code,
            sectors: Self::sectors_by_cell(datafill).collect(),
        })
    }

    /// The cells that have [one sector for all](erec_railway::only_sector) their trains. Among
    /// several, a guess could put a train in the sector of the other line.
    pub fn sectors_by_cell(datafill: &Datafill) -> impl Iterator<Item = (CellId, SectorList)> {
        let cells = datafill
            .cells
            .iter()
            .zip(erec_railway::cell_sectors(datafill));
        cells.filter_map(|(cell, all)| {
            let only = erec_railway::only_sector(cell, &all)?;
            Some((cell.id, SectorList::from_iter([only])))
        })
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

    /// The sector that a cell tells by itself, else NULL.
    pub(crate) fn only_sector(&self, cell: Option<CellId>) -> SectorList {
        let sectors = cell.and_then(|cell| self.sectors.get(&cell));
        sectors.copied().unwrap_or(SectorList::NULL)
    }
}
