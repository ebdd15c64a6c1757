//! The reload guard: no cell loses an emergency call unasked. A file that was
//! cut between two entries is still valid TOML; this is what catches it.

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    CellId, Finding, GroupId, Matched, Service, Severity, datafill::Datafill, rules::Class,
    table::Tables,
};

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

/// Whether `new` keeps cells of this MSC, but gives them all to others. A neighbour's copy of a
/// shared datafill does that: no entry is missing, yet this MSC would set up none of its cells,
/// and across a border would not even know them by LAC and CI.
pub fn serves_another_msc(old: &Tables, new: &Tables) -> bool {
    let own: FxHashSet<_> = new.own_cells().iter().collect();
    let declared = |&cell: &CellId| new.row(new.own_name(cell)).is_some();
    old.own_cells().iter().any(declared) && !old.own_cells().iter().any(|cell| own.contains(cell))
}

/// A warning for the emergency numbers whose own entry has gone, and which now fall back. That
/// is how a sector is withdrawn, but also how a file looks that was cut before a sector's entry.
pub(super) fn lost_sectors(old: &Tables, new: &Tables, datafill: &Datafill) -> Option<Finding> {
    let step = |tables: &Tables, cell, dialled| {
        let slot = tables.find(
            tables.own_name(cell),
            Service::Vgcs,
            dialled,
            Class::RELAYED,
        );
        slot.ok().map(|slot| slot.matched)
    };
    let retired: FxHashSet<_> = datafill.network.retired_cells.iter().collect();
    let mut lost = Vec::new();
    for (cell, group, _) in old.emergency_calls() {
        let written = cell.seen_from(datafill.network.plmn);
        for digit in 0..10 {
            let dialled = digit * 1000 + group.get();
            let own_entry = match digit {
                0 => Matched::Default,
                _ => Matched::Sector,
            };
            if step(old, cell, dialled) == Some(own_entry)
                && step(new, cell, dialled).is_some_and(|step| step != own_entry)
                && !retired.contains(&written)
            {
                lost.push((written, dialled));
            }
        }
    }
    lost.sort_unstable();
    let named = lost
        .iter()
        .map(|(cell, dialled)| format!("{dialled} in cell {cell}"));
    let message = format!(
        "emergency calls have lost their sector's entry, and now fall back: {}",
        first_few(named)
    );
    let help = "if that is not meant, see whether a file is cut short or missing";
    let name = &datafill.sources.name;
    (!lost.is_empty())
        .then(|| Finding::of_file(name, Severity::Warning, "sector-lost", &message, help))
}

pub(super) fn describe(lost: &[LostCall]) -> String {
    format!(
        "emergency calls would be lost: {}; restore their entries, name the cells in \
         `[network] retired_cells`, or force the reload",
        first_few(lost.iter().map(LostCall::to_string))
    )
}

fn first_few(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().saturating_sub(SHOWN);
    let mut parts: Vec<_> = items.take(SHOWN).collect();
    if more != 0 {
        parts.push(format!("and {more} more"));
    }
    parts.join(", ")
}
