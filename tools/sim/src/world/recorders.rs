//! Every train's recorder.

use super::{air::Air, message::Party};
use crate::{
    recorder::{Entry, Recorder},
    trace::StepKind,
};

pub struct Recorders(Vec<Recorder>);

impl Recorders {
    pub fn new(trains: usize) -> Self {
        Self(vec![Recorder::default(); trains])
    }

    pub fn entries(&self, train: usize) -> &[Entry] {
        self.0[train].entries()
    }

    /// Lets `write` have a train's recorder and the time, and traces what it writes.
    pub fn record(
        &mut self,
        air: &mut Air<'_>,
        train: usize,
        write: impl FnOnce(&mut Recorder, u64),
    ) {
        let known = self.entries(train).len();
        write(&mut self.0[train], air.now);
        for entry in &self.entries(train)[known..] {
            let label = format_args!("records {}", entry.event.name());
            air.note(Party::Train(train), StepKind::Recorder, label);
        }
    }
}
