//! The committer's thread.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{Arc, PoisonError},
    time::{Duration, Instant},
};

use erec_node::{Deadlines, Node, Reply, StoreError, Stored, Time};

use super::{Failure, Job, Options, Shared, Sink};
use crate::Store;

/// How often an idle node looks at the store: for the timers that other nodes
/// have set, and to learn that the store is lost or back.
const POLL: Duration = Duration::from_secs(1);

pub struct Worker {
    shared: Arc<Shared>,
    store: Store,
    sink: Box<dyn Sink>,
    options: Options,
    /// As of the last transaction.
    deadlines: Deadlines,
    /// Why the last write failed. A read that works says nothing of a full disk.
    write_error: Option<StoreError>,
    last_write: Instant,
    /// After a tick has failed the timers rest, rather than spin on it.
    timers_rest_until: Instant,
    /// When this node started, and when the store had last been written before that.
    started: Time,
    last_written: Option<Time>,
}

/// How a transaction failed.
struct Fault {
    error: StoreError,
    /// The command that failed, if it was not the start or the commit.
    culprit: Option<usize>,
}

impl Worker {
    pub fn new(
        shared: Arc<Shared>,
        mut store: Store,
        sink: Box<dyn Sink>,
        options: Options,
    ) -> Self {
        let last_written = store.read(|records| records.last_written());
        Self {
            started: (options.clock)(),
            last_written: last_written.unwrap_or(Some(Time(0))),
            shared,
            store,
            sink,
            options,
            deadlines: Deadlines::default(),
            write_error: None,
            last_write: Instant::now(),
            timers_rest_until: Instant::now(),
        }
    }

    pub fn run(mut self) {
        while let Some((node, jobs, stopping)) = self.next_group() {
            if jobs.is_empty() {
                // Only a failure matters, and that has been noted.
                let _ = self.transact(&node, &[], false);
            } else {
                self.commit(&node, jobs);
            }
            if self.write_error.is_some() && self.last_write.elapsed() >= POLL {
                // A node that reports ill health may get no write that would show it well again.
                let written = self.store.probe();
                self.note(true, &written);
            }
            // An attempt that is taken now could no longer be sent.
            if !stopping && self.until_due().is_zero() {
                self.tick(&node);
            }
        }
    }

    /// Waits for commands or a timer. Ends when it is told to stop and the queue is empty.
    fn next_group(&mut self) -> Option<(Arc<Node>, Vec<Job>, bool)> {
        let wait = self.until_due();
        let waited = (self.shared.work).wait_timeout_while(self.shared.lock(), wait, |state| {
            state.jobs.is_empty() && !state.woken && !state.health.stopping
        });
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        state.woken = false;
        state.last_round = Instant::now();
        let count = state.jobs.len().min(self.options.group.max(1));
        let stopping = state.health.stopping;
        let jobs = state.jobs.drain(..count).collect();
        (count > 0 || !stopping).then(|| (state.node.clone(), jobs, stopping))
    }

    /// What has expired by this time may be deleted. A start long after the last write
    /// may be one under a wrong clock, so deletion catches up at twice the pace of time.
    fn horizon(&self) -> Time {
        let now = (self.options.clock)();
        let caught_up = |last: Time| last.plus(now.since(self.started) * 2).min(now);
        self.last_written.map_or(now, caught_up)
    }

    fn until_due(&mut self) -> Duration {
        let mut deadlines = self.deadlines;
        deadlines.expiry = deadlines.expiry.filter(|&at| at <= self.horizon());
        deadlines.notice = deadlines.notice.filter(|_| self.sink.room() > 0);
        let wait = (deadlines.next()).map_or(POLL, |at| at.since((self.options.clock)()));
        let rest = (self.timers_rest_until).saturating_duration_since(Instant::now());
        wait.max(rest).min(POLL)
    }

