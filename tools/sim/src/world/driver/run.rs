//! A run from start to end: takes what is due from the queue, and hands it to its part.

use std::mem;

use erec::CellId;

use super::parts::World;
use crate::{
    radio::Input,
    scenario::{Action, Check, Event, Scenario},
    trace::{CallRecord, Run, TrainState, Verdict, Warning},
    world::{
        air::Air,
        error::Error,
        frmcs::users::ATTEMPT_MS,
        journal::Trace,
        map::{Map, Register},
        message::{Due, Message},
        warnings,
    },
};

/// How long a run goes on after its last event: time for a reselection and for confirmations.
const SETTLE_MS: u64 = 120_000;

impl<'a> World<'a> {
    pub(in crate::world) fn new(
        map: &'a Map<'a>,
        registers: &'a mut [Register],
        scenario: &'a Scenario,
        trace: Trace,
    ) -> Result<Self, Error> {
        let mut world = Self::empty(Air::new(map, scenario, trace), registers);
        for _ in &scenario.trains {
            world.add_train()?;
        }
        world.start_frmcs()?;
        for (index, event) in scenario.events.iter().enumerate() {
            match event {
                Event::Train { train, action, .. } => world.check(*train, action)?,
                Event::Dispatcher { name, .. } => _ = map.dispatcher(name)?,
            }
            world.air.queue.push(event.at_ms(), Due::Event(index));
        }
        for (index, expectation) in scenario.expectations.iter().enumerate() {
            if let Check::Train(check) = &expectation.check {
                world.check_train(check.train)?;
                if let Some(at) = check.at_ms {
                    world.air.queue.push(at, Due::Expectation(index));
                }
            }
        }
        Ok(world)
    }

    fn check_train(&self, train: usize) -> Result<(), Error> {
        let known = self.cabs.get(train);
        known.map(drop).ok_or(Error::UnknownTrain(train))
    }

    fn check(&self, train: usize, action: &Action) -> Result<(), Error> {
        if let Action::Move { cell, .. } = action {
            self.air.map.index(*cell)?;
        }
        self.check_train(train)
    }

    /// The time.
    pub fn now_ms(&self) -> u64 {
        self.air.now
    }

    /// Lets all happen that is due up to and including `to_ms`.
    pub fn advance(&mut self, to_ms: u64) {
        while !self.air.journal.is_full()
            && let Some((at, due)) = self.air.queue.pop(to_ms)
        {
            self.air.now = self.air.now.max(at);
            self.dispatch(due);
        }
        self.air.now = self.air.now.max(to_ms);
        self.records.summarise(&self.air.scenario.trains);
    }

    /// Has a train do something now, as an event of the scenario would.
    pub fn act(&mut self, train: usize, action: &Action) -> Result<(), Error> {
        self.check(train, action)?;
        self.perform(train, action);
        self.advance(self.air.now);
        Ok(())
    }

    /// A train now.
    ///
    /// # Panics
    /// The scenario has no train with this index.
    pub fn train(&self, train: usize) -> TrainState {
        let (radio, cell) = (&self.cabs[train].radio, self.air.places[train].cell);
        TrainState {
            name: self.air.scenario.trains[train].name.clone(),
            cell: self.air.map.id(cell),
            mode: radio.mode().into(),
            sectors: radio.sectors(),
            in_call: radio.call().is_some() || self.users.in_voice(train),
            other_call: radio.ordinary_call(),
            confirmed_in: self.records.confirmed_in[train].clone(),
            rbc_lost: self.cabs[train].etcs.as_ref().map(|it| it.lost),
            recorder: Vec::new(),
        }
    }

    fn train_with_recorder(&self, train: usize) -> TrainState {
        let recorder = self.recorders.entries(train).to_vec();
        TrainState {
            recorder,
            ..self.train(train)
        }
    }

    /// The trains in a cell. One that has just crossed a border counts on both sides.
    pub fn trains_in(&self, cell: CellId) -> Vec<usize> {
        let cell = self.air.map.index(cell).into_iter();
        cell.flat_map(|cell| self.air.places.in_cell(cell))
            .collect()
    }

