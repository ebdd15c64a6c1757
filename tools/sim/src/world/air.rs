//! Messages on their way: late, lost, or handed to whom they are for.

use std::fmt;

use erec::{CallId, CallReference, Digits, Imsi, wire::Cause};
use erec_node::{
    Time,
    broadcast::page,
    codec::{SectorList, Validation},
};

use super::{Due, World, journal::Party};
use crate::{
    radio::{Input, Mode},
    scenario::Fault,
    trace::StepKind,
};

pub(super) enum Message {
    /// IMMEDIATE SETUP 2.
    Setup(Uplink),
    /// TERMINATION REQUEST, and the switch's claim for the call on whose uplink it is sent.
    Terminate(Uplink, Option<CallId>),
    /// A USSD request.
    Ussd(Uplink),
    /// The result that acknowledges the notice with this ID.
    Acknowledge(Uplink, u64),
    /// The SETUP of a confirmation.
    Confirm(Uplink),
    /// Layer 3 for a radio.
    Downlink {
        train: usize,
        octets: Vec<u8>,
        about: About,
    },
    /// A cell's page.
    Page { train: usize, cell: usize },
    /// A cell notifies one call, or lists them all.
    Notification {
        train: usize,
        cell: usize,
        call: Option<usize>,
    },
    /// A call's channel is released.
    Released { train: usize, call: usize },
    /// A report of the location system.
    Position {
        train: usize,
        network: usize,
        sectors: SectorList,
        at: Time,
    },
    /// A relay passes on the set-up of its waiting talker.
    Relayed { talker: u64, anchor: usize },
    /// The anchor has refused that.
    Rejected { talker: u64, cause: Cause },
    /// The anchor has a relay set up its cells.
    Prepare { call: usize, relay: usize },
    /// A relay passes on the originator's wish to end a call.
    RelayedEnd {
        call: usize,
        number: Digits,
        imsi: Imsi,
    },
    /// To or from the gateway or FRMCS.
    Frmcs(Box<super::frmcs::Message>),
    /// A dispatcher dials a call, or ends it.
    Dialled {
        dispatcher: usize,
        switch: usize,
        reference: CallReference,
        end: bool,
    },
}

/// Layer 3 from a radio.
pub(super) struct Uplink {
    pub train: usize,
    pub cell: usize,
    /// The switch, or the network whose node it is for.
    pub to: usize,
    pub octets: Vec<u8>,
}

/// What the world must know of a message to a radio.
#[derive(Clone, Copy)]
pub(super) enum About {
    Nothing,
    /// It connects the radio to this call.
    Call(usize),
    /// It is a node's notice, which the radio may acknowledge.
    Notice {
        network: usize,
        id: u64,
    },
}

impl Message {
    fn octets(&self) -> &[u8] {
        match self {
            Self::Setup(up)
            | Self::Terminate(up, _)
            | Self::Ussd(up)
            | Self::Acknowledge(up, _)
            | Self::Confirm(up) => &up.octets,
            Self::Downlink { octets, .. } => octets,
            _ => &[],
        }
    }
}