    /// Answers every job. One that fails is taken out, and the others run again without it.
    fn commit(&mut self, node: &Node, mut jobs: Vec<Job>) {
        while !jobs.is_empty() {
            let writes = jobs.iter().any(|job| job.command.writes());
            let Fault { error, culprit } = match self.transact(node, &jobs, writes) {
                Ok(replies) => return self.succeed(jobs, replies),
                Err(fault) => fault,
            };
            let failed = match culprit {
                Some(n) => vec![jobs.remove(n)],
                // Calls are still routed while nothing can be written.
                None if writes => (jobs.extract_if(.., |job| job.command.writes())).collect(),
                None => std::mem::take(&mut jobs),
            };
            self.shared.lock().health.failed += failed.len() as u64;
            for job in failed {
                answer(job, Err(Failure::Store(error.clone())));
            }
        }
    }

    fn succeed(&mut self, jobs: Vec<Job>, replies: Vec<Reply>) {
        let mut state = self.shared.lock();
        state.health.commits += 1;
        state.health.commands += jobs.len() as u64;
        drop(state);
        for (job, reply) in jobs.into_iter().zip(replies) {
            answer(job, Ok(reply));
        }
    }

    fn transact(&mut self, node: &Node, jobs: &[Job], writes: bool) -> Result<Vec<Reply>, Fault> {
        let mut culprit = None;
        let result = self.store.transaction(writes, |records| {
            // Read once the lock is held, so that times follow the order of the commits.
            let now = (self.options.clock)();
            let mut replies = Vec::with_capacity(jobs.len());
            for (n, job) in jobs.iter().enumerate() {
                culprit = Some(n);
                replies.push(node.handle(records, now, &job.command)?);
            }
            culprit = None;
            self.deadlines = records.deadlines()?;
            Ok(replies)
        });
        self.note(writes, &result);
        result.map_err(|error| Fault { error, culprit })
    }

    fn tick(&mut self, node: &Node) {
        let room = self.sink.room().min(self.options.group.max(1));
        let horizon = self.horizon();
        let result = self.store.write(|records| {
            let expired = node.forget(records, horizon)?;
            let tick = node.tick(records, (self.options.clock)(), room)?;
            self.deadlines = records.deadlines()?;
            Ok((tick, expired))
        });
        self.note(true, &result);
        let Ok((tick, expired)) = result else {
            self.timers_rest_until = Instant::now() + POLL;
            return;
        };
        let mut state = self.shared.lock();
        state.health.sent += tick.outgoing.len() as u64;
        state.health.abandoned += tick.abandoned.len() as u64;
        state.health.expired += expired.mobiles;
        state.health.stale += tick.stale;
        drop(state);
        (tick.outgoing.into_iter()).for_each(|message| self.sink.send(message));
        (tick.abandoned.into_iter()).for_each(|notice| self.sink.abandoned(notice));
    }

    fn note<T>(&mut self, wrote: bool, result: &Stored<T>) {
        let error = result.as_ref().err();
        if wrote {
            self.write_error = error.cloned();
            self.last_write = Instant::now();
        }
        let health = &mut self.shared.lock().health;
        health.error = error.or(self.write_error.as_ref()).cloned();
        health.positions_until = health.positions_until.max(self.deadlines.last_stale);
    }
}

/// However the thread ends, no caller is left waiting for it.
impl Drop for Worker {
    fn drop(&mut self) {
        let mut state = self.shared.lock();
        state.health.stopping = true;
        if std::thread::panicking() {
            state.health.error = Some(StoreError("internal error in the committer".into()));
        }
        let jobs = std::mem::take(&mut state.jobs);
        drop(state);
        for job in jobs {
            answer(job, Err(Failure::Stopped));
        }
    }
}

/// One caller's panic must not cost the others their replies.
fn answer(job: Job, reply: Result<Reply, Failure>) {
    let _ = catch_unwind(AssertUnwindSafe(|| (job.done)(reply)));
}
