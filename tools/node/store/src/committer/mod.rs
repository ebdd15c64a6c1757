//! One thread that owns the store, and the handle by which others use it.

mod worker;

use std::{
    collections::VecDeque,
    io,
    sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, mpsc},
    thread::{self, JoinHandle},
    time::{Duration, Instant, SystemTime},
};

use erec_node::{Command, Network, Node, Notice, Outgoing, Reply, StoreError, Time};

use crate::Store;

/// A store that holds the thread up for this long counts as failed.
const STALLED: Duration = Duration::from_secs(20);

/// Takes the notifications that are due. It is called on the committer's thread, and must not block.
pub trait Sink: Send + 'static {
    /// How many it can take now. With 0, as while a link is down, they wait
    /// and lose no attempt, and another node may send them.
    fn room(&mut self) -> usize;
    /// Sends one. Its outcome comes back as [`Command::Delivery`].
    fn send(&mut self, message: Outgoing);
    /// Hears that the last attempt at a notification went unanswered.
    fn abandoned(&mut self, _notice: Notice) {}
}

/// The sink of a node that has no way to reach a mobile.
pub struct NoSink;

impl Sink for NoSink {
    fn room(&mut self) -> usize {
        0
    }

    fn send(&mut self, _: Outgoing) {}
}

/// How a [`Committer`] runs.
#[derive(Clone)]
pub struct Options {
    /// How many commands may wait.
    pub queue: usize,
    /// How many commands one transaction takes.
    pub group: usize,
    /// The time. Timers are stored, so it must go on across restarts.
    pub clock: Arc<dyn Fn() -> Time + Send + Sync>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            queue: 4096,
            group: 256,
            clock: Arc::new(|| SystemTime::now().into()),
        }
    }
}

/// Why a command has no reply.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    /// The queue is full. Nothing has changed.
    #[error("the node is too busy; try again")]
    Busy,
    /// The committer is shutting down. Nothing has changed.
    #[error("the node is shutting down")]
    Stopped,
    /// The store failed. If it did so during the commit, the command may have
    /// taken effect all the same; every command is safe to repeat.
    #[error("the store failed: {0}")]
    Store(StoreError),
}

/// How a [`Committer`] is doing. The totals count from its start.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Health {
    /// What is wrong with the store, until it has worked again.
    pub error: Option<StoreError>,
    /// Whether it takes no more commands.
    pub stopping: bool,
    /// Commands that wait.
    pub queued: usize,
    /// Commands that got a reply.
    pub commands: u64,
    /// The transactions that held them.
    pub commits: u64,
    /// Commands that the store failed.
    pub failed: u64,
    /// Attempts handed to the sink.
    pub sent: u64,
    /// Notifications given up after their last attempt.
    pub abandoned: u64,
    /// eREC registrations that ended on Tsr.
    pub expired: u64,
    /// Positions that went stale.
    pub stale: u64,
    /// When the newest position that the store has held goes stale, whichever node took it.
    pub positions_until: Option<Time>,
}

struct Job {
    command: Command,
    done: Box<dyn FnOnce(Result<Reply, Failure>) + Send>,
}

struct State {
    jobs: VecDeque<Job>,
    node: Arc<Node>,
    /// Whether the timers are to be looked at, even with no job.
    woken: bool,
    /// When the thread last looked for work, which it does at least every second.
    last_round: Instant,
    health: Health,
}

struct Shared {
    state: Mutex<State>,
    work: Condvar,
    capacity: usize,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn stop(&self) {
        self.lock().health.stopping = true;
        self.work.notify_one();
    }
}

/// Stops the thread when the last handle goes.
struct Running {
    shared: Arc<Shared>,
    thread: Mutex<Option<JoinHandle<()>>>,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.shared.stop();
    }
}

/// Runs a [`Node`] on a [`Store`]. All commands that wait go into one
/// transaction, so that they share the wait for the disk.
#[derive(Clone)]
pub struct Committer(Arc<Running>);

impl Committer {
    /// Starts the thread. Timers and notifications that the store holds resume at once.
    pub fn start(store: Store, node: Node, sink: impl Sink, options: Options) -> io::Result<Self> {
        let shared = Arc::new(Shared {
            state: Mutex::new(State {
                jobs: VecDeque::new(),
                node: Arc::new(node),
                woken: true,
                last_round: Instant::now(),
                health: Health::default(),
            }),
            work: Condvar::new(),
            capacity: options.queue,
        });
        let worker = worker::Worker::new(shared.clone(), store, Box::new(sink), options);
        let builder = thread::Builder::new().name("erec-committer".into());
        let thread = Mutex::new(Some(builder.spawn(|| worker.run())?));
        Ok(Self(Arc::new(Running { shared, thread })))
    }

    /// Queues `command` without waiting. Unless this fails, `done` is called
    /// once, after the commit, on the committer's thread, where it must not block.
    pub fn submit(
        &self,
        command: Command,
        done: impl FnOnce(Result<Reply, Failure>) + Send + 'static,
    ) -> Result<(), Failure> {
        let (shared, done) = (&self.0.shared, Box::new(done));
        let mut state = shared.lock();
        if state.health.stopping {
            return Err(Failure::Stopped);
        }
        if state.jobs.len() >= shared.capacity {
            return Err(Failure::Busy);
        }
        state.jobs.push_back(Job { command, done });
        // The thread sleeps only on an empty queue.
        let first = state.jobs.len() == 1;
        drop(state);
        if first {
            shared.work.notify_one();
        }
        Ok(())
    }

    /// Submits `command` and blocks until it is committed.
    pub fn call(&self, command: Command) -> Result<Reply, Failure> {
        let (sender, receiver) = mpsc::channel();
        self.submit(command, move |reply| drop(sender.send(reply)))?;
        receiver.recv().unwrap_or(Err(Failure::Stopped))
    }

    /// The network and the settings in service.
    pub fn node(&self) -> Arc<Node> {
        self.0.shared.lock().node.clone()
    }

    /// Puts a reloaded datafill in service, for every command submitted from now on.
    pub fn set_network(&self, network: Network) {
        let config = self.node().config.clone();
        self.0.shared.lock().node = Arc::new(Node::new(network, config));
    }

    /// Has the timers looked at now, as when the sink has room again. That happens every second anyway.
    pub fn wake(&self) {
        self.0.shared.lock().woken = true;
        self.0.shared.work.notify_one();
    }

    /// Never waits for the store.
    pub fn health(&self) -> Health {
        let state = self.0.shared.lock();
        let mut health = state.health.clone();
        health.queued = state.jobs.len();
        if !health.stopping && state.last_round.elapsed() >= STALLED {
            health.error = Some(StoreError("the database does not answer".into()));
        }
        health
    }

    /// Refuses new commands, and blocks until those that wait are answered and the store is closed.
    pub fn shutdown(&self) {
        self.0.shared.stop();
        let mut thread = (self.0.thread.lock()).unwrap_or_else(PoisonError::into_inner);
        if let Some(thread) = thread.take() {
            // The thread has reported a panic of its own through `health`.
            let _ = thread.join();
        }
    }
}
