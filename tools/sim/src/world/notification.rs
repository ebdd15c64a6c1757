//! The notification channel: how a radio learns of the calls in its cell.

use rustc_hash::FxHashSet;

use super::{
    air::Air,
    calls::Calls,
    message::{Due, Message, Party, ToRadio},
};
use crate::trace::StepKind;

#[derive(Default)]
pub struct Notifications {
    /// The trains for which a repeat is due.
    awaited: FxHashSet<usize>,
}

impl Notifications {
    /// Sends a radio its cell's notification of one call, or of all. A lost one is repeated.
    pub fn notify(&mut self, air: &mut Air<'_>, calls: &Calls, train: usize, call: Option<usize>) {
        let Some((cell, switch)) = air.serving(train) else {
            return;
        };
        let shown = |&(other, _): &(usize, _)| air.journal.on && call.is_none_or(|it| it == other);
        let listed = calls.on_air(cell).filter(shown);
        let listed = Vec::from_iter(listed.map(|(_, reference)| reference.to_string())).join(", ");
        let what = ToRadio::Notification { cell, call };
        let sent = air.send(
            (Party::Switch(switch), Party::Train(train)),
            StepKind::Notification,
            format_args!("NOTIFICATION {listed}"),
            Message::Radio { train, what },
        );
        if !sent && self.awaited.insert(train) {
            air.after(air.scenario.settings.notify_every_ms, Due::Renotify(train));
        }
    }

    pub fn repeat(&mut self, air: &mut Air<'_>, calls: &Calls, train: usize) {
        self.awaited.remove(&train);
        self.read(air, calls, train);
    }

    /// A radio reads which calls run in its cell: late entry, or leaving an area.
    pub fn read(&mut self, air: &mut Air<'_>, calls: &Calls, train: usize) {
        let Some(cell) = air.places[train].camped else {
            return;
        };
        if calls.on_air(cell).next().is_some() {
            return self.notify(air, calls, train, None);
        }
        // Through the queue, since the radio may have more to say about its last input.
        let what = ToRadio::Notification { cell, call: None };
        air.hand_over(0, Message::Radio { train, what });
    }
}
