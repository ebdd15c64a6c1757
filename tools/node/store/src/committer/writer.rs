//! The thread that writes: commands in groups, and the timers between them.

use std::{
    mem,
    time::{Duration, Instant},
};

use erec_node::{Counts, Node, StoreError, Stored, Time};

use super::{
    shared::{Job, POLL, Shared, State},
    types::{Failure, Sink},
};
use crate::{group::Access, locks::Awaited, store::Store, timers::Timers};

const LANE: usize = Access::Write as usize;
/// How long a command waits for records that another node has. One that hangs loses them after 10 s.
const HELD_UP: Duration = Duration::from_secs(12);
/// The longest wait for the callers of the last group to come again.
const LINGER: Duration = Duration::from_millis(3);

pub struct Writer<'a> {
    shared: &'a Shared,
    store: Store,
    sink: Box<dyn Sink>,
    timers: Timers,
    status: Status<'a>,
    /// The jobs that another node holds up, what they wait for, and when they are tried again.
    aside: Vec<Job>,
    awaited: Awaited,
    retry: Instant,
    /// The timers rest when they can do nothing, rather than spin.
    timers_rest_until: Instant,
    /// When this node started, and from which time it [resumed](Node::resume) deleting.
    started: Time,
    resumed: Option<Time>,
}

/// Tells the health how the store does.
struct Status<'a> {
    shared: &'a Shared,
    /// Why the last write failed. A read that works says nothing of a full disk.
    write_error: Option<StoreError>,
    last_write: Instant,
}

impl Status<'_> {
    fn note(&mut self, store: &Store, wrote: bool, result: Stored<()>) {
        if wrote {
            self.write_error = result.clone().err();
            self.last_write = Instant::now();
        }
        let mut state = self.shared.lock();
        state.lanes[LANE].error = result.err().or(self.write_error.clone());
        let until = &mut state.health.positions_until;
        *until = store.deadlines.last_stale.max(*until);
        state.health.notice_due = store.deadlines.notice;
    }
}

impl<'a> Writer<'a> {
    pub fn new(
        shared: &'a Shared,
        store: Store,
        sink: Box<dyn Sink>,
        (started, resumed): (Time, Option<Time>),
    ) -> Self {
        let now = Instant::now();
        Self {
            shared,
            store,
            sink,
            timers: Timers::default(),
            status: Status {
                shared,
                write_error: None,
                last_write: now,
            },
            aside: Vec::new(),
            awaited: Awaited::default(),
            retry: now,
            timers_rest_until: now,
            started,
            resumed,
        }
    }

    /// Ends when it is told to stop and every job is answered.
    pub fn run(&mut self) {
        let shared = self.shared;
        loop {
            let (mut wait, idle) = (self.until_due(), self.aside.is_empty());
            if !idle {
                wait = wait.min(self.retry.saturating_duration_since(Instant::now()));
            }
            let enough = |state: &State| state.woken || state.health.stopping && idle;
            let mut state = shared.wait(Access::Write, 1, wait, enough);
            state.woken = false;
            let (node, stopping) = (state.node.clone(), state.health.stopping);
            let barriers = mem::take(&mut state.barriers);
            let jobs = self.next_group(&mut state);
            drop(state);
            if !jobs.is_empty() {
                self.commit(&node, jobs);
            } else if stopping && idle {
                return;
            } else {
                self.poll();
            }
            if self.status.write_error.is_some() && self.status.last_write.elapsed() >= POLL {
                // A node that reports ill health may get no write that would show it well again.
                let written = self.store.probe();
                self.status.note(&self.store, true, written);
            }
            // An attempt that is taken now could no longer be sent.
            if !stopping && self.until_due().is_zero() {
                self.tick(&node);
            }
            barriers.into_iter().for_each(|passed| passed());
        }
    }

    fn group(&self) -> usize {
        self.shared.options.group.max(1)
    }

    fn now(&self) -> Time {
        (self.shared.options.clock)()
    }

    fn next_group(&mut self, state: &mut State) -> Vec<Job> {
        let queue = &mut state.lanes[LANE].jobs;
        let mut jobs = Vec::new();
        if Instant::now() >= self.retry {
            self.awaited = Awaited::default();
            jobs = mem::take(&mut self.aside);
        }
        jobs.extend(queue.drain(..queue.len().min(self.group())));
        jobs
    }

