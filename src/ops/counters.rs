//! Every counter, declared once with its name and meaning.

use std::{
    ffi::CStr,
    fmt::Write,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use super::tally::{Counts, Tally};
use crate::outcome::{Ending, Matched, Reason};

/// What is counted outside the readers.
#[derive(Clone, Copy, Default)]
pub(crate) struct Levels {
    pub generation: u64,
    pub reloads_ok: u64,
    pub reloads_failed: u64,
    pub reloads_refused: u64,
    pub reloads_with_losses: u64,
    pub old_generations: u64,
    pub old_generations_bytes: u64,
    pub state_write_failures: u64,
    pub datafill_stale: u64,
    pub subscribers: u64,
    pub memory_locked: u64,
}

/// A Prometheus metric. With a label it has a series for each counter, whose
/// value for the label is what follows the dot in the counter's name.
struct Family {
    name: &'static str,
    label: &'static str,
    help: &'static str,
}

const fn family(name: &'static str, label: &'static str, help: &'static str) -> Family {
    Family { name, label, help }
}

const DECISIONS: Family = family("decisions_total", "outcome", "Requests to start a call");
const STEPS: Family = family(
    "steps_total",
    "step",
    "Accepted calls, by how the entry was found",
);
const REFUSALS: Family = family(
    "refusals_total",
    "reason",
    "Refused requests to start a call",
);
const ENDS: Family = family("call_ends_total", "by", "Claims that ended");
const RELOADS: Family = family("reloads_total", "result", "Reloads of the datafill");

/// One counter or gauge, at one moment.
#[derive(Clone, Copy)]
pub struct Counter {
    pub(crate) name: &'static CStr,
    pub(crate) description: &'static CStr,
    family: Option<&'static Family>,
    gauge: bool,
    value: u64,
}

impl Counter {
    /// A stable name, such as `step.fallback_default`.
    pub fn name(&self) -> &'static str {
        self.name.to_str().unwrap_or_default()
    }

    /// What it counts, for an operator.
    pub fn description(&self) -> &'static str {
        self.description.to_str().unwrap_or_default()
    }

    /// The count since the register was opened, or a gauge's present level.
    pub fn value(&self) -> u64 {
        self.value
    }
}

impl std::fmt::Debug for Counter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} = {}", self.name(), self.value)
    }
}

/// All of a register's counters, at one moment.
#[derive(Clone, Debug)]
pub struct Counters(Vec<Counter>);

