//! The trace.

use super::message::Party;
use crate::trace::{Actor, ActorKind, Step};

/// The most steps in a trace.
pub const MAX_STEPS: usize = 1_000_000;

/// Whether a run keeps its [steps](crate::trace::Run::steps). The outcome is the same either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trace {
    /// It does not.
    Off,
    /// It does.
    On,
}

pub struct Journal {
    pub on: bool,
    /// In the order of their kinds.
    pub actors: Vec<Actor>,
    pub steps: Vec<Step>,
}

impl Journal {
    /// `actors` is asked only for a run that is traced.
    pub fn new(trace: Trace, actors: impl FnOnce() -> Vec<Actor>) -> Self {
        let on = trace == Trace::On;
        Self {
            on,
            actors: on.then(actors).unwrap_or_default(),
            steps: Vec::new(),
        }
    }

    /// A party's index among the actors.
    pub fn actor(&self, party: Party) -> usize {
        let (kind, index) = match party {
            Party::Train(train) => return train,
            Party::Switch(switch) => (ActorKind::Msc, switch),
            Party::Node(network) => (ActorKind::Node, network),
            Party::Location => (ActorKind::Location, 0),
            Party::Dispatcher(dispatcher) => (ActorKind::Dispatcher, dispatcher),
            Party::Frmcs => (ActorKind::Frmcs, 0),
        };
        self.actors.partition_point(|it| it.kind < kind) + index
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
