//! Which messages are lost or late.

use rustc_hash::FxHashMap;

use crate::{
    scenario::{Fault, Faults, Scenario},
    trace::StepKind,
};

/// A scenario's faults by their train, so that a message meets only those that concern it.
pub struct Hazards<'a>(FxHashMap<Option<usize>, Vec<&'a Faults>>);

impl<'a> Hazards<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let mut by_train = FxHashMap::<_, Vec<_>>::default();
        for faults in &scenario.faults {
            by_train.entry(faults.train).or_default().push(faults);
        }
        Self(by_train)
    }

    /// The faults of a train's messages of one kind that are not over by `now`, each with its start.
    fn ahead(&self, now: u64, train: usize, kind: StepKind) -> impl Iterator<Item = (u64, Fault)> {
        let all = [None, Some(train)]
            .into_iter()
            .filter_map(|it| self.0.get(&it))
            .flatten();
        all.filter(move |it| it.until_ms.is_none_or(|until| now < until))
            .filter_map(move |it| {
                let fault = match kind {
                    StepKind::Position => it.position,
                    StepKind::Ussd => it.ussd,
                    StepKind::Broadcast => it.broadcast,
                    StepKind::Notification => it.notification,
                    StepKind::Call => it.call,
                    StepKind::Confirmation => it.confirmation,
                    _ => return None,
                };
                (fault.lose > 0.0 || fault.late > 0.0).then_some((it.from_ms.max(now), fault))
            })
    }

    /// The first time from `now` at which such a message may be lost or late.
    pub fn next(&self, now: u64, train: usize, kind: StepKind) -> Option<u64> {
        self.ahead(now, train, kind).map(|it| it.0).min()
    }

    /// How late a message is that is sent `now`. `None` if it is lost.
    pub fn delay(
        &self,
        dice: &mut fastrand::Rng,
        now: u64,
        train: usize,
        kind: StepKind,
    ) -> Option<u64> {
        let mut delay = 0_u64;
        for (_, fault) in self.ahead(now, train, kind).filter(|it| it.0 == now) {
            let mut happens = |chance: f64| chance > 0.0 && dice.f64() < chance;
            if happens(fault.lose) {
                return None;
            }
            if happens(fault.late) {
                delay = delay.saturating_add(dice.u64(..=fault.late_by_ms));
            }
        }
        Some(delay)
    }
}
