//! One thread of an MSC: it sets calls up, checks each answer, and releases them.

use std::{
    hint::black_box,
    time::{Duration, Instant},
};

use erec::{CallId, Gcr, Outcome, Reader, Reason, Service};
use serde::Serialize;

use super::{
    background::ReloadWindow,
    latency::Histogram,
    pace::{Arrival, Server},
    traffic::{Call, Input, Traffic},
};
use crate::audit::{QUEUE, RECORDS_PER_CALL};

/// Audit records between two drains at full speed.
const DRAIN_EVERY: usize = QUEUE / 4;
/// With time to spare a thread drains this many, which fits into [`SPARE_NS`].
const SMALL_DRAIN: usize = 32;
const SPARE_NS: u64 = 10_000;

/// How the answers compared with the model's.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Checks {
    /// Answers that were checked.
    pub checked: u64,
    /// Those that rightly found their call on-going: in a burst, or on another thread.
    pub ongoing: u64,
    /// Those that differed.
    pub wrong: u64,
    /// One of them.
    pub first_wrong: Option<String>,
}

impl Checks {
    pub(super) fn add(&mut self, other: Self) {
        self.checked += other.checked;
        self.ongoing += other.ongoing;
        self.wrong += other.wrong;
        self.first_wrong = self.first_wrong.take().or(other.first_wrong);
    }

    #[cold]
    pub(super) fn fail(&mut self, count: u64, describe: impl FnOnce() -> String) {
        self.wrong += count;
        self.first_wrong.get_or_insert_with(describe);
    }
}

pub(super) struct Line<'a> {
    gcr: &'a Gcr,
    reader: Reader,
    traffic: &'a Traffic,
    /// Whether no other thread can hold a reference.
    alone: bool,
    position: usize,
    /// The most audit records that its calls have left since it drained.
    undrained: usize,
    /// The calls that it has started and not yet released.
    held: Vec<((Service, u32), CallId)>,
    pub checks: Checks,
}

impl<'a> Line<'a> {
    /// Thread `index` of `count`. Each starts at another place in the traffic.
    pub(super) fn new(gcr: &'a Gcr, traffic: &'a Traffic, index: usize, count: usize) -> Self {
        Self {
            gcr,
            reader: gcr.reader(),
            traffic,
            alone: count == 1,
            position: traffic.calls.len() * index / count,
            undrained: 0,
            held: Vec::with_capacity(traffic.burst.len() + 1),
            checks: Checks::default(),
        }
    }

    /// Calls as fast as it can, and returns when it stopped.
    pub(super) fn closed_loop(&mut self, start: Instant, time: Duration) -> Duration {
        let mut elapsed = Duration::ZERO;
        loop {
            let now_ms = elapsed.as_millis() as u64;
            for _ in 0..DRAIN_EVERY / RECORDS_PER_CALL {
                let call = self.next_call(&self.traffic.calls);
                self.call(call, now_ms);
                self.release_from(0);
            }
            self.drain(2 * DRAIN_EVERY);
            elapsed = start.elapsed();
            if elapsed >= time {
                return elapsed;
            }
        }
    }

