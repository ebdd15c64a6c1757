//! Network-initiated USSD, from the committer to whoever can carry it.

use std::sync::{Arc, Mutex};

use erec_node::{Notice, Outgoing, Topic};
use erec_node_store::Sink;
use tokio::sync::{Notify, mpsc, oneshot};

use crate::{Handle, handle::lock, log};

struct Taker {
    sender: mpsc::Sender<Outgoing>,
    arrived: Arc<Notify>,
    /// One that is closing asks for no more, but takes what it has asked for.
    closing: bool,
}

/// The open outboxes, oldest first.
#[derive(Clone, Default)]
pub(crate) struct Takers(Arc<Mutex<Vec<Taker>>>);

impl Takers {
    pub(crate) fn open(&self, node: Handle, room: usize) -> Outbox {
        let (sender, receiver) = mpsc::channel(room.max(1));
        let arrived = Arc::new(Notify::new());
        lock(&self.0).push(Taker {
            sender: sender.clone(),
            arrived: arrived.clone(),
            closing: false,
        });
        node.committer().wake();
        Outbox {
            node,
            takers: self.clone(),
            sender,
            arrived,
            receiver,
        }
    }
}

impl Sink for Takers {
    fn room(&mut self) -> usize {
        let takers = lock(&self.0);
        let open = takers.iter().filter(|taker| !taker.closing);
        open.map(|taker| taker.sender.capacity()).sum()
    }

    /// If every taker has gone meanwhile, the attempt is lost and its timer repeats it.
    fn send(&mut self, message: Outgoing) {
        let takers = lock(&self.0);
        if let Some(taker) = takers.iter().find(|it| it.sender.try_send(message).is_ok()) {
            taker.arrived.notify_one();
        }
    }

    fn abandoned(&mut self, notice: Notice) {
        let Notice { to, attempts, .. } = notice;
        let what = match notice.topic {
            Topic::Sectors => "its sectors".into(),
            Topic::Erasure { number, .. } => format!("that it has lost {number}"),
        };
        log::warning(format_args!(
            "gave up telling {to} {what}, after {attempts} attempts"
        ));
    }
}

/// Notifications to send. Report each one's fate with [`erec_node::Command::Delivery`].
pub struct Outbox {
    node: Handle,
    takers: Takers,
    sender: mpsc::Sender<Outgoing>,
    arrived: Arc<Notify>,
    receiver: mpsc::Receiver<Outgoing>,
}

impl Outbox {
    /// Waits for the next one. Safe to cancel.
    pub async fn next(&mut self) -> Outgoing {
        let message = self.receiver.recv().await;
        if self.receiver.capacity() == 1 {
            self.node.committer().wake();
        }
        message.expect("the outbox holds a sender")
    }

    /// Takes one batch: all that is due, or else the first to come before `enough` ends.
    pub(crate) async fn collect(mut self, enough: impl Future<Output = ()>) -> Vec<Outgoing> {
        self.barrier().await;
        // Not `recv`, which would make room for one more than was asked for.
        tokio::select! {
            () = self.arrived.notified() => {}
            () = enough => {}
        }
        for taker in lock(&self.takers.0).iter_mut() {
            taker.closing |= taker.sender.same_channel(&self.sender);
        }
        self.barrier().await;
        self.receiver.close();
        std::iter::from_fn(|| self.receiver.try_recv().ok()).collect()
    }

    /// Waits until the committer has finished what it is doing, and has run its timers anew.
    async fn barrier(&self) {
        let (passed, wait) = oneshot::channel();
        self.node.committer().barrier(|| _ = passed.send(()));
        _ = wait.await;
    }
}

impl Drop for Outbox {
    fn drop(&mut self) {
        lock(&self.takers.0).retain(|taker| !taker.sender.same_channel(&self.sender));
    }
}
