//! The reload guard: no cell loses an emergency call unasked. A file that was
//! cut between two entries is still valid TOML; this is what catches it.

use std::fmt;

use rustc_hash::FxHashSet;

use crate::{
    datafill::{Datafill, Finding, Severity},
    ids::{CellId, EmergencyNumber, GroupId},
    outcome::Matched,
    serving::Stranded,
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
    let lost = guarded_cells(old, datafill).flat_map(|(named, cell)| {
        GroupId::EMERGENCIES.into_iter().filter_map(move |group| {
            let mut numbers = EmergencyNumber::all().into_iter();
            let works = |tables: &Tables, number| tables.emergency(named, number).is_some();
            let lost = numbers.find(|&it| it.group() == group && works(old, it) && !works(new, it));
            let dialled = lost?.dialled();
            Some(LostCall {
                cell,
                group,
                dialled,
            })
        })
    });
    let mut lost: Vec<_> = lost.collect();
    lost.sort_unstable();
    lost
}

/// The cells of `old` that are not retired: with their network named, and as `datafill` writes them.
fn guarded_cells(old: &Tables, datafill: &Datafill) -> impl Iterator<Item = (CellId, CellId)> {
    let retired: FxHashSet<_> = datafill.network.retired_cells.iter().collect();
    let cells = old
        .cells()
        .map(|cell| (cell, cell.seen_from(datafill.network.plmn)));
    cells.filter(move |(_, written)| !retired.contains(written))
}

/// Whether `new` keeps cells of this MSC, but gives them all to others. A neighbour's copy of a
/// shared datafill does that: no entry is missing, yet this MSC would set up none of its cells,
/// and across a border would not even know them by LAC and CI.
pub fn serves_another_msc(old: &Tables, new: &Tables) -> bool {
    let own: FxHashSet<_> = new.own_cells().iter().collect();
    let declared = |&cell: &CellId| new.has_cell(cell);
    old.own_cells().iter().any(declared) && !old.own_cells().iter().any(|cell| own.contains(cell))
}

/// A warning for the emergency numbers whose own entry has gone, and which now fall back. That
/// is how a sector is withdrawn, but also how a file looks that was cut before a sector's entry.
pub(super) fn lost_sectors(old: &Tables, new: &Tables, datafill: &Datafill) -> Option<Finding> {
    let mut lost = Vec::new();
    for (named, written) in guarded_cells(old, datafill) {
        for number in EmergencyNumber::all() {
            let step = |tables: &Tables| Some(tables.emergency(named, number)?.matched);
            let own_entry = Matched::of(Some(number.digit));
            if step(old) == Some(own_entry) && step(new).is_some_and(|step| step != own_entry) {
                lost.push((written, number.dialled()));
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

pub(super) fn describe_stranded(stranded: &[Stranded]) -> String {
    format!(
        "emergency callers would be sent to a running call that their cell does not hear: {}; \
         reload when it has ended, as a watcher will",
        first_few(stranded.iter().map(Stranded::to_string))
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