    #[inline]
    fn next_call(&mut self, calls: &'a [Call]) -> &'a Call {
        self.position += 1;
        if self.position >= self.traffic.calls.len() {
            self.position = 0;
        }
        let call = calls.get(self.position);
        call.unwrap_or_else(|| &calls[self.position % calls.len()])
    }

    #[inline]
    fn call(&mut self, call: &Call, now_ms: u64) {
        let decision = self.reader.setup(&call.request(), now_ms);
        black_box(decision.reply());
        let (outcome, claim) = (decision.outcome(), decision.call());
        let reference = decision.reference().map(|reference| reference.value());
        let key = (call.service, reference.unwrap_or_default());
        let mine = self.held.iter().any(|&(held, _)| held == key);
        let from_mobile = matches!(call.input, Input::Mobile(..));
        let right = match (call.expected, outcome) {
            (Err(expected), _) => outcome == Outcome::Refused(expected),
            (Ok(expected), _) if reference != Some(expected) => false,
            (Ok(_), Outcome::Accepted) if claim.is_some() => !mine,
            // A relay passes a dispatcher on to the anchor, and claims nothing.
            (Ok(_), Outcome::Accepted) => !from_mobile,
            (Ok(_), Outcome::Joined | Outcome::Refused(Reason::Ongoing)) => {
                self.checks.ongoing += 1;
                (mine || !self.alone) && from_mobile != (outcome == Outcome::Joined)
            }
            (Ok(_), _) => false,
        };
        self.checks.checked += 1;
        self.undrained += RECORDS_PER_CALL;
        self.held.extend(claim.map(|claim| (key, claim)));
        if !right {
            self.checks.fail(1, || {
                let got = reference.map_or(String::new(), |value| format!(" {value}"));
                let wanted = match call.expected {
                    Ok(value) => value.to_string(),
                    Err(reason) => format!("{:?}", Outcome::Refused(reason)),
                };
                format!("{call} got {outcome:?}{got}, and the model says {wanted}")
            });
        }
    }

    #[inline]
    fn release_from(&mut self, first: usize) {
        for ((_, reference), call) in self.held.drain(first..) {
            if !self.reader.release(call) {
                let lost = || format!("call {reference} lost its claim before its release");
                self.checks.fail(1, lost);
            }
        }
    }

    fn drain(&mut self, most: usize) {
        black_box(self.gcr.drain_audit(most));
        self.undrained = self.undrained.saturating_sub(most);
    }

    /// Leaves the register as it was found.
    pub(super) fn finish(mut self) -> Checks {
        self.release_from(0);
        self.drain(usize::MAX);
        self.checks
    }
}

/// The waiting times of one thread, or of several.
#[derive(Default)]
pub(super) struct Waits {
    pub all: Histogram,
    pub during_reload: Histogram,
    pub in_burst: Histogram,
}

/// A [`Line`] in an open loop.
pub(super) struct Paced<'a, 'b> {
    pub line: &'b mut Line<'a>,
    pub waits: &'b mut Waits,
    pub start: Instant,
    pub reload: &'b ReloadWindow,
    /// How many of the line's calls stay on-going until their burst is over.
    pub kept: usize,
}

impl Server for Paced<'_, '_> {
    #[inline]
    fn now(&mut self) -> u64 {
        self.start.elapsed().as_nanos() as u64
    }

    #[inline]
    fn answer(&mut self, arrival: Arrival, now: u64) {
        let traffic = self.line.traffic;
        let call = self.line.next_call(match arrival.burst {
            Some(_) => &traffic.burst,
            None => &traffic.calls,
        });
        self.line.call(call, now / 1_000_000);
        match arrival.burst {
            Some(0) => self.kept = 0,
            Some(_) => self.kept = self.line.held.len(),
            None => {}
        }
    }

    #[inline]
    fn record(&mut self, arrival: Arrival, latency: u64) {
        self.waits.all.record(latency, arrival.weight);
        if self.reload.contains(arrival.due) {
            self.waits.during_reload.record(latency, arrival.weight);
        }
        if arrival.burst.is_some() {
            self.waits.in_burst.record(latency, arrival.weight);
        }
    }

    #[inline]
    fn tidy(&mut self, idle: u64) {
        self.line.release_from(self.kept);
        let undrained = self.line.undrained;
        if undrained >= DRAIN_EVERY {
            self.line.drain(DRAIN_EVERY);
        } else if undrained >= SMALL_DRAIN && idle >= SPARE_NS {
            self.line.drain(SMALL_DRAIN);
        }
    }

    /// A reload switches tables and frees the old ones last, so no run ends in the middle of one.
    fn is_busy(&self, now: u64) -> bool {
        self.reload.contains(now)
    }
}
