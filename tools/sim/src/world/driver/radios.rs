//! Gives the cab radios their inputs, and carries out what they do.

use erec_node::Time;

use super::parts::World;
use crate::{
    radio::{Action, Input, Note},
    recorder::Recorder,
    trace::{Refusal, StepKind},
    world::{
        cab::note_mode,
        message::{About, Frmcs, Message, Party, ToRadio},
        pages,
    },
};

impl World<'_> {
    pub(super) fn input(&mut self, train: usize, input: Input<'_>) {
        self.cabs[train].radio.handle(Time(self.air.now), input);
        while let Some(action) = self.cabs[train].radio.next_action() {
            let record = |recorder: &mut Recorder, now| recorder.follow(now, &action);
            self.recorders.record(&mut self.air, train, record);
            self.follow_radio(train, action);
        }
        self.cabs[train].set_alarm(&mut self.air);
    }

    fn follow_radio(&mut self, train: usize, action: Action) {
        let (air, me) = (&mut self.air, Party::Train(train));
        match action {
            Action::Joined {
                reference,
                originator,
            } => {
                if let Some(user) = self.users.get(train) {
                    user.pressed = None;
                }
                self.refusals.succeeded(train);
                self.records.joins(air, train, reference, originator);
                if !originator && self.is_in_own_call(train) {
                    // `input` is taking the radio's actions, and goes on to do so.
                    let radio = &mut self.cabs[train].radio;
                    radio.handle(Time(self.air.now), Input::Originator(reference));
                }
            }
            Action::Declined(reference) => self.records.declines(air, train, reference),
            Action::Left { reference, why } => {
                if self.users.get(train).is_some() {
                    air.hand_over(0, Message::Frmcs(Box::new(Frmcs::Reselect(train))));
                }
                air.note(
                    me,
                    StepKind::Note,
                    format_args!("is out of {reference}: {why}"),
                );
                self.records.leaves(air, train);
            }
            Action::Changed { mode, sectors, why } => {
                note_mode(air, train, mode, sectors, &why);
                self.await_page(train);
            }
            Action::Camped(cell) => {
                air.places[train].camped = cell.and_then(|it| air.map.find(it.network.plmn, it.id));
                self.switching.update_location(air, train);
                self.await_page(train);
                self.notifications.read(&mut self.air, &self.calls, train);
            }
            Action::Note(note) => {
                if note == Note::SetupFailed {
                    self.refusals.give_up(air, train, air.now);
                }
                air.note(me, StepKind::Note, format_args!("{note}"));
            }
            Action::At(line) => air.note(me, StepKind::Note, format_args!("{line}")),
            Action::Setup { .. }
                if air.places[train].camped.is_some() && air.serving(train).is_none() =>
            {
                self.refusals.refuse(air, me, me, Refusal::NO_MSC);
            }
            sent => {
                if matches!(sent, Action::Setup { .. }) {
                    self.refusals.set_up_sent(train);
                }
                let call = self.records.call_of(train).zip(air.serving(train));
                let claim = call.and_then(|(call, (_, switch))| self.calls.claim(call, switch));
                self.cabs[train].transmit(air, sent, claim);
            }
        }
    }

    fn is_in_own_call(&self, train: usize) -> bool {
        self.records.call_of(train).is_some_and(|call| {
            let origin = self.calls.running.get(&call).and_then(|it| it.origin);
            origin.is_some_and(|it| it.0 == train)
                || self.link.raised_by(train).any(|it| it == call)
        })
    }

    pub(super) fn await_page(&mut self, train: usize) {
        if self.cabs[train].validates() {
            self.pages.await_next(&mut self.air, train);
        }
    }

    /// `false` if the radio is not there to take it, or its call has ended.
    pub(super) fn serve_radio(&mut self, train: usize, message: ToRadio) -> bool {
        let camped = self.air.places[train].camped;
        match message {
            ToRadio::Octets(_, About::Call(call))
            | ToRadio::Notification {
                call: Some(call), ..
            } if !self.calls.is_running(call) => return false,
            ToRadio::Octets(..) if camped.is_none() => return false,
            ToRadio::Page { cell } | ToRadio::Notification { cell, .. } if camped != Some(cell) => {
                return false;
            }
            ToRadio::Octets(octets, about) => {
                if let About::Notice { network, id } = about {
                    self.cabs[train].notice = Some((network, id));
                }
                self.input(train, Input::Message(&octets));
            }
            ToRadio::Page { cell } => {
                self.input(train, Input::Broadcast(&pages::octets(self.air.map, cell)))
            }
            ToRadio::Notification {
                call: Some(call), ..
            } => {
                self.input(train, Input::Notified(self.records.calls[call].reference));
            }
            ToRadio::Notification { cell, call: None } => {
                let all = Vec::from_iter(self.calls.on_air(cell).map(|it| it.1));
                self.input(train, Input::Ongoing(&all));
            }
            ToRadio::Released { call } => {
                self.input(train, Input::Ended(self.records.calls[call].reference))
            }
        }
        true
    }
}
