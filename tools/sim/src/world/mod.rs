//! The networks and the trains, on one virtual clock.
//!
//! A [`Railway`] compiles a datafill's registers once, and then runs any number of scenarios,
//! whole or step by step. Nothing is polled: a train or a cell costs time only when something
//! happens to it.

mod air;
mod calls;
mod etcs;
mod frmcs;
mod journal;
mod movement;
mod nodes;
mod notification;
mod parts;
mod queue;
mod radios;
mod railway;
mod switching;
mod trains;

use std::mem;

use erec::CellId;
use rustc_hash::FxHashMap;

pub use railway::Railway;
pub(crate) use {air::Sectors, trains::tmsi};

use crate::{
    scenario::{Action, Check, Event, Scenario},
    trace::{CallRecord, Run, TrainState, Verdict},
};
use air::Message;
use calls::Calls;
use journal::Journal;
use nodes::Centre;
use queue::Queue;
use railway::{Map, Switch};
use trains::Train;

/// How long a run goes on after its last event: time for a reselection and for confirmations.
const SETTLE_MS: u64 = 120_000;
/// The most steps in a trace.
pub const MAX_STEPS: usize = 1_000_000;

/// Whether a run keeps its [steps](Run::steps). The outcome is the same either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trace {
    /// It does not.
    Off,
    /// It does.
    On,
}

/// Why a scenario cannot run. One that was read from a file has none but the last.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The datafill lacks a cell.
    #[error("the datafill has no cell {0}")]
    UnknownCell(CellId),
    /// An index is past the last train.
    #[error("the scenario has no train with the index {0}")]
    UnknownTrain(usize),
    /// The datafill lacks a dispatcher.
    #[error("the datafill has no dispatcher {0:?}")]
    UnknownDispatcher(String),
    /// The trace is past [`MAX_STEPS`].
    #[error(
        "the trace has more than {MAX_STEPS} steps; set an earlier `until`, or use fewer trains"
    )]
    TooLong,
}

/// What the queue holds.
enum Due {
    /// An index into the scenario's events.
    Event(usize),
    /// An index into its expectations.
    Expectation(usize),
    /// A train enters a cell of its route.
    Leg { train: usize, cell: usize },
    /// A train is past the last cell of the network that it has left.
    OutOfReach { train: usize, cell: usize },
    /// A radio's deadline.
    Radio(usize),
    /// An ETCS radio's deadline.
    Etcs(usize),
    /// A node's deadline.
    Node(usize),
    /// The location system repeats a train's position.
    Report(usize),
    /// A train's cell broadcasts its page.
    Page(usize),
    /// A train's cell notifies its calls again.
    Renotify(usize),
    /// A call's leases are renewed.
    Refresh(usize),
    /// Nobody has spoken in a call for too long.
    Silence(usize),
    /// A message arrives. `step` is its place in the trace.
    Arrival {
        message: Message,
        step: Option<usize>,
    },
}

/// A scenario under way.
pub struct World<'a> {
    map: &'a Map<'a>,
    switches: &'a mut [Switch],
    scenario: &'a Scenario,
    now: u64,
    queue: Queue<Due>,
    dice: fastrand::Rng,
    trains: Vec<Train>,
    /// The trains that can receive each cell.
    occupants: FxHashMap<usize, Vec<usize>>,
    centres: Vec<Centre>,
    calls: Calls,
    journal: Journal,
    frmcs: frmcs::Frmcs,
    /// The trains as the expectations that name a time found them.
    sampled: FxHashMap<usize, TrainState>,
}

impl<'a> World<'a> {
    fn new(
        map: &'a Map<'a>,
        switches: &'a mut [Switch],
        scenario: &'a Scenario,
        trace: Trace,
    ) -> Result<Self, Error> {
        let centre = |network| Centre::new(network, &scenario.settings);
        let mut world = Self {
            journal: Journal::new(trace, map, switches, scenario),
            map,
            switches,
            scenario,
            now: 0,
            queue: Queue::default(),
            dice: fastrand::Rng::with_seed(scenario.seed),
            trains: Vec::with_capacity(scenario.trains.len()),
            occupants: FxHashMap::default(),
            centres: map.networks.iter().map(centre).collect(),
            calls: Calls::default(),
            frmcs: frmcs::Frmcs::default(),
            sampled: FxHashMap::default(),
        };
        for train in &scenario.trains {
            world.add_train(train)?;
        }
        world.start_frmcs()?;
        for (index, event) in scenario.events.iter().enumerate() {
            match event {
                Event::Train { train, action, .. } => world.check(*train, action)?,
                Event::Dispatcher { name, .. } => _ = map.dispatcher(name)?,
            }
            world.queue.push(event.at_ms(), Due::Event(index));
        }
        for (index, expectation) in scenario.expectations.iter().enumerate() {
            if let Check::Train(check) = &expectation.check {
                world.check_train(check.train)?;
                if let Some(at) = check.at_ms {
                    world.queue.push(at, Due::Expectation(index));
                }
            }
        }
        Ok(world)
    }

    fn check_train(&self, train: usize) -> Result<(), Error> {
        let known = self.trains.get(train);
        known.map(drop).ok_or(Error::UnknownTrain(train))
    }

