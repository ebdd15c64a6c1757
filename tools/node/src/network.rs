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
    /// The sectors of each of its cells that has any.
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
            sectors: (datafill.cells.iter().map(|cell| cell.id))
                .zip(crate::broadcast::cell_sectors(datafill))
                .filter(|(_, sectors)| !sectors.is_empty())
                .collect(),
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

    /// The sector of a cell that has exactly one, else NULL. Among several, a
    /// guess could put a train in the sector of the other line.
    pub(crate) fn only_sector(&self, cell: Option<CellId>) -> SectorList {
        let sectors = cell.and_then(|cell| self.sectors.get(&cell));
        let only = sectors.filter(|sectors| sectors.len() == 1);
        only.copied().unwrap_or(SectorList::NULL)
    }
}