impl World<'_> {
    /// Sends a message, with the faults of its kind. `false` if it is lost.
    pub(super) fn send(
        &mut self,
        parties: (Party, Party),
        kind: StepKind,
        label: fmt::Arguments<'_>,
        message: Message,
    ) -> bool {
        let faults = &self.scenario.faults;
        let fault = match (kind, &message) {
            // A radio notices that its channel has gone.
            (_, Message::Released { .. }) => Fault::default(),
            (StepKind::Position, _) => faults.position,
            (StepKind::Ussd, _) => faults.ussd,
            (StepKind::Broadcast, _) => faults.broadcast,
            (StepKind::Notification, _) => faults.notification,
            (StepKind::Call, _) => faults.call,
            (StepKind::Confirmation, _) => faults.confirmation,
            _ => Fault::default(),
        };
        let arrives = self.delay(fault).map(|it| self.now.saturating_add(it));
        let step = self.trace(parties, kind, label, message.octets(), arrives);
        if let (Some(step), &Message::Page { cell, .. }) = (step, &message) {
            self.journal.steps[step].octets = self.page(cell);
        }
        if let Some(at) = arrives {
            self.queue.push(at, Due::Arrival { message, step });
        }
        arrives.is_some()
    }

    fn delay(&mut self, fault: Fault) -> Option<u64> {
        let mut happens = |chance: f64| chance > 0.0 && self.dice.f64() < chance;
        if happens(fault.lose) {
            return None;
        }
        let late = happens(fault.late).then(|| self.dice.u64(..=fault.late_by_ms));
        Some((self.scenario.settings.latency_ms).saturating_add(late.unwrap_or(0)))
    }

    /// Sends layer 3 to a radio.
    pub(super) fn send_down(
        &mut self,
        (from, train): (Party, usize),
        kind: StepKind,
        label: fmt::Arguments<'_>,
        octets: Vec<u8>,
        about: About,
    ) {
        let message = Message::Downlink {
            train,
            octets,
            about,
        };
        self.send((from, Party::Train(train)), kind, label, message);
    }

    /// Hands over a message that has arrived. `false` if nobody is there to take it.
    pub(super) fn receive(&mut self, message: Message) -> bool {
        match message {
            Message::Frmcs(message) => return self.receive_frmcs(*message),
            Message::Setup(up) => self.set_up(&up),
            Message::Terminate(up, claim) => self.terminate(&up, claim),
            Message::Ussd(up) => return self.serve_ussd(&up).is_some(),
            Message::Acknowledge(up, id) => self.acknowledged(up.to, id),
            Message::Confirm(up) => return self.serve_confirmation(&up).is_some(),
            Message::Downlink {
                train,
                octets,
                about,
            } => {
                let ended = matches!(about, About::Call(call) if !self.calls.is_running(call));
                if ended || self.trains[train].camped.is_none() {
                    return false;
                }
                if let About::Notice { network, id } = about {
                    self.trains[train].notice = Some((network, id));
                }
                self.input(train, Input::Message(&octets));
            }
            Message::Page { train, cell } => {
                if self.trains[train].camped != Some(cell) {
                    return false;
                }
                self.input(train, Input::Broadcast(&self.page(cell)));
            }
            Message::Notification { train, cell, call } => return self.notified(train, cell, call),
            Message::Released { train, call } => self.released(train, call),
            Message::Position {
                train,
                network,
                sectors,
                at,
            } => self.store_position(train, network, sectors, at),
            Message::Relayed { talker, anchor } => self.set_up_relayed(talker, anchor),
            Message::Rejected { talker, cause } => self.reject_talker(talker, cause),
            Message::Prepare { call, relay } => self.prepare(call, relay),
            Message::RelayedEnd { call, number, imsi } => {
                self.terminate_relayed(call, number, imsi)
            }
            Message::Dialled {
                dispatcher,
                switch,
                reference,
                end,
            } => self.serve_dispatcher(dispatcher, switch, reference, end),
        }
        true
    }

    fn page(&self, cell: usize) -> Vec<u8> {
        page(self.map.cells[cell].sectors, None).encode().into()
    }

    /// Has a radio receive its cell's next page. Only the first after a change of
    /// cell or sectors can make a difference, so the others are not sent.
    pub(super) fn await_page(&mut self, train: usize) {
        let (settings, it) = (&self.scenario.settings, &mut self.trains[train]);
        let validates =
            settings.erec.validation == Validation::CellBroadcast && it.radio.mode() == Mode::Erec;
        if validates && !it.awaits_page {
            it.awaits_page = true;
            let period = settings.cycle.period().as_millis() as u64;
            self.after(period - self.now % period, Due::Page(train));
        }
    }

    pub(super) fn broadcast(&mut self, train: usize) {
        let it = &mut self.trains[train];
        it.awaits_page = false;
        let Some((cell, switch)) = self.serving(train) else {
            return;
        };
        let (id, sectors) = (self.map.id(cell), self.map.cells[cell].sectors);
        if !self.send(
            (Party::Switch(switch), Party::Train(train)),
            StepKind::Broadcast,
            format_args!("page of {id}: {}", Sectors(sectors)),
            Message::Page { train, cell },
        ) {
            self.await_page(train);
        }
    }
}

/// "sector 7", "sectors 7, 8" or "no sector".
pub(crate) struct Sectors(pub SectorList);

impl fmt::Display for Sectors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits: Vec<_> = self.0.iter().map(|it| it.to_string()).collect();
        match digits.len() {
            0 => f.write_str("no sector"),
            1 => write!(f, "sector {}", digits[0]),
            _ => write!(f, "sectors {}", digits.join(", ")),
        }
    }
}
