//! The reload guard: no cell loses an emergency call unasked. A file that was
//! cut between two entries is still valid TOML; this is what catches it.

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{CellId, GroupId, datafill::Datafill, table::Tables};

/// How many lost calls a message names.
const SHOWN: usize = 10;

/// An emergency call that works today and would be refused after a reload.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct LostCall {
    /// The cell of origin, as the new datafill would write it.
    pub cell: CellId,
    /// 299 or 599.
    pub group: GroupId,
    /// The lowest number that would be refused, such as 299 or 7299.
    pub dialled: u32,
}

impl fmt::Display for LostCall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cell {} would lose {}", self.cell, self.dialled)
    }
}

/// What `old` answers and `new`, compiled from `datafill`, does not.
pub fn lost_calls(old: &Tables, new: &Tables, datafill: &Datafill) -> Vec<LostCall> {
    let kept = new
        .emergency_calls()
        .map(|(cell, group, digits)| ((cell, group), digits));
    let kept: FxHashMap<_, _> = kept.collect();
    let retired: FxHashSet<_> = datafill.network.retired_cells.iter().collect();
    let lost = old.emergency_calls().filter_map(|(cell, group, digits)| {
        let lost = digits & !kept.get(&(cell, group)).unwrap_or(&0);
        let cell = cell.seen_from(datafill.network.plmn);
        let dialled = lost.trailing_zeros() * 1000 + group.get();
        (lost != 0 && !retired.contains(&cell)).then_some(LostCall {
            cell,
            group,
            dialled,
        })
    });
    let mut lost: Vec<_> = lost.collect();
    lost.sort_unstable();
    lost
}

pub(super) fn describe(lost: &[LostCall]) -> String {
    let mut parts: Vec<_> = lost.iter().take(SHOWN).map(LostCall::to_string).collect();
    if lost.len() > SHOWN {
        parts.push(format!("and {} more", lost.len() - SHOWN));
    }
    format!(
        "emergency calls would be lost: {}; restore their entries, name the cells in \
         `[network] retired_cells`, or force the reload",
        parts.join(", ")
    )
}
