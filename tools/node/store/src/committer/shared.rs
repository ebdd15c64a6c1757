//! The queues and the health, which the handle and the threads share.

use std::{
    collections::VecDeque,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use erec_node::{Command, Node, Reply, StoreError, Stored};

use super::types::{Failure, Health, Options};
use crate::{
    group::{Access, Outcome},
    locks::Awaited,
    store::Store,
};

/// How often an idle thread looks at the store: for the timers that other nodes
/// have set, and to learn that the store is lost or back.
pub const POLL: Duration = Duration::from_secs(1);

pub struct Job {
    pub command: Command,
    pub done: Box<dyn FnOnce(Result<Reply, Failure>) + Send>,
    /// Since when another node has held it up.
    pub held_since: Option<Instant>,
}

impl Job {
    /// One caller's panic must not cost the others their replies.
    pub fn answer(self, reply: Result<Reply, Failure>) {
        let _ = catch_unwind(AssertUnwindSafe(|| (self.done)(reply)));
    }
}

/// The work of one thread.
pub struct Lane {
    pub jobs: VecDeque<Job>,
    /// How many jobs the thread has put aside because they are held up.
    pub aside: usize,
    /// The thread is woken when this many wait.
    pub wanted: usize,
    /// When the thread last looked for work, which it does at least every second.
    pub last_round: Instant,
    /// What is wrong with its connection, until that has worked again.
    pub error: Option<StoreError>,
}

pub struct State {
    /// By [`Access`].
    pub lanes: [Lane; 3],
    pub node: Arc<Node>,
    /// Whether the timers are to be looked at, even with no job.
    pub woken: bool,
    pub barriers: Vec<Box<dyn FnOnce() + Send>>,
    /// Without `queued` and the errors of the store, which the lanes have.
    pub health: Health,
}

pub struct Shared {
    state: Mutex<State>,
    work: [Condvar; 3],
    pub options: Options,
}

impl Shared {
    pub fn new(node: Node, options: Options) -> Self {
        let lane = |()| Lane {
            jobs: VecDeque::new(),
            aside: 0,
            wanted: 1,
            last_round: Instant::now(),
            error: None,
        };
        let state = State {
            lanes: [(); 3].map(lane),
            node: Arc::new(node),
            woken: true,
            barriers: Vec::new(),
            health: Health::default(),
        };
        Self {
            state: Mutex::new(state),
            work: Default::default(),
            options,
        }
    }

    pub fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn notify(&self, access: Access) {
        self.work[access as usize].notify_one();
    }

    pub fn stop(&self) {
        self.lock().health.stopping = true;
        self.work.iter().for_each(Condvar::notify_one);
    }

    /// Waits until a lane has `wanted` jobs, `enough` holds, or `limit` has passed.
    pub fn wait(
        &self,
        access: Access,
        wanted: usize,
        limit: Duration,
        enough: impl Fn(&State) -> bool,
    ) -> MutexGuard<'_, State> {
        let (n, mut state) = (access as usize, self.lock());
        state.lanes[n].wanted = wanted;
        let waited = self.work[n].wait_timeout_while(state, limit, |state| {
            state.lanes[n].jobs.len() < wanted && !enough(state)
        });
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        state.lanes[n].last_round = Instant::now();
        state
    }

    /// Runs `jobs` as a group. `note` hears how the store did, if it was tried, before
    /// any caller has its answer. Returns the jobs that are held up.
    pub fn carry_out(
        &self,
        store: &mut Store,
        node: &Node,
        (access, jobs): (Access, Vec<Job>),
        awaited: &mut Awaited,
        note: impl FnOnce(&Store, Stored<()>),
    ) -> Vec<Job> {
        let commands: Vec<_> = jobs.iter().map(|job| &job.command).collect();
        let outcomes = store.carry_out(node, &*self.options.clock, access, &commands, awaited);
        let (mut done, mut errors) = (0, Vec::new());
        for outcome in &outcomes {
            match outcome {
                Outcome::Done(_) => done += 1,
                Outcome::Failed(error) => errors.push(error),
                Outcome::HeldUp => {}
            }
        }
        match (done, errors.last()) {
            (0, None) => {}
            (0, Some(&error)) => note(store, Err(error.clone())),
            _ => note(store, Ok(())),
        }
        let mut state = self.lock();
        state.health.commits += u64::from(done > 0);
        state.health.commands += done;
        state.health.failed += errors.len() as u64;
        drop(state);
        let mut held_up = Vec::new();
        for (job, outcome) in jobs.into_iter().zip(outcomes) {
            match outcome {
                Outcome::Done(reply) => job.answer(Ok(reply)),
                Outcome::Failed(error) => job.answer(Err(Failure::Store(error))),
                Outcome::HeldUp => held_up.push(job),
            }
        }
        held_up
    }

    /// Runs a lane's thread. However it ends, no caller is left waiting for it.
    pub fn serve(&self, access: Access, work: impl FnOnce()) {
        let ended = catch_unwind(AssertUnwindSafe(work));
        self.stop();
        let mut state = self.lock();
        if ended.is_err() {
            let error = StoreError("internal error in the committer".into());
            state.health.error = Some(error);
        }
        let jobs = std::mem::take(&mut state.lanes[access as usize].jobs);
        let barriers = std::mem::take(&mut state.barriers);
        drop(state);
        drop(barriers);
        jobs.into_iter()
            .for_each(|job| job.answer(Err(Failure::Stopped)));
    }
}
