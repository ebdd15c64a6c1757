//! The notification channel: how a radio learns of the calls in its cell.

use super::{Due, World, air::Message, journal::Party};
use crate::{radio::Input, trace::StepKind};

impl World<'_> {
    /// Sends a radio its cell's notification of one call, or of all. A lost one is repeated.
    pub(super) fn notify(&mut self, train: usize, call: Option<usize>) {
        let Some((cell, switch)) = self.serving(train) else {
            return;
        };
        let shown = |&other: &usize| self.journal.on && call.is_none_or(|call| call == other);
        let listed = self.calls.on_air(cell).filter(shown);
        let listed = listed.map(|call| self.calls.records[call].reference.to_string());
        let listed = listed.collect::<Vec<_>>().join(", ");
        let sent = self.send(
            (Party::Switch(switch), Party::Train(train)),
            StepKind::Notification,
            format_args!("NOTIFICATION {listed}"),
            Message::Notification { train, cell, call },
        );
        if !sent && !std::mem::replace(&mut self.trains[train].awaits_notification, true) {
            self.after(self.scenario.settings.notify_every_ms, Due::Renotify(train));
        }
    }

    pub(super) fn renotify(&mut self, train: usize) {
        self.trains[train].awaits_notification = false;
        self.read_notifications(train);
    }

    /// A radio reads which calls run in its cell: late entry, or leaving an area.
    pub(super) fn read_notifications(&mut self, train: usize) {
        let Some(cell) = self.trains[train].camped else {
            return;
        };
        if self.calls.on_air(cell).next().is_some() {
            return self.notify(train, None);
        }
        // Through the queue, since the radio may have more to say about its last input.
        let (message, step) = (
            Message::Notification {
                train,
                cell,
                call: None,
            },
            None,
        );
        self.after(0, Due::Arrival { message, step });
    }

    pub(super) fn notified(&mut self, train: usize, cell: usize, call: Option<usize>) -> bool {
        if self.trains[train].camped != Some(cell) {
            return false;
        }
        let reference = |call: usize| self.calls.records[call].reference;
        match call {
            Some(call) if !self.calls.is_running(call) => return false,
            Some(call) => self.input(train, Input::Notified(reference(call))),
            None => {
                let all: Vec<_> = self.calls.on_air(cell).map(reference).collect();
                self.input(train, Input::Ongoing(&all));
            }
        }
        true
    }
}
