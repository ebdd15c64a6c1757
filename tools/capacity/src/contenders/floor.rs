//! The least that a hash lookup can cost.

use erec::{CellId, GroupId, Sector, Tmsi};
use rustc_hash::FxHashMap;

use super::{Contender, decode};
use crate::{Answer, Attempt, Workload};

const GROUPS: [GroupId; 2] = [GroupId::TRAIN_EMERGENCY, GroupId::SHUNTING_EMERGENCY];

/// Two bare probes with a fast hasher and no synchronisation. It knows only
/// emergency calls, with the fallback worked out, and gives only the reference.
pub struct Floor {
    subscribed: FxHashMap<Tmsi, [bool; 2]>,
    cells: FxHashMap<CellId, [[Answer; 10]; 2]>,
}

impl Floor {
    /// With the workload's subscribers and entries.
    pub fn new(workload: &Workload) -> Self {
        let subscribed = workload
            .subscribers
            .iter()
            .filter_map(|one| Some((one.tmsi?, GROUPS.map(|group| one.groups.contains(&group)))));
        let mut cells = FxHashMap::default();
        for &(cell, ..) in workload.model.entries.keys() {
            let answer = |group, digit: usize| {
                let sector = Sector::new(digit as u8).ok();
                workload.model.answer((cell, group, sector))
            };
            let row = || GROUPS.map(|group| std::array::from_fn(|digit| answer(group, digit)));
            cells.entry(cell).or_insert_with(row);
        }
        Self {
            subscribed: subscribed.collect(),
            cells,
        }
    }

    #[inline(always)]
    fn find(&self, attempt: &Attempt) -> Option<Answer> {
        let (tmsi, sector, group) = decode(attempt)?;
        let index = usize::from(group == GROUPS[1]);
        if group != GROUPS[index] || !self.subscribed.get(&tmsi)?[index] {
            return None;
        }
        let digit = usize::from(sector.map_or(0, Sector::get));
        self.cells.get(&attempt.cell)?[index].get(digit).copied()
    }
}

impl Contender for Floor {
    #[inline(always)]
    fn answer(&mut self, attempt: &Attempt) -> Answer {
        self.find(attempt).unwrap_or(Answer::REFUSED)
    }
}
