//! The attempts that gave no call.

use rustc_hash::FxHashMap;

use super::{air::Air, message::Party};
use crate::trace::{Refusal, StepKind};

#[derive(Default)]
pub struct Refusals {
    pub all: Vec<Refusal>,
    /// Why each train's present attempt was refused.
    present: FxHashMap<usize, &'static str>,
}

impl Refusals {
    pub fn press(&mut self, train: usize) {
        self.present.remove(&train);
    }

    /// Records a refusal, unless a radio is only repeating its attempt.
    pub fn refuse(&mut self, air: &mut Air<'_>, by: Party, caller: Party, reason: &'static str) {
        let originator = match caller {
            Party::Train(it) if self.present.insert(it, reason) != Some(reason) => air.name(it),
            Party::Dispatcher(it) => &air.map.datafill.dispatchers[it].name,
            _ => return,
        };
        air.note(
            by,
            StepKind::Note,
            format_args!("refuses {originator}: {reason}"),
        );
        self.all.push(Refusal {
            at_ms: air.now,
            originator: originator.clone(),
            reason,
        });
    }
}
