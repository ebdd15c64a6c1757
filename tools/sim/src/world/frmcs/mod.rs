//! The gateway and the simulated FRMCS among the networks and the trains.

mod link;
mod users;

use std::collections::{BTreeMap, BTreeSet};

use erec::{CallReference, CellId};

use super::{Error, World, air, journal::Party, queue::Alarm};
use crate::{
    frmcs::{Action, Gateway, Input, Peer, VoiceRecord},
    trace::StepKind,
};
use users::{Hearing, User};

/// All of it is idle in a scenario without `[frmcs]`.
#[derive(Default)]
pub(super) struct Frmcs {
    /// The gateway's index among the dispatchers, which is what GSM-R takes it for.
    dispatcher: Option<usize>,
    gateway: Gateway,
    alarm: Alarm,
    peer: Peer,
    /// The trains with FRMCS equipment.
    users: BTreeMap<usize, User>,
    /// By serial.
    pub voices: BTreeMap<u64, VoiceRecord>,
    /// The calls of which the gateway was told.
    linked: BTreeMap<usize, Linked>,
}

#[derive(Default)]
struct Linked {
    /// The trains that have heard it over FRMCS.
    heard_by: BTreeSet<usize>,
    /// The train in whose name the gateway started it.
    raised_by: Option<usize>,
    /// Whether the register has refused to let the gateway end it.
    end_refused: bool,
}

pub(super) enum Message {
    ToGateway(Input),
    ToMsc(Action),
    ToPeer(Action),
    /// A driver raises an alert in these cells.
    Raise {
        train: usize,
        group: String,
        reference: Option<CallReference>,
        cells: Vec<CellId>,
    },
    EndAlert(String),
    EndVoice(String),
    /// What a train is in from now on.
    ToTrain(usize, Option<Hearing>),
    /// The gateway's deadline.
    Timeout,
    /// A dual radio is out of its emergency, and free to choose.
    Reselect(usize),
}

impl World<'_> {
    /// Connects the gateway, and attaches the trains that have FRMCS equipment.
    pub(super) fn start_frmcs(&mut self) -> Result<(), Error> {
        if let Some(settings) = &self.scenario.frmcs {
            self.frmcs.dispatcher = Some(self.map.dispatcher(&settings.gateway)?);
            (0..self.trains.len()).for_each(|train| self.equip(train));
        }
        Ok(())
    }

    /// `false` if nobody is there to take it.
    pub(super) fn receive_frmcs(&mut self, message: Message) -> bool {
        match message {
            Message::ToGateway(input) => self.run_gateway(Some(input)),
            Message::Timeout if self.frmcs.alarm.rings(self.now) => self.run_gateway(None),
            Message::Timeout => {}
            Message::ToMsc(action) => self.serve_gateway(action),
            Message::ToPeer(action) => self.ask_peer(&action),
            Message::Raise {
                train,
                group,
                reference,
                cells,
            } => self.raise(train, &group, reference, &cells),
            Message::EndAlert(group) => {
                self.frmcs.peer.end_alert(&group);
                self.follow_peer();
            }
            Message::EndVoice(group) => {
                self.frmcs.peer.end_voice(&group);
                self.follow_peer();
            }
            Message::ToTrain(train, hearing) => return self.hear(train, hearing),
            Message::Reselect(train) => self.update_reach(train),
        }
        true
    }

    fn send_frmcs(&mut self, parties: (Party, Party), label: &str, message: Message) {
        let kind = match parties {
            (Party::Switch(_), _) | (_, Party::Switch(_)) => StepKind::Trunk,
            _ => StepKind::Frmcs,
        };
        let message = air::Message::Frmcs(Box::new(message));
        self.send(parties, kind, format_args!("{label}"), message);
    }

    fn schedule_frmcs(&mut self, at: u64, message: Message) {
        let (message, step) = (air::Message::Frmcs(Box::new(message)), None);
        self.queue.push(at, super::Due::Arrival { message, step });
    }
}

fn add<T: PartialEq + Clone>(list: &mut Vec<T>, item: &T) {
    if !list.contains(item) {
        list.push(item.clone());
    }
}
