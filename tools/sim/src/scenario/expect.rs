//! Holds a run against `[[expect]]`.

use std::{collections::BTreeSet, fmt::Display};

use erec::Plmn;

use super::checks::{CallCheck, Check, FrmcsCheck, TrainCheck};
use crate::{
    recorder::Event,
    trace::{CallRecord, Run, Sectors, TrainState, other_call_name},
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
                Ok(call) => check.failures(&run.calls[call]),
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
    /// The calls that it could be about, as indices. It is held against the first.
    pub(crate) fn candidates(&self, calls: &[CallRecord]) -> impl Iterator<Item = usize> {
        (0..calls.len()).filter(
            move |&index| match (self.call, &self.originator, self.reference) {
                (Some(number), ..) => number == index + 1,
                (_, Some(name), _) => calls[index].originator == *name,
                (_, _, reference) => reference.is_none_or(|it| it == calls[index].reference),
            },
        )
    }

    fn find(&self, calls: &[CallRecord]) -> Result<usize, String> {
        self.candidates(calls).next().ok_or_else(|| {
            match (self.call, &self.originator, self.reference) {
                (Some(number), ..) => format!("there was no call {number}"),
                (_, Some(name), _) => format!("{name} started no call"),
                (_, _, Some(reference)) => format!("there was no call {reference}"),
                _ => "there was no call".into(),
            }
        })
    }

    fn failures(&self, call: &CallRecord) -> Vec<String> {
        let lists = [
            ("joined", &self.joined, &call.joined),
            ("declined", &self.declined, &call.declined),
            ("missed", &self.missed, &call.missed),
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
        let refusals = || run.refused.iter().filter(|it| it.originator == train.name);
        // A press whose fate is still open at that time counts as what becomes of it.
        let refusal = refusals().rfind(|it| it.at_ms <= until);
        let refusal =
            refusal.or_else(|| refusals().find(|it| it.pressed_ms.is_some_and(|at| at <= until)));
        let networks = |all: &[Plmn]| Vec::from_iter(all.iter().map(Plmn::to_string));
        let sectors = self.sectors.filter(|&it| it != train.sectors);
        let recorded = train.recorder.iter().map(|it| it.event);
        let failures = [
            differs("mode", self.mode.map(|it| it.name()), train.mode.name()),
            sectors.map(|it| format!("has {}, expected {}", Sectors(train.sectors), Sectors(it))),
            differs("cell", self.cell, train.cell),
            differs("in_call", self.in_call, train.in_call),
            differs(
                "other_call",
                self.other_call.map(other_call_name),
                other_call_name(train.other_call),
            ),
            differs_in_names(
                "confirmed_in",
                &self.confirmed_in.as_deref().map(networks),
                &networks(&train.confirmed_in),
            ),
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

impl FrmcsCheck {
    fn failures(&self, run: &Run) -> Vec<String> {
        let group = &self.group;
        let Some(voice) = run.frmcs.iter().find(|it| it.group == *group) else {
            return vec![format!("FRMCS group {group} had no alert")];
        };
        let failures = [
            differs_in_names("initiators", &self.initiators, &voice.initiators),
            differs_in_names("joined", &self.joined, &voice.joined),
            differs_in_names("linked", &self.linked, &voice.linked),
            differs("ended", self.ended, voice.ended_ms.is_some()),
        ];
        let failures = failures.into_iter().flatten();
        Vec::from_iter(failures.map(|it| format!("FRMCS group {group}: {it}")))
    }
}

fn events(events: impl IntoIterator<Item = Event>) -> String {
    let names = Vec::from_iter(events.into_iter().map(Event::name));
    format!("[{}]", names.join(", "))
}

fn differs_in_names(key: &str, wanted: &Option<Vec<String>>, found: &[String]) -> Option<String> {
    let (wanted, found) = (set(wanted.as_ref()?), set(found));
    (wanted != found).then(|| format!("{key} is {}, expected {}", names(found), names(wanted)))
}

fn differs<T: PartialEq + Display>(what: &str, wanted: Option<T>, found: T) -> Option<String> {
    let wanted = wanted.filter(|wanted| *wanted != found)?;
    Some(format!("{what} is {found}, expected {wanted}"))
}

fn set(names: &[String]) -> BTreeSet<&str> {
    names.iter().map(String::as_str).collect()
}

fn names(set: BTreeSet<&str>) -> String {
    format!("[{}]", Vec::from_iter(set).join(", "))
}