    fn check(&self, train: usize, action: &Action) -> Result<(), Error> {
        if let Action::Move { cell, .. } = action {
            self.map.index(*cell)?;
        }
        self.check_train(train)
    }

    /// The time.
    pub fn now_ms(&self) -> u64 {
        self.now
    }

    /// Lets all happen that is due up to and including `to_ms`.
    pub fn advance(&mut self, to_ms: u64) {
        while !self.journal.is_full()
            && let Some((at, due)) = self.queue.pop(to_ms)
        {
            self.now = self.now.max(at);
            self.dispatch(due);
        }
        self.now = self.now.max(to_ms);
        self.calls.summarise(&self.scenario.trains);
    }

    /// Has a train do something now, as an event of the scenario would.
    pub fn act(&mut self, train: usize, action: &Action) -> Result<(), Error> {
        self.check(train, action)?;
        self.perform(train, action);
        self.advance(self.now);
        Ok(())
    }

    /// A train now.
    ///
    /// # Panics
    /// The scenario has no train with this index.
    pub fn train(&self, train: usize) -> TrainState {
        let Train { radio, cell, .. } = &self.trains[train];
        TrainState {
            name: self.scenario.trains[train].name.clone(),
            cell: self.map.id(*cell),
            mode: radio.mode().into(),
            sectors: radio.sectors(),
            in_call: radio.call().is_some() || self.in_voice(train),
            rbc_lost: self.trains[train].etcs.as_ref().map(|it| it.lost),
            recorder: Vec::new(),
        }
    }

    fn train_with_recorder(&self, train: usize) -> TrainState {
        let recorder = self.trains[train].recorder.entries().to_vec();
        TrainState {
            recorder,
            ..self.train(train)
        }
    }

    /// The trains in a cell. One that has just crossed a border counts on both sides.
    pub fn trains_in(&self, cell: CellId) -> &[usize] {
        self.map.index(cell).map_or(&[], |cell| self.in_cell(cell))
    }

    fn in_cell(&self, cell: usize) -> &[usize] {
        self.occupants.get(&cell).map_or(&[], Vec::as_slice)
    }

    /// The calls so far.
    pub fn calls(&self) -> &[CallRecord] {
        &self.calls.records
    }

    /// Ends the run now, and checks the expectations.
    pub fn finish(mut self) -> Run {
        let mut run = Run {
            trains: (0..self.trains.len())
                .map(|it| self.train_with_recorder(it))
                .collect(),
            calls: mem::take(&mut self.calls.records),
            frmcs: mem::take(&mut self.frmcs.voices).into_values().collect(),
            refused: mem::take(&mut self.calls.refused),
            expectations: Vec::new(),
            ended_ms: self.now,
            actors: mem::take(&mut self.journal.actors),
            steps: mem::take(&mut self.journal.steps),
        };
        for (index, expectation) in self.scenario.expectations.iter().enumerate() {
            let failures = expectation.check.failures(&run, self.sampled.get(&index));
            let line = expectation.line;
            run.expectations.push(Verdict { line, failures });
        }
        run
    }

    fn run(mut self) -> Result<Run, Error> {
        let scenario = self.scenario;
        self.advance((scenario.until_ms).unwrap_or(scenario.last_ms().saturating_add(SETTLE_MS)));
        if self.journal.is_full() {
            return Err(Error::TooLong);
        }
        Ok(self.finish())
    }

    fn after(&mut self, delay_ms: u64, due: Due) {
        self.queue.push(self.now.saturating_add(delay_ms), due);
    }

    fn dispatch(&mut self, due: Due) {
        let scenario = self.scenario;
        match due {
            Due::Event(index) => match &scenario.events[index] {
                Event::Train { train, action, .. } => self.perform(*train, action),
                Event::Dispatcher {
                    name, call, end, ..
                } => self.dispatcher_dials(name, *call, *end),
            },
            Due::Expectation(index) => {
                if let Check::Train(check) = &scenario.expectations[index].check {
                    self.sampled
                        .insert(index, self.train_with_recorder(check.train));
                }
            }
            Due::Leg { train, cell } => self.enter(train, cell),
            Due::OutOfReach { train, cell } => self.out_of_reach(train, cell),
            Due::Radio(train) => self.wake_radio(train),
            Due::Etcs(train) => self.wake_etcs(train),
            Due::Node(network) => self.wake_node(network),
            Due::Report(train) => self.repeat_position(train),
            Due::Page(train) => self.broadcast(train),
            Due::Renotify(train) => self.renotify(train),
            Due::Refresh(call) => self.refresh(call),
            Due::Silence(call) => self.end_call(call, "nobody has spoken"),
            Due::Arrival { message, step } => {
                if !self.receive(message) {
                    self.journal.lose(step);
                }
            }
        }
    }
}

/// The registers outlive the world, and the next run must find them empty.
impl Drop for World<'_> {
    fn drop(&mut self) {
        for (switch, claim) in self.calls.claims() {
            self.switches[switch].reader.release(claim);
        }
        for train in &self.trains {
            if let Some(switch) = train.visited {
                self.switches[switch].gcr.vlr().remove(train.imsi);
            }
        }
    }
}
