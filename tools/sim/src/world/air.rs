//! What the parts share: the clock, the trains' places, and the messages on their way.
//!
//! While the trace is off, no label is ever formatted.

use std::fmt;

use super::{
    faults::Hazards,
    journal::{Journal, Trace},
    map::Map,
    message::{About, Due, Frmcs, Message, Party, ToRadio},
    places::Places,
    queue::Queue,
};
use crate::{
    scenario::Scenario,
    trace::{Actor, ActorKind, Step, StepKind},
};

pub struct Air<'a> {
    pub map: &'a Map<'a>,
    pub scenario: &'a Scenario,
    pub now: u64,
    pub places: Places,
    pub queue: Queue<Due>,
    pub dice: fastrand::Rng,
    pub hazards: Hazards<'a>,
    pub journal: Journal,
}

impl<'a> Air<'a> {
    pub fn new(map: &'a Map<'a>, scenario: &'a Scenario, trace: Trace) -> Self {
        Self {
            map,
            scenario,
            now: 0,
            places: Places::default(),
            queue: Queue::default(),
            dice: fastrand::Rng::with_seed(scenario.seed),
            hazards: Hazards::new(scenario),
            journal: Journal::new(trace, || actors(map, scenario)),
        }
    }

    pub fn name(&self, train: usize) -> &'a String {
        &self.scenario.trains[train].name
    }

    /// The network of the cell that a train is in.
    pub fn network(&self, train: usize) -> usize {
        self.map.cells[self.places[train].cell].network
    }

    /// The cell that a train's radio listens to, and its switch.
    pub fn serving(&self, train: usize) -> Option<(usize, usize)> {
        let cell = self.places[train].camped?;
        Some((cell, self.map.cells[cell].switch?))
    }

    pub fn after(&mut self, delay_ms: u64, due: Due) {
        self.queue.push(self.now.saturating_add(delay_ms), due);
    }

    /// Has a message arrive, unseen by the trace and by the faults.
    pub fn hand_over(&mut self, delay_ms: u64, message: Message) {
        self.after(
            delay_ms,
            Due::Arrival {
                message,
                step: None,
            },
        );
    }

    /// Sends a message, with the faults of its kind. `false` if it is lost.
    pub fn send(
        &mut self,
        parties: (Party, Party),
        kind: StepKind,
        label: fmt::Arguments<'_>,
        message: Message,
    ) -> bool {
        let train = match (parties, &message) {
            // A radio notices that its channel has gone.
            (
                _,
                Message::Radio {
                    what: ToRadio::Released { .. },
                    ..
                },
            ) => None,
            ((Party::Train(train), _) | (_, Party::Train(train)), _) => Some(train),
            (_, Message::Position(report)) => Some(report.train),
            _ => None,
        };
        let delay = train.map_or(Some(0), |it| {
            self.hazards.delay(&mut self.dice, self.now, it, kind)
        });
        let on_time = self.now.saturating_add(self.scenario.settings.latency_ms);
        let arrives = delay.map(|it| on_time.saturating_add(it));
        let step = self.trace(parties, kind, label, message.octets(), arrives);
        if let Some(at) = arrives {
            self.queue.push(at, Due::Arrival { message, step });
        }
        arrives.is_some()
    }

    /// Sends layer 3 to a radio.
    pub fn send_down(
        &mut self,
        (from, train): (Party, usize),
        kind: StepKind,
        label: fmt::Arguments<'_>,
        octets: Vec<u8>,
        about: About,
    ) {
        let what = ToRadio::Octets(octets, about);
        self.send(
            (from, Party::Train(train)),
            kind,
            label,
            Message::Radio { train, what },
        );
    }

    pub fn send_frmcs(&mut self, parties: (Party, Party), label: &str, message: Frmcs) {
        let kind = match parties {
            (Party::Switch(_), _) | (_, Party::Switch(_)) => StepKind::Trunk,
            _ => StepKind::Frmcs,
        };
        let message = Message::Frmcs(Box::new(message));
        self.send(parties, kind, format_args!("{label}"), message);
    }

    /// Traces something that happens to one party.
    pub fn note(&mut self, party: Party, kind: StepKind, label: fmt::Arguments<'_>) {
        self.trace((party, party), kind, label, &[], Some(self.now));
    }

    /// Traces a message, and returns its place in the trace.
    pub fn trace(
        &mut self,
        (from, to): (Party, Party),
        kind: StepKind,
        label: fmt::Arguments<'_>,
        octets: &[u8],
        arrives_ms: Option<u64>,
    ) -> Option<usize> {
        if !self.journal.on {
            return None;
        }
        let cell = match (from, to) {
            (Party::Train(train), _) | (_, Party::Train(train)) => {
                let train = &self.places[train];
                let on_air = train.camped.filter(|_| from != to);
                Some(self.map.id(on_air.unwrap_or(train.cell)))
            }
            _ => None,
        };
        self.journal.steps.push(Step {
            at_ms: self.now,
            arrives_ms,
            from: self.journal.actor(from),
            to: self.journal.actor(to),
            kind,
            label: label.to_string(),
            octets: octets.into(),
            cell,
        });
        Some(self.journal.steps.len() - 1)
    }
}

fn actors(map: &Map<'_>, scenario: &Scenario) -> Vec<Actor> {
    let mut actors = Vec::new();
    let mut add = |kind, name| actors.push(Actor { kind, name });
    for train in &scenario.trains {
        add(ActorKind::Train, train.name.clone());
    }
    for switch in &map.switches {
        add(ActorKind::Msc, switch.name.clone());
    }
    for network in &map.networks {
        match map.networks.len() {
            1 => add(ActorKind::Node, "node".into()),
            _ => add(ActorKind::Node, format!("node {}", network.plmn)),
        }
    }
    add(ActorKind::Location, "location".into());
    for dispatcher in &map.datafill.dispatchers {
        add(ActorKind::Dispatcher, dispatcher.name.clone());
    }
    if scenario.frmcs.is_some() {
        add(ActorKind::Frmcs, "FRMCS".into());
    }
    actors
}
