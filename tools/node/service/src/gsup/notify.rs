//! From a notification for an MSISDN to a message for an IMSI.

use std::{
    future::pending,
    hash::{BuildHasher, RandomState},
};

use erec_node::{
    Delivery,
    codec::{Component, Msisdn, Notification, OperationCode, Ussd, gsup::Message},
};
use tokio::sync::{mpsc, oneshot};

use super::directory::Directory;
use crate::log;

/// Session IDs are shared with the MSC, which counts from the low end.
const OUR_SESSIONS: u32 = 0x8000_0000;

/// Dropping it reports [`Delivery::Failed`].
pub type Report = oneshot::Sender<Delivery>;

pub struct Order {
    pub to: Msisdn,
    pub notification: Notification,
    pub report: Report,
}

pub struct Notifier {
    orders: mpsc::Receiver<Order>,
    directory: Directory,
    /// The HLR refuses an ID that it still knows, even from before the node restarted.
    /// So each attempt takes the next, from a random start.
    session: u32,
}

impl Notifier {
    pub fn new(orders: mpsc::Receiver<Order>, directory: Directory) -> Self {
        let session = RandomState::new().hash_one(()) as u32;
        Self {
            orders,
            directory,
            session,
        }
    }

    /// Fails every order, while there is no connection. It never ends.
    pub async fn refuse(&mut self) {
        while self.orders.recv().await.is_some() {}
        pending().await
    }

    /// Turns orders into messages, one after another. It never ends.
    pub async fn address(&mut self, ready: mpsc::Sender<(Message, Report)>) {
        while let Some(Order {
            to,
            notification,
            report,
        }) = self.orders.recv().await
        {
            // Whoever has stopped waiting will order it again, or something newer.
            if report.is_closed() {
                continue;
            }
            match self.message(to, notification).await {
                Ok(message) => _ = ready.send((message, report)).await,
                Err(outcome) => _ = report.send(outcome),
            }
        }
        pending().await
    }

    async fn message(
        &mut self,
        to: Msisdn,
        notification: Notification,
    ) -> Result<Message, Delivery> {
        let subscriber = self.directory.by_msisdn(to).await.map_err(|why| {
            log::warning(format_args!("{to} is not notified: {why}"));
            Delivery::Failed
        })?;
        // E 12 T 6001 §6.1.1.2: an unknown subscriber gets no repeat, and an absent one does.
        let subscriber = subscriber.ok_or(Delivery::Undeliverable)?;
        if !subscriber.attached {
            return Err(Delivery::Failed);
        }
        let invoke = Component::Invoke {
            id: 1,
            // Never `Request`: the mobile's answer to that crashes osmo-hlr.
            operation: OperationCode::Notify,
            ussd: Ussd::new(&notification.to_string()).or(Err(Delivery::Undeliverable))?,
        };
        self.session = self.session.wrapping_add(1);
        Ok(Message::begin(
            subscriber.imsi,
            OUR_SESSIONS | self.session,
            &invoke,
        ))
    }
}