impl Counters {
    #[rustfmt::skip]
    pub(super) fn new(tallies: &[Arc<Tally>], levels: Levels) -> Self {
        use {Ending::*, Reason::*};
        let n = |of: &dyn Fn(&Counts) -> &AtomicU64| -> u64 {
            tallies.iter().map(|tally| of(&tally.counts).load(Relaxed)).sum()
        };
        let accepted = [0, 1, 2, 3].map(|step| [0, 1].map(|digit| n(&|it| &it.accepted[step][digit])));
        let refused: [u64; Reason::LIMIT] = std::array::from_fn(|code| n(&|it| &it.refused[code]));
        let step = |matched: Matched, digit: bool| accepted[matched as usize][usize::from(digit)];
        let because = |reason: Reason| refused[reason as usize];
        let ended = |ending: Ending| n(&|it| &it.ended[ending as usize]);
        let of = |family, name, value, description| Counter { name, description, family, gauge: false, value };
        let gauge = |name, value, description| Counter { gauge: true, ..of(None, name, value, description) };
        let (decisions, steps, refusals, ends, reloads) =
            (Some(&DECISIONS), Some(&STEPS), Some(&REFUSALS), Some(&ENDS), Some(&RELOADS));
        Self(vec![
            of(decisions, c"decision.accepted", accepted.as_flattened().iter().sum(), c"Calls accepted"),
            of(decisions, c"decision.joined", n(&|it| &it.joined), c"Dispatchers joined to an on-going call"),
            of(decisions, c"decision.refused", refused.iter().sum(), c"Calls refused"),
            of(steps, c"step.sector", step(Matched::Sector, true), c"A sector was dialled and has an entry"),
            of(steps, c"step.fallback_default", step(Matched::Default, true), c"A sector was dialled and has no entry; sector 0 answered"),
            of(steps, c"step.fallback_plain", step(Matched::Plain, true), c"A sector was dialled and has no entry; the plain entry answered"),
            of(steps, c"step.default", step(Matched::Default, false), c"No sector was dialled; sector 0 answered"),
            of(steps, c"step.plain", step(Matched::Plain, false), c"No sector was dialled; the plain entry answered"),
            of(steps, c"step.reference", accepted[0].iter().sum(), c"A dispatcher or another MSC named the reference"),
            of(refusals, c"refused.malformed", because(Malformed), c"The message or number could not be read"),
            of(refusals, c"refused.unknown_subscriber", because(UnknownSubscriber), c"The VLR did not know the caller"),
            of(refusals, c"refused.not_subscribed", because(NotSubscribed), c"The caller was not in the group"),
            of(refusals, c"refused.unknown_cell", because(UnknownCell), c"The datafill did not have the cell"),
            of(refusals, c"refused.no_entry", because(NoEntry), c"The datafill had no entry for the call"),
            of(refusals, c"refused.not_authorized", because(NotAuthorized), c"The calling number may not start the call"),
            of(refusals, c"refused.barred", because(Barred), c"A rule barred the call"),
            of(refusals, c"refused.ongoing", because(Ongoing), c"The call was already on-going"),
            of(refusals, c"refused.unheard", because(Unheard), c"The reference was held by a call that the caller's cell does not hear"),
            of(ends, c"ended.termination", ended(Termination), c"Calls ended at a caller's request"),
            of(ends, c"ended.release", ended(Release), c"Calls released by the host"),
            of(ends, c"ended.expiry", ended(Expiry) + ended(ClockStep), c"Leases that had run out unreleased when the next call came"),
            of(ends, c"ended.prepare", ended(Prepare), c"Calls at a relay that the anchor prepared again"),
            of(ends, c"ended.import", ended(Import), c"Imported calls, never continued, whose successor a later import brought"),
            of(None, c"clock_steps", ended(ClockStep), c"Leases taken for expired because a request's time lay more than 10 s behind"),
            of(None, c"lacking", n(&|it| &it.lacking), c"Emergency callers who met a running call that lacks part of their own area"),
            of(None, c"terminations_refused", n(&|it| &it.terminations_refused), c"Requests to end a call that were refused"),
            of(None, c"flawed", n(&|it| &it.flawed), c"Requests with a flaw in a part that the decision does not need"),
            of(None, c"admitted", n(&|it| &it.admitted), c"Emergency calls that a rule let past the VLR"),
            of(None, c"audit_lost", n(&|it| &it.audit_lost), c"Audit records dropped because the queue was full"),
            of(reloads, c"reload.ok", levels.reloads_ok, c"Reloads that went into service"),
            of(reloads, c"reload.failed", levels.reloads_failed, c"Reloads of a datafill that was unreadable or had errors"),
            of(reloads, c"reload.refused", levels.reloads_refused, c"Reloads that the guard refused"),
            of(None, c"reloads_with_losses", levels.reloads_with_losses, c"Datafills that went into service although emergency calls lost something"),
            of(None, c"state_write_failures", levels.state_write_failures, c"Failures to keep the last good datafill"),
            gauge(c"generation", levels.generation, c"Generation of the datafill in service"),
            gauge(c"datafill_stale", levels.datafill_stale, c"1 while the datafill on disk is refused and an earlier one serves"),
            gauge(c"subscribers", levels.subscribers, c"Subscribers in the VLR"),
            gauge(c"old_generations", levels.old_generations, c"Earlier tables that are still in memory, mostly for readers that have been idle since"),
            gauge(c"old_generations_bytes", levels.old_generations_bytes, c"About how much memory those take"),
            gauge(c"memory_locked", levels.memory_locked, c"1 while all that a call reads is locked in memory"),
        ])
    }

    /// Each of them. Later releases may add more.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Counter> {
        self.0.iter()
    }

    /// The value of the one called `name`.
    pub fn get(&self, name: &str) -> Option<u64> {
        self.iter()
            .find(|counter| counter.name() == name)
            .map(Counter::value)
    }

    /// All of them in Prometheus's text format.
    pub fn to_prometheus(&self) -> String {
        let (mut text, mut previous) = (String::new(), String::new());
        for counter in self.iter() {
            let (name, kind) = (
                counter.name(),
                if counter.gauge { "gauge" } else { "counter" },
            );
            let (metric, help) = match counter.family {
                Some(family) => (format!("erec_{}", family.name), family.help),
                None if counter.gauge => (format!("erec_{name}"), counter.description()),
                None => (format!("erec_{name}_total"), counter.description()),
            };
            if metric != previous {
                _ = writeln!(text, "# HELP {metric} {help}.\n# TYPE {metric} {kind}");
            }
            let series = counter.family.zip(name.split_once('.'));
            let label =
                series.map(|(family, (_, value))| format!("{{{}=\"{value}\"}}", family.label));
            _ = writeln!(
                text,
                "{metric}{} {}",
                label.unwrap_or_default(),
                counter.value
            );
            previous = metric;
        }
        text
    }
}