    /// The calls so far.
    pub fn calls(&self) -> &[CallRecord] {
        &self.records.calls
    }

    /// Ends the run now, and checks the expectations.
    pub fn finish(mut self) -> Run {
        let mut run = Run {
            trains: (0..self.cabs.len())
                .map(|it| self.train_with_recorder(it))
                .collect(),
            calls: mem::take(&mut self.records.calls),
            frmcs: mem::take(&mut self.voices.records).into_values().collect(),
            refused: self.refusals.finish(&self.air),
            warnings: mem::take(&mut self.warnings),
            expectations: Vec::new(),
            ended_ms: self.air.now,
            actors: mem::take(&mut self.air.journal.actors),
            steps: mem::take(&mut self.air.journal.steps),
        };
        for (index, expectation) in self.air.scenario.expectations.iter().enumerate() {
            let failures = expectation.check.failures(&run, self.sampled.get(&index));
            let line = expectation.line;
            run.expectations.push(Verdict { line, failures });
        }
        run
    }

    pub(in crate::world) fn run(mut self) -> Result<Run, Error> {
        let scenario = self.air.scenario;
        // A train that has crossed a border must have passed the end of the zone, and changed networks.
        let zone_ms = scenario
            .settings
            .dual_coverage_ms
            .saturating_add(SETTLE_MS / 2);
        let settle_ms = if self.air.map.networks.len() > 1 {
            zone_ms.max(SETTLE_MS)
        } else {
            SETTLE_MS
        };
        self.advance((scenario.until_ms).unwrap_or(scenario.last_ms().saturating_add(settle_ms)));
        if self.air.journal.is_full() {
            return Err(Error::TooLong);
        }
        let map = self.air.map;
        let mut run = self.finish();
        run.warnings.extend(warnings::of(map, scenario, &run));
        run.warnings.sort();
        run.warnings.dedup();
        Ok(run)
    }

    fn dispatch(&mut self, due: Due) {
        let (scenario, air) = (self.air.scenario, &mut self.air);
        match due {
            Due::Event(index) => match &scenario.events[index] {
                Event::Train { train, action, .. } => {
                    let warning = self.hindrance(*train, action).map(|why| Warning {
                        line: scenario.lines.event(index),
                        code: "no-effect",
                        message: format!(
                            "this event has no effect on train {}: {why}",
                            scenario.trains[*train].name
                        ),
                    });
                    self.warnings.extend(warning);
                    self.perform(*train, action);
                }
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
            Due::Radio(train) => {
                if self.cabs[train].alarm.rings(air.now) {
                    self.input(train, Input::Tick);
                }
            }
            Due::Etcs(train) => self.cabs[train].etcs.iter_mut().for_each(|it| it.wake(air)),
            Due::Node(network) => self.wake_node(network),
            Due::Report(train) => {
                if self.feed.is_due(air.now, train) {
                    self.track(train);
                }
            }
            Due::GiveUp(train) => self.refusals.give_up(air, train, air.now - ATTEMPT_MS - 1),
            Due::Page(train) => {
                if self.pages.broadcast(air, train) {
                    self.await_page(train);
                }
            }
            Due::Renotify(train) => self.notifications.repeat(air, &self.calls, train),
            Due::Refresh(call) => self.refresh(call),
            Due::Silence(call) => self.end_call(call, "nobody has spoken"),
            Due::Arrival { message, step } => {
                if !self.receive(message) {
                    self.air.journal.lose(step);
                }
            }
        }
    }

    /// Hands over a message that has arrived. `false` if nobody is there to take it.
    fn receive(&mut self, message: Message) -> bool {
        match message {
            Message::Radio { train, what } => return self.serve_radio(train, what),
            Message::Node(message) => return self.serve_node(message),
            Message::Frmcs(message) => return self.serve_frmcs(*message),
            Message::Switch(message) => {
                if !self.end_through_gateway(&message) {
                    self.serve_switch(message);
                }
            }
            Message::Position(report) => self.store_position(&report),
        }
        true
    }
}
