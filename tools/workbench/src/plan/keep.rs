//! What an earlier plan has numbered, so that a new one moves as little as it can.

use std::collections::{BTreeMap, BTreeSet};

use erec::{CellId, GroupId, Sector, unstable::datafill::Datafill};

use super::{MAX_CELLS, Site, cell::Cell, track::Track};
use crate::words::named;

/// The numbers of an earlier plan. The default has none.
#[derive(Clone, Debug, Default)]
pub struct Kept {
    /// Its cells that have a position.
    pub(super) sites: Vec<Site>,
    pub(super) retired: BTreeSet<CellId>,
    /// All its cells, each with the digit that each line dials there.
    cells: BTreeMap<CellId, BTreeMap<String, Sector>>,
    /// The first four digits of each cell's areas.
    blocks: BTreeMap<CellId, usize>,
    used_blocks: BTreeSet<usize>,
    numbers: BTreeMap<String, String>,
}

impl Kept {
    /// Reads them from a datafill.
    pub fn new(old: &Datafill) -> Self {
        let retired = BTreeSet::from_iter(old.network.retired_cells.iter().copied());
        let mut kept = Self::default();
        for cell in old.cells.iter().filter(|cell| cell.id.plmn().is_none()) {
            // Backwards, so that the first of a line's list is the one that stays.
            let digits = cell.line_sectors.iter().rev().cloned();
            let digits = digits.filter(|&(_, digit)| digit != Sector::DEFAULT);
            kept.cells.entry(cell.id).or_default().extend(digits);
            let position = cell.position.filter(|_| !retired.contains(&cell.id));
            kept.sites.extend(position.map(|position| Site {
                id: cell.id,
                name: String::new(),
                position,
            }));
        }
        let mut owned = BTreeSet::new();
        for call in &old.calls {
            let area = call.area.map(|area| area.to_string());
            let area = area.and_then(|area| area.parse::<usize>().ok());
            let Some(block) = area.map(|area| area / 10) else {
                continue;
            };
            kept.used_blocks.insert(block);
            let is_default = call.group == GroupId::TRAIN_EMERGENCY
                && call.sector.is_none_or(|digit| digit == Sector::DEFAULT);
            if let (true, 1..=MAX_CELLS, Some(&origin)) = (is_default, block, call.origins.first())
                && owned.insert(block)
            {
                kept.blocks.insert(old.cells[origin].id, block);
            }
        }
        let dispatchers = old.dispatchers.iter();
        (kept.numbers).extend(dispatchers.map(|one| (one.name.clone(), one.number.to_string())));
        kept.retired = retired;
        kept
    }

    /// Whether the earlier plan has, or has retired, this cell.
    pub(super) fn has(&self, id: CellId) -> bool {
        self.cells.contains_key(&id) || self.retired.contains(&id)
    }

    /// Tells each line the digit that it had.
    pub(super) fn recall_digits(&self, track: &Track<'_>, cells: &mut [Cell<'_>]) {
        for cell in cells {
            let old = self.cells.get(&cell.id);
            for (&line, passage) in &mut cell.lines {
                passage.old_digit = old.and_then(|old| old.get(track.lines[line].name).copied());
            }
        }
    }

    /// Only the operator can say that a cell is off the air, so none is retired here.
    pub(super) fn note_lost(&self, cells: &[Cell<'_>], notes: &mut Vec<String>) {
        let now = BTreeSet::from_iter(cells.iter().map(|cell| cell.id));
        let lost = self.cells.keys();
        let lost =
            Vec::from_iter(lost.filter(|id| !now.contains(id) && !self.retired.contains(id)));
        if !lost.is_empty() {
            notes.push(format!(
                "the new plan lacks {} of the old: add what is out of service to retired_cells",
                named("cell", lost.iter())
            ));
        }
    }

    /// The first four digits of each cell's areas. Those with a leading zero, which spreadsheets
    /// mangle, are used late, and those that meant something else in the old plan last.
    pub(super) fn blocks(&self, cells: &[Cell<'_>]) -> Vec<usize> {
        let old = cells.iter().map(|cell| self.blocks.get(&cell.id).copied());
        let held = BTreeSet::from_iter(old.clone().flatten());
        let all = (1000..=MAX_CELLS).chain(1..1000);
        let mut free = Vec::from_iter(all.filter(|block| !held.contains(block)));
        free.sort_by_key(|block| self.used_blocks.contains(block));
        let mut free = free.into_iter();
        old.map(|old| old.or_else(|| free.next()).expect("each cell has a block"))
            .collect()
    }

    /// Each dispatcher with its number.
    pub(super) fn numbers(&self, names: BTreeSet<String>) -> Vec<(String, String)> {
        let used = BTreeSet::from_iter(self.numbers.values());
        // Call type 7, a location number, and function 01: a primary controller.
        let all = (10_001..).map(|location| format!("7{location:05}01"));
        let mut free = all.filter(|number| !used.contains(number));
        let numbered = names.into_iter().map(|name| {
            let number = self.numbers.get(&name).cloned().or_else(|| free.next());
            (name, number.expect("the numbers have no end"))
        });
        numbered.collect()
    }
}