    fn commit(&mut self, node: &Node, mut jobs: Vec<Job>) {
        let (start, count, was_idle) = (Instant::now(), jobs.len(), self.aside.is_empty());
        let mut waiting = 0;
        while !jobs.is_empty() {
            let group = (
                Access::Write,
                jobs.drain(..jobs.len().min(self.group())).collect(),
            );
            let note = |store: &Store, result| {
                self.status.note(store, true, result);
                waiting = self.shared.lock().lanes[LANE].jobs.len();
            };
            let held_up =
                (self.shared).carry_out(&mut self.store, node, group, &mut self.awaited, note);
            held_up.into_iter().for_each(|job| self.put_aside(job));
        }
        self.shared.lock().lanes[LANE].aside = self.aside.len();
        if was_idle && let Some(since) = self.aside.last().and_then(|job| job.held_since) {
            // Two nodes that each want what the other has must not try again together.
            let longest = (since.elapsed() / 4).min(POLL / 10) + start.elapsed().min(POLL / 10);
            self.retry = Instant::now() + longest.mul_f64(2.0 * fastrand::f64());
        }
        // Callers that send their next command on an answer would otherwise take
        // turns in two groups, and pay for the disk and the network twice.
        let expected = (waiting + count).min(self.group());
        if expected > 1 {
            let limit = (start.elapsed() / 8).min(LINGER);
            drop((self.shared).wait(Access::Write, expected, limit, |state| state.woken));
        }
    }

    fn put_aside(&mut self, mut job: Job) {
        if job.held_since.get_or_insert_with(Instant::now).elapsed() < HELD_UP {
            return self.aside.push(job);
        }
        self.shared.lock().health.failed += 1;
        let why = "another node does not let go of the mobile or the number";
        job.answer(Err(Failure::Store(StoreError(why.into()))));
    }

    fn poll(&mut self) {
        let polled = self.store.poll();
        self.status.note(&self.store, false, polled);
    }

    /// What has expired by this time may be deleted. A start long after the last write
    /// may be one under a wrong clock, so deletion catches up at twice the pace of time.
    fn horizon(&self) -> Time {
        let now = self.now();
        let caught_up = |last: Time| last.plus(now.since(self.started) * 2).min(now);
        self.resumed.map_or(now, caught_up)
    }

    fn until_due(&mut self) -> Duration {
        let mut deadlines = self.store.deadlines;
        deadlines.expiry = deadlines.expiry.filter(|&at| at <= self.horizon());
        deadlines.notice = deadlines.notice.filter(|_| self.sink.room() > 0);
        let wait = (deadlines.next()).map_or(POLL, |at| at.since(self.now()));
        let rest = (self.timers_rest_until).saturating_duration_since(Instant::now());
        wait.max(rest).min(POLL)
    }

    fn tick(&mut self, node: &Node) {
        // The deadlines may be old, and the schema may no longer be this node's.
        if self.shared.lock().lanes[LANE].error.is_some() && self.store.poll().is_err() {
            self.timers_rest_until = Instant::now() + POLL;
            return;
        }
        let room = self.sink.room().min(self.group());
        let clock = &*self.shared.options.clock;
        let mut fired = self.timers.run(&mut self.store, node, clock, room);
        let horizon = self.horizon();
        let mut forgotten = Counts::default();
        if self.store.deadlines.expiry.is_some_and(|at| at <= horizon) {
            match self.store.piecemeal(|it| node.forget(it, horizon)) {
                Ok(counts) => forgotten = counts,
                Err(error) => fired.error = Some(error),
            }
            self.poll();
        }
        if let Some(error) = fired.error {
            self.status.note(&self.store, true, Err(error));
            self.timers_rest_until = Instant::now() + POLL;
        } else if !fired.any && forgotten == Counts::default() {
            // Another node has run these timers, or is at it.
            self.timers_rest_until = Instant::now() + Duration::from_millis(fastrand::u64(10..50));
        }
        let tick = fired.tick;
        let mut state = self.shared.lock();
        state.health.sent += tick.outgoing.len() as u64;
        state.health.abandoned += tick.abandoned.len() as u64;
        state.health.expired += forgotten.mobiles;
        state.health.stale += tick.stale;
        drop(state);
        (tick.outgoing.into_iter()).for_each(|message| self.sink.send(message));
        (tick.abandoned.into_iter()).for_each(|notice| self.sink.abandoned(notice));
    }
}
