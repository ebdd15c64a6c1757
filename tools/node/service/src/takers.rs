//! The open outboxes, among which the committer shares out what it sends.

use std::sync::{Arc, Mutex};

use erec_node::{Notice, Outgoing, Topic};
use erec_node_store::Sink;
use tokio::sync::{Notify, mpsc};

use crate::{lock::lock, log};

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
    /// Returns what is notified whenever `sender` is given a message.
    pub(crate) fn add(&self, sender: mpsc::Sender<Outgoing>) -> Arc<Notify> {
        let arrived = Arc::new(Notify::new());
        lock(&self.0).push(Taker {
            sender,
            arrived: arrived.clone(),
            closing: false,
        });
        arrived
    }

    pub(crate) fn close(&self, sender: &mpsc::Sender<Outgoing>) {
        for taker in lock(&self.0).iter_mut() {
            taker.closing |= taker.sender.same_channel(sender);
        }
    }

    pub(crate) fn remove(&self, sender: &mpsc::Sender<Outgoing>) {
        lock(&self.0).retain(|taker| !taker.sender.same_channel(sender));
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
