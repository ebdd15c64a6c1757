//! What the reload guard needs of a datafill besides its answers.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Site;
use crate::ids::{CallKey, CellId, Plmn};

/// Cells have their network named.
pub(crate) struct Notes {
    /// The file or folder, as the user would name it.
    pub name: Arc<str>,
    pub sealed: bool,
    /// The network whose cells the datafill writes in the short form.
    pub plmn: Plmn,
    /// The first of the packed IMSIs that count as at home, and how many there are.
    pub home_imsis: (u64, u64),
    /// The MSC that the register serves, if one is named, and all others.
    pub served: Option<String>,
    pub other_mscs: Vec<String>,
    pub retired: FxHashSet<CellId>,
    pub waivers: Vec<Waived>,
    /// About how much memory the tables take.
    pub bytes: u64,
}

/// A `[[waive]]` that names one call or one cell.
#[derive(PartialEq, Eq)]
pub(crate) struct Waived {
    pub code: String,
    pub call: Option<CallKey>,
    pub cell: Option<CellId>,
    /// If given, the only cells for which it holds.
    pub cells: Option<Vec<CellId>>,
}

impl Notes {
    pub(super) fn new(site: &Site<'_>, bytes: u64) -> Self {
        let (datafill, plmn) = (site.datafill, site.datafill.network.plmn);
        let named = |cell: &CellId| cell.named(plmn);
        let waivers = datafill.waivers.iter();
        let waivers = waivers.filter(|waiver| waiver.call.is_some() != waiver.cell.is_some());
        let others = datafill
            .mscs
            .iter()
            .enumerate()
            .filter(|&(index, _)| Some(index) != site.served);
        Self {
            name: Arc::clone(&datafill.sources.name),
            sealed: datafill.sources.sealed,
            plmn,
            home_imsis: site.home.imsis,
            served: site.served.map(|msc| datafill.mscs[msc].name.clone()),
            other_mscs: others.map(|(_, msc)| msc.name.clone()).collect(),
            retired: datafill.network.retired_cells.iter().map(named).collect(),
            waivers: waivers
                .map(|waiver| Waived {
                    code: waiver.code.clone(),
                    call: waiver.call.map(|call| CallKey::of(waiver.service, call)),
                    cell: waiver.cell.as_ref().map(named),
                    cells: (waiver.cells.as_ref()).map(|cells| cells.iter().map(named).collect()),
                })
                .collect(),
            bytes,
        }
    }
}
