//! What a committer is given, and what it tells.

use std::{sync::Arc, time::SystemTime};

use erec_node::{Notice, Outgoing, StoreError, Time};

/// Takes the notifications that are due. It is called on the writer's thread, and must not block.
pub trait Sink: Send + 'static {
    /// How many it can take now. With 0, as while a link is down, they wait
    /// and lose no attempt, and another node may send them.
    fn room(&mut self) -> usize;
    /// Sends one. Its outcome comes back as [`erec_node::Command::Delivery`].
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

/// How a [`Committer`](crate::Committer) runs.
#[derive(Clone)]
pub struct Options {
    /// How many commands may wait for each thread.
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

/// How a [`Committer`](crate::Committer) is doing. The totals count from its start.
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
    /// When the first notification is due.
    pub notice_due: Option<Time>,
}
