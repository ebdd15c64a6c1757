//! Drives the cab radios, and carries out what they do.

use erec_node::{Time, codec::SectorList};

use super::{
    Due, World,
    air::{Message, Sectors, Uplink},
    journal::Party,
};
use crate::{
    radio::{self, Input},
    trace::StepKind,
};

impl World<'_> {
    pub(super) fn wake_radio(&mut self, train: usize) {
        if self.trains[train].alarm.rings(self.now) {
            self.input(train, Input::Tick);
        }
    }

    /// Gives a radio an input, and carries out what it then does.
    pub(super) fn input(&mut self, train: usize, input: Input<'_>) {
        self.trains[train].radio.handle(Time(self.now), input);
        while let Some(action) = self.trains[train].radio.next_action() {
            self.follow_radio(train, &action);
            self.carry_out(train, action);
        }
        let it = &mut self.trains[train];
        if let Some(at) = it.alarm.set(it.radio.deadline().map(|time| time.0)) {
            self.queue.push(at, Due::Radio(train));
        }
    }

    fn carry_out(&mut self, train: usize, action: radio::Action) {
        use radio::Action::*;
        let me = Party::Train(train);
        match action {
            Joined {
                reference,
                originator,
            } => self.joins(train, reference, originator),
            Declined(reference) => self.declines(train, reference),
            Left { reference, why } => {
                self.note(
                    me,
                    StepKind::Note,
                    format_args!("is out of {reference}: {why}"),
                );
                self.leaves(train);
            }
            Changed { mode, sectors, why } => {
                self.note_mode(train, mode, sectors, format_args!("{why}"));
                self.await_page(train);
            }
            Camped(cell) => {
                let cell = cell.and_then(|cell| self.map.find(cell.network.plmn, cell.id));
                self.trains[train].camped = cell;
                self.update_location(train);
                self.await_page(train);
                self.read_notifications(train);
            }
            Note(note) => self.note(me, StepKind::Note, format_args!("{note}")),
            At(line) => self.note(me, StepKind::Note, format_args!("{line}")),
            sent => _ = self.transmit(train, sent),
        }
    }

    /// Sends a radio's message to whom it is for.
    fn transmit(&mut self, train: usize, action: radio::Action) -> Option<bool> {
        use radio::Action::*;
        let (me, cell) = (Party::Train(train), self.trains[train].camped?);
        let up = |to, octets| Uplink {
            train,
            cell,
            to,
            octets,
        };
        let place = &self.map.cells[cell];
        Some(match action {
            Setup { dialled, octets } => {
                let Some(switch) = place.switch else {
                    self.refuse(me, me, "no_msc");
                    return None;
                };
                let label = format_args!("IMMEDIATE SETUP 2 {dialled}");
                let message = Message::Setup(up(switch, octets));
                self.send((me, Party::Switch(switch)), StepKind::Call, label, message)
            }
            Terminate { reference, octets } => {
                let (switch, call) = (place.switch?, self.trains[train].call);
                let claim = call.and_then(|call| self.calls.claim(call, switch));
                let label = format_args!("TERMINATION REQUEST {reference}");
                let message = Message::Terminate(up(switch, octets), claim);
                self.send((me, Party::Switch(switch)), StepKind::Call, label, message)
            }
            Ussd { to, text, octets } => {
                let node = (self.map.networks.iter()).position(|it| it.international_code == to)?;
                let (label, message) = (format_args!("{text}"), Message::Ussd(up(node, octets)));
                self.send((me, Party::Node(node)), StepKind::Ussd, label, message)
            }
            Acknowledge { octets } => {
                let (node, id) = self.trains[train].notice.take()?;
                let label = format_args!("acknowledged");
                let message = Message::Acknowledge(up(node, octets), id);
                self.send((me, Party::Node(node)), StepKind::Ussd, label, message)
            }
            Confirm { reference, octets } => {
                let label = format_args!("confirms {reference}");
                let message = Message::Confirm(up(place.network, octets));
                let parties = (me, Party::Node(place.network));
                self.send(parties, StepKind::Confirmation, label, message)
            }
            _ => return None,
        })
    }

    pub(super) fn note_mode(
        &mut self,
        train: usize,
        mode: radio::Mode,
        sectors: SectorList,
        why: std::fmt::Arguments<'_>,
    ) {
        let (me, kind) = (Party::Train(train), StepKind::Mode(mode.into(), sectors));
        match sectors.is_empty() {
            true => self.note(me, kind, format_args!("{mode} ({why})")),
            false => self.note(
                me,
                kind,
                format_args!("{mode}, {} ({why})", Sectors(sectors)),
            ),
        }
    }
}
