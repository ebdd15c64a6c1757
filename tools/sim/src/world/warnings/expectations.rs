//! Expectations that cannot fail, or that hold of less than they seem to.

use rustc_hash::FxHashSet;

use super::journey::Journey;
use crate::{
    scenario::{Action, CallCheck, Check, Event, Scenario, TrainCheck},
    trace::{CallRecord, Mode, Role, Run, Warning},
    world::map::Map,
};

struct Facts<'a> {
    map: &'a Map<'a>,
    scenario: &'a Scenario,
    journeys: &'a [Journey<'a>],
    run: &'a Run,
    /// The first moment at which any train could be in an emergency call.
    first_call: u64,
    /// Whether a call may be started for train mode, and for shunting mode.
    modes: [bool; 2],
    /// The trains of which `in_call` is expected at some time.
    timed: FxHashSet<usize>,
}

/// A train that joins within this time of a call's start, and four latencies, is not late.
const PROMPT_MS: u64 = 5000;

pub fn warnings(
    map: &Map<'_>,
    scenario: &Scenario,
    journeys: &[Journey<'_>],
    run: &Run,
) -> Vec<Warning> {
    let alarms = scenario.events.iter().filter(|it| {
        matches!(
            it,
            Event::Train {
                action: Action::Emergency,
                ..
            } | Event::Dispatcher { end: false, .. }
        )
    });
    // A train on FRMCS is in its own alert at once.
    let delay = if scenario.frmcs.is_some() {
        0
    } else {
        scenario.settings.latency_ms
    };
    let modes = [false, true].map(|shunting| {
        alarms.clone().any(|alarm| match alarm {
            Event::Train { train, .. } => scenario.trains[*train].shunting == shunting,
            _ => true,
        })
    });
    let timed = scenario
        .expectations
        .iter()
        .filter_map(|it| match &it.check {
            Check::Train(check) => check.in_call.and(check.at_ms).map(|_| check.train),
            _ => None,
        });
    let first_call = alarms
        .map(Event::at_ms)
        .min()
        .map_or(u64::MAX, |at| at.saturating_add(delay));
    let facts = Facts {
        map,
        scenario,
        journeys,
        run,
        first_call,
        modes,
        timed: timed.collect(),
    };
    let checked = FxHashSet::from_iter(scenario.expectations.iter().filter_map(
        |it| match &it.check {
            Check::Call(check) => check.candidates(&run.calls).next(),
            _ => None,
        },
    ));
    let mut warnings = Vec::new();
    for expectation in &scenario.expectations {
        let mut warn = |code, message| {
            warnings.push(Warning {
                line: expectation.line,
                code,
                message,
            })
        };
        let idle = match &expectation.check {
            Check::Calls(count) => vec![(
                *count == 0 && first_call > run.ended_ms,
                "calls = 0",
                NO_ALARM,
            )],
            Check::Frmcs(_) => Vec::new(),
            Check::Train(check) if check.at_ms.is_some_and(|at| at > run.ended_ms) => {
                warn(
                    "not-checked",
                    "the run ends before this time; set a later until".into(),
                );
                Vec::new()
            }
            Check::Train(check)
                if check.rbc_lost.is_some() && !scenario.trains[check.train].cab.etcs =>
            {
                warn(
                    "not-checked",
                    "rbc_lost needs a train with etcs = true".into(),
                );
                facts.of_train(check)
            }
            Check::Train(check) => facts.of_train(check),
            Check::Call(check) => {
                let mut calls = check.candidates(&run.calls);
                let first = calls.next();
                if let Some((first, other)) = first.zip(calls.find(|it| !checked.contains(it))) {
                    let (first, other) = (first + 1, other + 1);
                    warn(
                        "not-checked",
                        format!(
                            "this is held against call {first} alone, though call {other} fits it too; say which with call = N"
                        ),
                    );
                }
                for late in first
                    .map(|it| facts.late(check, &run.calls[it]))
                    .unwrap_or_default()
                {
                    warn("late-alert", late);
                }
                facts.of_call(check, first.map(|it| &run.calls[it]))
            }
        };
        for (_, what, why) in idle.into_iter().filter(|it| it.0) {
            warn("cannot-fail", format!("{what} cannot fail: {why}"));
        }
    }
    warnings
}

const NO_ALARM: &str = "nobody has started an emergency call by then";

/// Whether a part of an expectation cannot fail, that part, and why.
type Idle = (bool, &'static str, &'static str);

fn is_empty<T>(list: &Option<Vec<T>>) -> bool {
    list.as_ref().is_some_and(Vec::is_empty)
}

impl Facts<'_> {
    fn of_call(&self, check: &CallCheck, call: Option<&CallRecord>) -> Vec<Idle> {
        let caller = (check.originator.as_ref()).or(call.map(|call| &call.originator));
        let is_caller = |name: &String| caller == Some(name);
        let others = || {
            self.scenario
                .trains
                .iter()
                .filter(|it| !is_caller(&it.name))
        };
        let (alone, nobody) = (others().next().is_none(), "the scenario has no other train");
        vec![
            (
                check
                    .alerted
                    .as_ref()
                    .is_some_and(|it| it.iter().all(is_caller)),
                "alerted",
                "it names no train but the caller; for nobody, write joined = []",
            ),
            (is_empty(&check.joined) && alone, "joined = []", nobody),
            (is_empty(&check.missed) && alone, "missed = []", nobody),
            (
                is_empty(&check.declined) && others().all(|it| it.sectors.is_none()),
                "declined = []",
                "no other train has an eREC radio",
            ),
        ]
    }

    /// The trains that count as alerted, but ran on for a while first. An expectation of
    /// `in_call` at some time shows that the writer has thought of that.
    fn late(&self, check: &CallCheck, call: &CallRecord) -> Vec<String> {
        // `joined` is a whole list, and so must name those that merely come into the area later.
        let declined = call
            .parts
            .iter()
            .filter(|it| it.role == Role::Declined && check.joined.is_some());
        let declined = declined.map(|it| &self.scenario.trains[it.train].name);
        let mut named = FxHashSet::from_iter(check.alerted.iter().flatten().chain(declined));
        let in_time = call.started_ms + PROMPT_MS + 4 * self.scenario.settings.latency_ms;
        let joins = call.parts.iter().filter(|it| it.role == Role::Joined);
        let late = joins.filter_map(|part| {
            let name = &self.scenario.trains[part.train].name;
            let is_late = named.remove(name) && part.at_ms > in_time;
            (is_late && !self.timed.contains(&part.train)).then(|| {
                let (call, wait) = (call.reference, (part.at_ms - call.started_ms) as f64 / 1e3);
                format!(
                    "train {name} joined call {call} only {wait} s after its start; \
                     expect in_call at the time that matters"
                )
            })
        });
        late.collect()
    }

    /// Why no datafill could have put the train into an emergency call at that time, if none could.
    fn out_of_reach(&self, journey: &Journey<'_>, at: u64) -> Option<&'static str> {
        let switches = journey.actions.iter().filter(|(when, action)| {
            *when <= at && matches!(action, Action::PowerOff | Action::PowerOn)
        });
        let is_off = switches
            .max_by_key(|it| it.0)
            .is_some_and(|it| *it.1 == Action::PowerOff);
        let reasons = [
            (self.first_call > at, NO_ALARM),
            (is_off, "its radio is switched off"),
            (
                !self.modes[usize::from(journey.train.shunting)],
                "nobody starts a call of its group",
            ),
        ];
        reasons
            .into_iter()
            .find_map(|(holds, why)| holds.then_some(why))
    }

    fn of_train(&self, check: &TrainCheck) -> Vec<Idle> {
        let (journey, at) = (
            &self.journeys[check.train],
            check.at_ms.unwrap_or(self.run.ended_ms),
        );
        let (is_quiet, is_legacy) = (self.first_call > at, journey.train.sectors.is_none());
        let network = |cell: usize| self.map.cells[cell].network;
        // An expectation with a time is checked before a zone that ends at that moment.
        let zone = self
            .scenario
            .settings
            .dual_coverage_ms
            .saturating_add(check.at_ms.is_some().into());
        let mut legs = journey.stops.iter().zip(&journey.stops[1..]);
        let has_crossed = legs.any(|(from, to)| {
            network(from.cell) != network(to.cell) && to.at_ms.saturating_add(zone) <= at
        });
        let out_of_reach = self.out_of_reach(journey, at);
        let legacy = "the train has a legacy radio";
        vec![
            (
                check.in_call == Some(false) && out_of_reach.is_some(),
                "in_call = false",
                out_of_reach.unwrap_or_default(),
            ),
            (
                is_empty(&check.recorder) && is_quiet,
                "recorder = []",
                NO_ALARM,
            ),
            (
                is_empty(&check.confirmed_in) && is_quiet,
                "confirmed_in = []",
                NO_ALARM,
            ),
            (
                check.refused.as_deref() == Some("none")
                    && !journey.does(at, |it| *it == Action::Emergency),
                r#"refused = "none""#,
                "the driver has not pressed the button by then",
            ),
            (
                check.other_call == Some(None)
                    && !journey.does(at, |it| matches!(it, Action::Call(_))),
                r#"other_call = "none""#,
                "the train has begun no such call by then",
            ),
            (
                check.rbc_lost == Some(false) && journey.train.cab.etcs && !has_crossed,
                "rbc_lost = false",
                "the train has not passed the end of a border's zone by then",
            ),
            (
                check.mode == Some(Mode::Rec) && is_legacy,
                r#"mode = "rec""#,
                legacy,
            ),
            (
                check.sectors.is_some_and(|it| it.is_empty()) && is_legacy,
                "sectors = []",
                legacy,
            ),
            (
                check.cell == Some(journey.train.cell) && journey.stops.len() == 1,
                "cell",
                "the train never moves",
            ),
        ]
    }
}
