//! The trace. While it is off, no label is ever formatted.

use std::fmt;

use super::{MAX_STEPS, Map, Switch, Trace, World};
use crate::{
    scenario::Scenario,
    trace::{Actor, ActorKind, Step, StepKind},
};

/// One who sends or receives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Party {
    Train(usize),
    Switch(usize),
    Node(usize),
    Location,
    Dispatcher(usize),
    Frmcs,
}

pub(super) struct Journal {
    pub on: bool,
    pub actors: Vec<Actor>,
    pub steps: Vec<Step>,
}

impl Journal {
    pub fn new(trace: Trace, map: &Map<'_>, switches: &[Switch], scenario: &Scenario) -> Self {
        let (on, mut actors) = (trace == Trace::On, Vec::new());
        let mut add = |kind, name| actors.push(Actor { kind, name });
        if on {
            for train in &scenario.trains {
                add(ActorKind::Train, train.name.clone());
            }
            for switch in switches {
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
        }
        let steps = Vec::new();
        Self { on, actors, steps }
    }

    pub fn is_full(&self) -> bool {
        self.steps.len() > MAX_STEPS
    }

    /// A message found nobody to receive it.
    pub fn lose(&mut self, step: Option<usize>) {
        if let Some(step) = step {
            self.steps[step].arrives_ms = None;
        }
    }
}

impl World<'_> {
    /// A party's index among the actors.
    fn actor(&self, party: Party) -> usize {
        let switches = self.scenario.trains.len();
        let nodes = switches + self.switches.len();
        let location = nodes + self.centres.len();
        match party {
            Party::Train(train) => train,
            Party::Switch(switch) => switches + switch,
            Party::Node(network) => nodes + network,
            Party::Location => location,
            Party::Dispatcher(dispatcher) => location + 1 + dispatcher,
            Party::Frmcs => location + 1 + self.map.datafill.dispatchers.len(),
        }
    }

    /// Traces something that happens to one party.
    pub(super) fn note(&mut self, party: Party, kind: StepKind, label: fmt::Arguments<'_>) {
        self.trace((party, party), kind, label, &[], Some(self.now));
    }

    /// Traces a message, and returns its place in the trace.
    pub(super) fn trace(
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
                let train = &self.trains[train];
                let on_air = train.camped.filter(|_| from != to);
                Some(self.map.id(on_air.unwrap_or(train.cell)))
            }
            _ => None,
        };
        self.journal.steps.push(Step {
            at_ms: self.now,
            arrives_ms,
            from: self.actor(from),
            to: self.actor(to),
            kind,
            label: label.to_string(),
            octets: octets.into(),
            cell,
        });
        Some(self.journal.steps.len() - 1)
    }
}
