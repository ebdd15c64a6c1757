//! The running node, as async code sees it.

use std::{
    sync::{Arc, Mutex},
    time::Duration,
};

use erec_node::{Command, Node, Reply, Time};
use erec_node_store::{Committer, Failure};
use tokio::sync::{oneshot, watch};

use crate::{
    clock::Clock,
    lock::lock,
    metrics::{Metrics, Parts},
    takers::Takers,
};

/// A running node. Clones are cheap.
#[derive(Clone)]
pub struct Handle(Arc<Shared>);

struct Shared {
    committer: Committer,
    takers: Takers,
    clock: Arc<Clock>,
    started: Time,
    metrics: Metrics,
    parts: Mutex<Parts>,
    stopping: watch::Sender<bool>,
}

impl Handle {
    pub(crate) fn new(committer: Committer, takers: Takers, clock: Arc<Clock>) -> Self {
        Self(Arc::new(Shared {
            committer,
            takers,
            started: clock.now(),
            clock,
            metrics: Metrics::new(),
            parts: Mutex::default(),
            stopping: watch::Sender::new(false),
        }))
    }

    /// Queues `command` at once, so that commands keep the order of the calls. The
    /// future gives the reply after the commit; dropping it does not undo the command.
    pub fn call(&self, command: Command) -> impl Future<Output = Result<Reply, Failure>> + use<> {
        let (sender, receiver) = oneshot::channel();
        let submitted = (self.0.committer).submit(command, |reply| drop(sender.send(reply)));
        let node = self.clone();
        async move {
            submitted?;
            let reply = receiver.await.unwrap_or(Err(Failure::Stopped))?;
            node.metrics().replied(&reply);
            Ok(reply)
        }
    }

    /// Reports on a part, such as `"hlr"`. While one is faulty the node is degraded.
    /// Health needs no token, so a fault is a fixed word, such as `"disconnected"`.
    pub fn set_health(&self, part: &'static str, state: Result<(), &'static str>) {
        lock(&self.0.parts).insert(part, state);
    }

    /// Ends when the node is told to stop. Commands are still taken while it drains.
    pub async fn stopping(&self) {
        _ = self.0.stopping.subscribe().wait_for(|&stop| stop).await;
    }

    /// The network and the settings in service.
    pub fn logic(&self) -> Arc<Node> {
        self.0.committer.node()
    }

    pub(crate) fn stop(&self) {
        self.0.stopping.send_replace(true);
    }

    pub(crate) fn is_stopping(&self) -> bool {
        *self.0.stopping.borrow()
    }

    pub(crate) fn parts(&self) -> Parts {
        let mut parts = lock(&self.0.parts).clone();
        let error = self.0.committer.health().error;
        parts.insert("store", error.map_or(Ok(()), |_| Err("failing")));
        parts
    }

    /// How long ago any node on the store took a position, and whether one has been
    /// seen at all. If not, the age counts from the start.
    pub(crate) fn feed_age(&self) -> (Duration, bool) {
        let validity = self.logic().config.erec.position_validity;
        let until = self.0.committer.health().positions_until;
        let last = until.map_or(self.0.started, |until| until.minus(validity));
        (self.0.clock.now().since(last), until.is_some())
    }

    pub(crate) fn takers(&self) -> &Takers {
        &self.0.takers
    }

    pub(crate) fn clock(&self) -> &Clock {
        &self.0.clock
    }

    pub(crate) fn committer(&self) -> &Committer {
        &self.0.committer
    }

    pub(crate) fn metrics(&self) -> &Metrics {
        &self.0.metrics
    }
}
