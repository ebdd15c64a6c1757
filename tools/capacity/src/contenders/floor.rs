//! The least that a hash lookup can cost.

use std::hint::black_box;

use erec::{CellId, GroupId, Imsi, Tmsi, unstable::EmergencyNumber};
use rustc_hash::FxHashMap;

use super::{Contender, Host, bytes};
use crate::{Answer, Attempt, Workload};

const GROUPS: [GroupId; 2] = [GroupId::TRAIN_EMERGENCY, GroupId::SHUNTING_EMERGENCY];

/// Keeps a subscriber's entry to 16 bytes.
#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
struct Packed(Imsi);

/// Two bare probes with a fast hasher and no synchronisation. It reads the message
/// at fixed offsets and knows only emergency calls, with the fallback worked out.
/// It finds the reference and does no more, even for a whole call.
pub struct Floor {
    subscribed: FxHashMap<Tmsi, (Packed, [bool; 2])>,
    /// By group and sector digit.
    cells: FxHashMap<CellId, [[Answer; 10]; 2]>,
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
            cells.entry(cell).or_insert_with(|| {
                let mut row = [[Answer::REFUSED; 10]; 2];
                for number in EmergencyNumber::all() {
                    let (group, digit) = (number.group(), usize::from(number.digit.get()));
                    let answer = workload.model.answer((cell, group, number.sector()));
                    row[usize::from(group == GROUPS[1])][digit] = answer;
                }
                row
            });
        }
        Self {
            subscribed: subscribed.collect(),
            cells,
        }
    }

    #[inline(always)]
    fn find(&self, cell: CellId, message: &[u8]) -> Option<Answer> {
        let word = |at: usize| Some(u32::from_be_bytes(*message.get(at..)?.first_chunk()?));
        let (tmsi, dialled) = (Tmsi(word(7)?), word(11)? >> 5);
        let group = usize::from(dialled % 1000 == GROUPS[1].get());
        let &(Packed(imsi), groups) = self.subscribed.get(&tmsi)?;
        black_box(imsi);
        if !groups[group] || dialled % 1000 != GROUPS[group].get() {
            return None;
        }
        let row = self.cells.get(&cell)?;
        row[group].get(dialled as usize / 1000).copied()
    }
}

impl Contender for Floor {
    #[inline(always)]
    fn decide(&mut self, attempt: &Attempt) -> Answer {
        let found = self.find(attempt.cell, bytes(attempt));
        found.unwrap_or(Answer::REFUSED)
    }

    #[inline(always)]
    fn call(&mut self, attempt: &Attempt, _: &mut impl Host) -> Answer {
        self.decide(attempt)
    }
}
