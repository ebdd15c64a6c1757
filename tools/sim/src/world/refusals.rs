//! The attempts that gave no call. Each press of a red button ends in a call, or here.

use std::collections::BTreeMap;

use erec::Reason;

use super::{air::Air, message::Party};
use crate::trace::{Refusal, StepKind};

#[derive(Default)]
pub struct Refusals {
    all: Vec<Refusal>,
    /// By train.
    attempts: BTreeMap<usize, Attempt>,
}

#[derive(Default)]
struct Attempt {
    /// The last press, and why it was last refused.
    last: (u64, Option<&'static str>),
    /// The presses that have yet to give a call or a refusal.
    open: Vec<u64>,
    /// Whether a set-up was sent for them.
    sent: bool,
}

impl Refusals {
    pub fn press(&mut self, now: u64, train: usize) {
        let it = self.attempts.entry(train).or_default();
        it.sent &= !it.open.is_empty();
        it.last = (now, None);
        it.open.push(now);
    }

    pub fn set_up_sent(&mut self, train: usize) {
        self.attempts.entry(train).and_modify(|it| it.sent = true);
    }

    /// A train has started a call or an alert, or has joined the call that its set-up met.
    pub fn succeeded(&mut self, train: usize) {
        self.attempts.entry(train).and_modify(|it| it.open.clear());
    }

    /// Records a refusal, unless a radio is only repeating its attempt.
    pub fn refuse(&mut self, air: &mut Air<'_>, by: Party, caller: Party, reason: &'static str) {
        let (originator, pressed_ms) = match caller {
            Party::Train(train) => {
                let it = self.attempts.entry(train).or_default();
                // After "ongoing" the radio has still to find that call.
                if reason != Reason::Ongoing.name() {
                    it.open.clear();
                }
                if it.last.1.replace(reason) == Some(reason) {
                    return;
                }
                (air.name(train), Some(it.last.0))
            }
            Party::Dispatcher(it) => (&air.map.datafill.dispatchers[it].name, None),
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
            pressed_ms,
        });
    }

    /// A radio stops trying for the presses up to the time `until`.
    pub fn give_up(&mut self, air: &Air<'_>, train: usize, until: u64) {
        let reason = match self.attempts.get(&train).is_some_and(|it| it.sent) {
            true => Refusal::NO_ANSWER,
            false => Refusal::NO_COVERAGE,
        };
        self.close(air, train, until, reason);
    }

    /// A train's open presses give no call, for this reason.
    pub fn fail(&mut self, air: &Air<'_>, train: usize, reason: &'static str) {
        self.close(air, train, air.now, reason);
    }

    pub fn finish(&mut self, air: &Air<'_>) -> Vec<Refusal> {
        for train in Vec::from_iter(self.attempts.keys().copied()) {
            self.fail(air, train, Refusal::STILL_TRYING);
        }
        std::mem::take(&mut self.all)
    }

    fn close(&mut self, air: &Air<'_>, train: usize, until: u64, reason: &'static str) {
        let Some(Attempt { open, .. }) = self.attempts.get_mut(&train) else {
            return;
        };
        let closed = open.drain(..open.partition_point(|&at| at <= until));
        self.all.extend(closed.map(|at| Refusal {
            at_ms: air.now,
            originator: air.name(train).clone(),
            reason,
            pressed_ms: Some(at),
        }));
    }
}
