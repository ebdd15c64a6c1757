//! Holds a run against `[[expect]]`.

use std::{collections::BTreeSet, fmt::Display};

use super::{CallCheck, Check, TrainCheck};
use crate::{
    recorder::Event,
    trace::{CallRecord, Run, Sectors, TrainState},
};

impl Check {
    /// What does not hold. `sampled` is the train at the time that the check names.
    pub(crate) fn failures(&self, run: &Run, sampled: Option<&TrainState>) -> Vec<String> {
        match self {
            Self::Calls(count) => {
                let failure = differs("the number of calls", Some(*count), run.calls.len());
                failure.into_iter().collect()
            }
            Self::Frmcs(check) => check.failures(run),
            Self::Call(check) => match check.find(&run.calls) {
                Ok(call) => check.failures(call),
                Err(missing) => vec![missing],
            },
            Self::Train(check) => match (check.at_ms, sampled) {
                (None, _) => check.failures(&run.trains[check.train], run),
                (_, Some(train)) => check.failures(train, run),
                (_, None) => vec!["the run ended before that time".into()],
            },
        }
    }
}

impl CallCheck {
    fn find<'a>(&self, calls: &'a [CallRecord]) -> Result<&'a CallRecord, String> {
        let mut all = calls.iter();
        match (self.call, &self.originator, self.reference) {
            (Some(number), ..) => (number.checked_sub(1).and_then(|index| calls.get(index)))
                .ok_or_else(|| format!("there was no call {number}")),
            (_, Some(name), _) => (all.find(|call| call.originator == *name))
                .ok_or_else(|| format!("{name} started no call")),
            (_, _, Some(reference)) => (all.find(|call| call.reference == reference))
                .ok_or_else(|| format!("there was no call {reference}")),
            _ => all.next().ok_or_else(|| "there was no call".into()),
        }
    }

    fn failures(&self, call: &CallRecord) -> Vec<String> {
        let lists = [
            ("joined", &self.joined, &call.joined),
            ("declined", &self.declined, &call.declined),
            ("dispatchers", &self.dispatchers, &call.dispatchers),
            ("confirmed", &self.confirmed, &call.confirmed),
        ];
        let lists = lists.map(|(key, wanted, found)| differs_in_names(key, wanted, found));
        let deaf = (self.alerted.iter().flatten())
            .filter(|&name| !call.joined.contains(name) && *name != call.originator)
            .filter(|&name| !call.on_frmcs.contains(name))
            .map(|name| {
                let why = match (call.declined.contains(name), call.missed.contains(name)) {
                    (true, _) => "it declined",
                    (_, true) => "it missed the call",
                    _ => "it was outside the area",
                };
                format!("{name} was not alerted: {why}")
            });
        let single = [
            differs("originator", self.originator.as_ref(), &call.originator),
            differs("reference", self.reference, call.reference),
        ];
        let all = single.into_iter().chain(lists).flatten().chain(deaf);
        all.map(|it| format!("call {}: {it}", call.reference))
            .collect()
    }
}

impl TrainCheck {
    fn failures(&self, train: &TrainState, run: &Run) -> Vec<String> {
        let until = self.at_ms.unwrap_or(u64::MAX);
        let mut refusals = run.refused.iter().rev();
        let refusal = refusals.find(|it| it.originator == train.name && it.at_ms <= until);
        let sectors = self.sectors.filter(|&it| it != train.sectors);
        let recorded = train.recorder.iter().map(|it| it.event);
        let failures = [
            differs("mode", self.mode.map(|it| it.name()), train.mode.name()),
            sectors.map(|it| format!("has {}, expected {}", Sectors(train.sectors), Sectors(it))),
            differs("cell", self.cell, train.cell),
            differs("in_call", self.in_call, train.in_call),
            match train.rbc_lost {
                Some(lost) => differs("rbc_lost", self.rbc_lost, lost),
                None => (self.rbc_lost).map(|_| "has no ETCS radio; give it etcs = true".into()),
            },
            differs(
                "recorder",
                self.recorder.clone().map(events),
                events(recorded),
            ),
            differs(
                "refused",
                self.refused.as_deref(),
                refusal.map_or("none", |it| it.reason),
            ),
        ];
        let failures = failures.into_iter().flatten();
        failures
            .map(|it| format!("train {}: {it}", train.name))
            .collect()
    }
}

fn events(events: impl IntoIterator<Item = Event>) -> String {
    let names = Vec::from_iter(events.into_iter().map(Event::name));
    format!("[{}]", names.join(", "))
}

pub(super) fn differs_in_names(
    key: &str,
    wanted: &Option<Vec<String>>,
    found: &[String],
) -> Option<String> {
    let (wanted, found) = (set(wanted.as_ref()?), set(found));
    (wanted != found).then(|| format!("{key} is {}, expected {}", names(found), names(wanted)))
}

pub(super) fn differs<T: PartialEq + Display>(
    what: &str,
    wanted: Option<T>,
    found: T,
) -> Option<String> {
    let wanted = wanted.filter(|wanted| *wanted != found)?;
    Some(format!("{what} is {found}, expected {wanted}"))
}

fn set(names: &[String]) -> BTreeSet<&str> {
    names.iter().map(String::as_str).collect()
}

fn names(set: BTreeSet<&str>) -> String {
    format!("[{}]", Vec::from_iter(set).join(", "))
}
