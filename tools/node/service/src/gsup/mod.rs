//! The node as an external USSD entity of osmo-hlr.
//!
//! [`attach`] gives an [`Hlr`], through which the node notifies mobiles, and a
//! [`Client`], which keeps the connection up and passes their requests on.

mod bridge;
mod directory;
mod link;
mod notify;
mod options;
mod request;
mod route;
mod session;

use std::{pin::pin, sync::Arc};

use erec_node::{
    Delivery,
    codec::{Msisdn, Notification},
};
use tokio::{
    sync::{mpsc, oneshot, watch},
    time::{Instant, sleep},
};

use crate::log;
pub(crate) use bridge::serve;
use directory::Directory;
use notify::Notifier;
pub use options::{Address, Name, Options};
pub use request::Answerer;
use session::Session;

/// Prepares to attach. Nothing happens until [`Client::run`].
pub fn attach(options: Options) -> (Hlr, Client) {
    let (orders, waiting) = mpsc::channel(options.queue.max(1));
    let (attached, routed) = (watch::Sender::new(false), watch::Sender::new(false));
    let hlr = Hlr {
        orders,
        attached: attached.subscribe(),
        routed: routed.subscribe(),
    };
    (
        hlr,
        Client {
            options,
            waiting,
            attached,
            routed,
        },
    )
}

/// The way to the mobiles.
#[derive(Clone)]
pub struct Hlr {
    orders: mpsc::Sender<notify::Order>,
    attached: watch::Receiver<bool>,
    routed: watch::Receiver<bool>,
}

impl Hlr {
    /// Sends a notification. At best it is [`Delivery::SentNotConfirmable`]: the
    /// HLR relays no acknowledgement.
    ///
    /// Notifications leave in the order of these calls, whenever their futures are
    /// polled, so an old sector never overtakes a new one.
    pub fn notify(
        &self,
        to: Msisdn,
        notification: Notification,
    ) -> impl Future<Output = Delivery> + use<> {
        let (report, outcome) = oneshot::channel();
        // A full queue drops the order, as a lost connection does.
        _ = self.orders.try_send(notify::Order {
            to,
            notification,
            report,
        });
        async { outcome.await.unwrap_or(Delivery::Failed) }
    }

    /// Follows whether the HLR answers the node's pings. That is enough for notifications.
    pub fn attached(&self) -> watch::Receiver<bool> {
        self.attached.clone()
    }

    /// Follows whether mobiles' requests are proven to reach this node.
    pub fn routed(&self) -> watch::Receiver<bool> {
        self.routed.clone()
    }
}

/// The connection to the HLR.
pub struct Client {
    options: Options,
    waiting: mpsc::Receiver<notify::Order>,
    attached: watch::Sender<bool>,
    routed: watch::Sender<bool>,
}

impl Client {
    /// Stays attached until `stop`, and then finishes the requests that are under way.
    pub async fn run(self, node: impl Answerer, stop: impl Future<Output = ()>) {
        let Self {
            options,
            waiting,
            attached,
            routed,
        } = self;
        let directory = Arc::new(Directory::new(&options.control, options.timeout));
        let mut notifier =
            Notifier::new(waiting, Directory::new(&options.control, options.timeout));
        let (mut stop, mut wait, mut last_complaint) =
            (pin!(stop), options.back_off, String::new());
        loop {
            let started = Instant::now();
            let opened = tokio::select! {
                opened = Session::open(&options, &attached, &routed, node.clone(), directory.clone()) => opened,
                () = notifier.refuse() => return,
                () = &mut stop => return,
            };
            let ended = match opened {
                Ok(session) => session.run(&mut notifier, &mut stop).await,
                Err(why) => Err(why),
            };
            routed.send_replace(false);
            let was_attached = attached.send_replace(false);
            let Err(why) = ended else { return };
            let complaint = format!("the HLR at {}: {why}; trying again", options.gsup);
            if was_attached || complaint != last_complaint {
                log::warning(&complaint);
            }
            // An HLR that accepts the node only to drop it is not hammered either.
            if was_attached && started.elapsed() > options.back_off * 32 {
                wait = options.back_off;
            }
            tokio::select! {
                () = sleep(wait) => {}
                () = notifier.refuse() => return,
                () = &mut stop => return,
            }
            (wait, last_complaint) = ((wait * 2).min(options.back_off * 32), complaint);
        }
    }
}
