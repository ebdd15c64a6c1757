//! Network-initiated USSD, from the committer to whoever can carry it.

use std::sync::Arc;

use erec_node::Outgoing;
use tokio::sync::{Notify, mpsc, oneshot};

use crate::Handle;

/// Notifications to send. Report each one's fate with [`erec_node::Command::Delivery`].
pub struct Outbox {
    node: Handle,
    sender: mpsc::Sender<Outgoing>,
    arrived: Arc<Notify>,
    receiver: mpsc::Receiver<Outgoing>,
}

impl Handle {
    /// Offers to carry network-initiated USSD, up to `room` messages at a time, until
    /// the outbox is dropped. With no outbox open, they wait and lose no attempt.
    pub fn outbox(&self, room: usize) -> Outbox {
        let (sender, receiver) = mpsc::channel(room.max(1));
        let arrived = self.takers().add(sender.clone());
        self.committer().wake();
        Outbox {
            node: self.clone(),
            sender,
            arrived,
            receiver,
        }
    }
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
        self.node.takers().close(&self.sender);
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
        self.node.takers().remove(&self.sender);
    }
}
