//! The least that a hash lookup can cost.

use std::hint::black_box;

use erec::{CellId, GroupId, Imsi, Tmsi, unstable::EmergencyNumber};
use rustc_hash::FxHashMap;

use super::{Contender, decode};
use crate::{Answer, Attempt, Workload};

const GROUPS: [GroupId; 2] = [GroupId::TRAIN_EMERGENCY, GroupId::SHUNTING_EMERGENCY];

/// Keeps a subscriber's entry to 16 bytes.
#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
struct Packed(Imsi);

/// Two bare probes with a fast hasher and no synchronisation. It knows only
/// emergency calls, with the fallback worked out, and keeps no counts or audit.
pub struct Floor {
    subscribed: FxHashMap<Tmsi, (Packed, [bool; 2])>,
    cells: FxHashMap<CellId, [Answer; EmergencyNumber::COUNT]>,
}

impl Floor {
    /// With the workload's subscribers and entries.
    pub fn new(workload: &Workload) -> Self {
        let subscribed = workload.subscribers.iter().filter_map(|one| {
            let groups = GROUPS.map(|group| one.groups.contains(&group));
            Some((one.tmsi?, (Packed(one.imsi), groups)))
        });
        let mut cells = FxHashMap::default();
        for &(cell, ..) in workload.model.entries.keys() {
            let answer = |number: EmergencyNumber| {
                workload
                    .model
                    .answer((cell, number.group(), number.sector()))
            };
            let row = || EmergencyNumber::all().map(answer);
            cells.entry(cell).or_insert_with(row);
        }
        Self {
            subscribed: subscribed.collect(),
            cells,
        }
    }

    #[inline(always)]
    fn find(&self, attempt: &Attempt) -> Option<Answer> {
        let setup = decode(attempt)?;
        let number = setup.number;
        let &(Packed(imsi), groups) = self.subscribed.get(&setup.tmsi)?;
        black_box(imsi);
        if !groups[usize::from(number.shunting())] {
            return None;
        }
        let row = self.cells.get(&attempt.cell)?;
        row.get(usize::from(number.index)).copied()
    }
}

impl Contender for Floor {
    #[inline(always)]
    fn answer(&mut self, attempt: &Attempt) -> Answer {
        self.find(attempt).unwrap_or(Answer::REFUSED)
    }
}
