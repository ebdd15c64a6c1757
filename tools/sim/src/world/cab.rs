//! A train's radios, and the way from its cab radio to the air.

use std::{fmt, time::Duration};

use erec::CallId;
use erec_node::{
    Time,
    codec::{SectorList, Validation},
};

use super::{
    air::Air,
    etcs::Etcs,
    identity::{msisdn, tmsi},
    message::{Due, Message, Party, ToNode, ToSwitch, Uplink},
    queue::Alarm,
};
use crate::{
    radio::{self, Action, Config, Radio, Start},
    trace::{Mode, Sectors, StepKind},
};

pub struct Cab {
    train: usize,
    pub radio: Radio,
    pub etcs: Option<Box<Etcs>>,
    pub alarm: Alarm,
    /// The node and ID of the last notice that it was sent.
    pub notice: Option<(usize, u64)>,
}

impl From<radio::Mode> for Mode {
    fn from(mode: radio::Mode) -> Self {
        match mode {
            radio::Mode::Rec => Self::Rec,
            radio::Mode::Standby => Self::Standby,
            radio::Mode::Erec => Self::Erec,
        }
    }
}

impl Cab {
    pub fn new(air: &mut Air<'_>, train: usize, start: Start) -> Self {
        let (given, settings) = (&air.scenario.trains[train], &air.scenario.settings);
        let cab = &given.cab;
        let config = Config {
            msisdn: Some(msisdn(train)),
            driver_selects: cab.driver_selects,
            bulk: cab.bulk,
            trace_at: cab.trace_at,
            erec: given.sectors.is_some(),
            seed: air.dice.u64(..),
            failed_attaches: cab.failed_attaches,
            handover: settings.handover,
            reselection: Duration::from_millis(settings.reselection_ms),
            ..Config::new(tmsi(train))
        };
        let radio = Radio::started(config, Time(0), start);
        Self {
            train,
            radio: radio.with_dial_template(cab.dial_template.clone()),
            etcs: cab.etcs.then(|| Box::new(Etcs::new(air, train))),
            alarm: Alarm::default(),
            notice: None,
        }
    }

    pub fn set_alarm(&mut self, air: &mut Air<'_>) {
        if let Some(at) = self.alarm.set(self.radio.deadline().map(|time| time.0)) {
            air.queue.push(at, Due::Radio(self.train));
        }
    }

    /// Whether the radio has sectors to hold against its cell's page.
    pub fn validates(&self) -> bool {
        let validation = self.radio.settings().map(|it| it.validation);
        validation == Some(Validation::CellBroadcast) && self.radio.mode() == radio::Mode::Erec
    }

    /// Sends a message of the radio to whom it is for. `claim` is what its switch holds for its call.
    pub fn transmit(
        &mut self,
        air: &mut Air<'_>,
        action: Action,
        claim: Option<CallId>,
    ) -> Option<bool> {
        let (train, cell) = (self.train, air.places[self.train].camped?);
        let up = |to, octets| Uplink {
            train,
            cell,
            to,
            octets,
        };
        let (map, me) = (air.map, Party::Train(train));
        let place = &map.cells[cell];
        Some(match action {
            Action::Setup { dialled, octets } => {
                let (switch, label) = (place.switch?, format_args!("IMMEDIATE SETUP 2 {dialled}"));
                let message = Message::Switch(ToSwitch::Setup(up(switch, octets)));
                air.send((me, Party::Switch(switch)), StepKind::Call, label, message)
            }
            Action::Terminate { reference, octets } => {
                let (switch, label) = (
                    place.switch?,
                    format_args!("TERMINATION REQUEST {reference}"),
                );
                let message = Message::Switch(ToSwitch::Terminate(up(switch, octets), claim));
                air.send((me, Party::Switch(switch)), StepKind::Call, label, message)
            }
            Action::Ussd { to, text, octets } => {
                let node = (map.networks.iter()).position(|it| it.international_code == to)?;
                let message = Message::Node(ToNode::Ussd(up(node, octets)));
                air.send(
                    (me, Party::Node(node)),
                    StepKind::Ussd,
                    format_args!("{text}"),
                    message,
                )
            }
            Action::Acknowledge { octets } => {
                let (node, id) = self.notice.take()?;
                let label = format_args!("acknowledged");
                let message = Message::Node(ToNode::Acknowledge(up(node, octets), id));
                air.send((me, Party::Node(node)), StepKind::Ussd, label, message)
            }
            Action::Confirm { reference, octets } => {
                let label = format_args!("confirms {reference}");
                let message = Message::Node(ToNode::Confirm(up(place.network, octets)));
                let parties = (me, Party::Node(place.network));
                air.send(parties, StepKind::Confirmation, label, message)
            }
            _ => return None,
        })
    }
}

pub fn note_mode(
    air: &mut Air<'_>,
    train: usize,
    mode: radio::Mode,
    sectors: SectorList,
    why: &dyn fmt::Display,
) {
    let (me, kind) = (Party::Train(train), StepKind::Mode(mode.into(), sectors));
    match sectors.is_empty() {
        true => air.note(me, kind, format_args!("{mode} ({why})")),
        false => air.note(
            me,
            kind,
            format_args!("{mode}, {} ({why})", Sectors(sectors)),
        ),
    }
}
