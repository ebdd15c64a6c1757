//! A datafill as one MSC sees it: which cells are its own, and who anchors what.

use super::Home;
use crate::{
    datafill::{Call, CellIndex, Datafill, Finding, LoadError, MscIndex, Severity},
    ids::{CellId, Digits},
};

/// The MSC that a register serves.
pub struct Site<'a> {
    /// The whole datafill.
    pub datafill: &'a Datafill,
    pub(super) served: Option<MscIndex>,
    /// For each MSC, whether it is this one.
    own: Vec<bool>,
    pub(super) home: Home,
}

impl<'a> Site<'a> {
    /// The MSC called `name`, else the one that `[network]` names. With neither,
    /// the register has all the cells of the datafill's own network.
    ///
    /// # Errors
    /// The datafill has no MSC of that name.
    pub fn new(datafill: &'a Datafill, name: Option<&str>) -> Result<Self, LoadError> {
        let network = &datafill.network;
        let served = match name {
            None => network.msc,
            Some(name) => {
                let index = datafill.mscs.iter().position(|msc| msc.name == name);
                Some(index.ok_or_else(|| LoadError::Invalid(vec![unknown_msc(datafill, name)]))?)
            }
        };
        let mut own = vec![false; datafill.mscs.len()];
        let home_cells = datafill
            .cells
            .iter()
            .filter(|cell| cell.id.plmn().is_none());
        match served {
            Some(msc) => own[msc] = true,
            None => home_cells
                .filter_map(|cell| cell.msc)
                .for_each(|msc| own[msc] = true),
        }

        let msc = served.map(|index| &datafill.mscs[index]);
        let (plmn, numbering) = msc.map_or((network.plmn, network.numbering), |msc| {
            (msc.plmn, msc.numbering)
        });
        let long_mnc = plmn.mnc() > 99 || (plmn == network.plmn && network.mnc_digits == 3);
        // Of an IMSI's 15 digits, those after the MNC.
        let count = 10_u64.pow(if long_mnc { 9 } else { 10 });
        let first = (1000 + u64::from(plmn.mcc())) * 10_u64.pow(12) + u64::from(plmn.mnc()) * count;
        Ok(Self {
            datafill,
            served,
            own,
            home: Home {
                plmn,
                numbering,
                imsis: (first, count),
            },
        })
    }

    /// A cell's identity, in the short form if it is in this MSC's network.
    pub fn cell_id(&self, cell: CellIndex) -> CellId {
        let id = self.datafill.cells[cell].id;
        id.named(self.datafill.network.plmn)
            .seen_from(self.home.plmn)
    }

    /// A cell that names no MSC belongs to every register of its network.
    pub(super) fn has_cell(&self, cell: CellIndex) -> bool {
        match self.datafill.cells[cell].msc {
            Some(msc) => self.own[msc],
            None => self.cell_id(cell).plmn().is_none(),
        }
    }

    /// A number from the datafill, as this MSC dials it.
    pub(super) fn number(&self, number: Digits) -> Digits {
        let network = &self.datafill.network;
        let abroad = self.home.plmn != network.plmn;
        let number = if abroad {
            network.numbering.lengthen(number)
        } else {
            number
        };
        self.home.numbering.shorten(number)
    }

    /// The forms in which a call from `number` can arrive. A dispatcher abroad
    /// has two: behind the breakout code, and behind the public prefix.
    pub(super) fn calling_numbers(&self, number: Digits) -> impl Iterator<Item = Digits> + use<> {
        let Datafill { network, mscs, .. } = self.datafill;
        let mut networks = mscs
            .iter()
            .map(|msc| msc.numbering)
            .chain([network.numbering]);
        let arrived = Some(self.home.numbering.arrived(number)).filter(|&form| form != number);
        [
            Some(number),
            networks.find_map(|network| network.other_form(number)),
            arrived,
        ]
        .into_iter()
        .flatten()
    }

    /// The anchor of a call that starts in `cell`, if the call must be relayed to it.
    pub(super) fn relays_to(&self, call: &Call, cell: CellIndex) -> Option<MscIndex> {
        let anchor = self.datafill.anchor(call)?;
        let here = self.own[anchor] && self.has_cell(cell);
        (!here && !self.datafill.msc_has(anchor, cell)).then_some(anchor)
    }

    /// The anchor if it is another MSC, else the relays.
    pub(super) fn routing(&self, call: &Call) -> (Option<MscIndex>, Vec<MscIndex>) {
        let msc_of = |&cell: &CellIndex| self.datafill.cells[cell].msc;
        let anchor = self.datafill.anchor(call);
        if anchor.is_some_and(|anchor| !self.own[anchor]) {
            return (anchor, Vec::new());
        }
        // Every MSC with a part in the call is a relay, listed or not: no cell is left out.
        let involved = call.cells.iter().chain(&call.origins).filter_map(msc_of);
        let mut relays = Vec::new();
        for msc in call.relays.iter().copied().chain(involved) {
            if !self.own[msc] && !relays.contains(&msc) {
                relays.push(msc);
            }
        }
        (None, relays)
    }
}

fn unknown_msc(datafill: &Datafill, name: &str) -> Finding {
    let names: Vec<_> = datafill
        .mscs
        .iter()
        .map(|msc| format!("{:?}", msc.name))
        .collect();
    let help = if names.is_empty() {
        "it names no MSC at all, so leave the option out".into()
    } else {
        format!("choose one of {}", names.join(", "))
    };
    let message =
        format!("the register is to serve MSC {name:?}, which this datafill does not have");
    datafill.sources.finding(
        datafill.network.place,
        Severity::Error,
        "unknown-msc",
        message,
        help,
    )
}
