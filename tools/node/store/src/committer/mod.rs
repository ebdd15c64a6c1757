//! The threads that own the store, and the handle by which others use them.

mod reader;
mod shared;
mod types;
mod writer;

use std::{
    io,
    sync::{Arc, Mutex, PoisonError, mpsc},
    thread::{self, JoinHandle},
    time::Duration,
};

use erec_node::{Command, Network, Node, Reply, StoreError, Time};
use shared::{Job, Shared};
pub use types::{Failure, Health, NoSink, Options, Sink};
use writer::Writer;

use crate::{group::Access, store::Store};

/// A store that holds a thread up for this long counts as failed.
const STALLED: Duration = Duration::from_secs(20);

/// Stops the threads when the last handle goes.
struct Running {
    shared: Arc<Shared>,
    /// The writer's, which ends last.
    thread: Mutex<Option<JoinHandle<()>>>,
}

impl Running {
    fn spawn(
        &self,
        name: &str,
        access: Access,
        work: impl FnOnce(&Shared) + Send + 'static,
    ) -> io::Result<JoinHandle<()>> {
        let (shared, builder) = (
            self.shared.clone(),
            thread::Builder::new().name(name.into()),
        );
        builder.spawn(move || shared.serve(access, || work(&shared)))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.shared.stop();
    }
}

/// Runs a [`Node`] on a [`Store`]. All commands that wait to write go into one
/// transaction, so that they share the wait for the disk and the network.
///
/// Look-ups have a thread and a connection of their own, and so have lists and counts.
/// They see every command that has been answered, and may overtake one that has not.
#[derive(Clone)]
pub struct Committer(Arc<Running>);

impl Committer {
    /// Starts the threads. Timers and notifications that the store holds resume at once.
    pub fn start(
        mut store: Store,
        node: Node,
        sink: impl Sink,
        options: Options,
    ) -> io::Result<Self> {
        let now = (options.clock)();
        let resumed = store.piecemeal(|records| node.resume(records, now));
        let times = (now, resumed.unwrap_or(Some(Time(0))));
        let mut running = Running {
            shared: Arc::new(Shared::new(node, options)),
            thread: Mutex::default(),
        };
        let mut readers = Vec::new();
        for (name, access) in [
            ("erec-look-ups", Access::LookUp),
            ("erec-scans", Access::Scan),
        ] {
            let store = store.reader().map_err(io::Error::other)?;
            readers.push(running.spawn(name, access, move |it| reader::run(it, store, access))?);
        }
        let writer = running.spawn("erec-committer", Access::Write, move |shared| {
            let mut writer = Writer::new(shared, store, Box::new(sink), times);
            writer.run();
            // SQLite moves its log into the file only if one connection closes after all others.
            readers.into_iter().for_each(|reader| _ = reader.join());
        })?;
        running.thread = Mutex::new(Some(writer));
        Ok(Self(Arc::new(running)))
    }

    /// Queues `command` without waiting. Unless this fails, `done` is called once,
    /// after the commit, on one of the committer's threads, where it must not block.
    pub fn submit(
        &self,
        command: Command,
        done: impl FnOnce(Result<Reply, Failure>) + Send + 'static,
    ) -> Result<(), Failure> {
        let (shared, access) = (&self.0.shared, Access::of(&command));
        let job = Job {
            command,
            done: Box::new(done),
            held_since: None,
        };
        let mut state = shared.lock();
        if state.health.stopping {
            return Err(Failure::Stopped);
        }
        let lane = &mut state.lanes[access as usize];
        if lane.jobs.len() + lane.aside >= shared.options.queue {
            return Err(Failure::Busy);
        }
        lane.jobs.push_back(job);
        let awaited = lane.jobs.len() == lane.wanted;
        drop(state);
        if awaited {
            shared.notify(access);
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
        self.0.shared.notify(Access::Write);
    }

    /// Calls `passed` on the writer's thread, once that has finished what it is doing and
    /// has then looked at the timers. If the committer stops first, `passed` is dropped.
    pub fn barrier(&self, passed: impl FnOnce() + Send + 'static) {
        let mut state = self.0.shared.lock();
        if !state.health.stopping {
            state.barriers.push(Box::new(passed));
        }
        drop(state);
        self.wake();
    }

    /// Never waits for the store.
    pub fn health(&self) -> Health {
        let state = self.0.shared.lock();
        let mut health = state.health.clone();
        health.queued = state.lanes.iter().map(|it| it.jobs.len() + it.aside).sum();
        // A node that cannot list or count still serves the mobiles.
        for lane in [Access::Write, Access::LookUp].map(|it| &state.lanes[it as usize]) {
            let stalled = !health.stopping && lane.last_round.elapsed() >= STALLED;
            let silence = stalled.then(|| StoreError("the database does not answer".into()));
            health.error = health.error.or(lane.error.clone()).or(silence);
        }
        health
    }

    /// Refuses new commands, and blocks until those that wait are answered and the store is closed.
    pub fn shutdown(&self) {
        self.0.shared.stop();
        let mut thread = (self.0.thread.lock()).unwrap_or_else(PoisonError::into_inner);
        if let Some(thread) = thread.take() {
            // A thread has reported a panic of its own through `health`.
            let _ = thread.join();
        }
    }
}
