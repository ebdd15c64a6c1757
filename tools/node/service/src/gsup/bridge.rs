//! Joins the client to the running node.

use erec_node::{
    Command, Reply,
    codec::{Answer, InternationalCode, Msisdn},
};
use tokio::{sync::watch, task::JoinSet, time::sleep};

use super::{Answerer, Hlr, Options, attach, directory::Directory};
use crate::{Handle, log};

/// Notifications under way. Few, because each one's timer runs while it waits its turn.
const ROOM: usize = 64;

/// The names of the two ports, and of the way of mobiles' requests, in the node's health.
const GSUP: &str = "hlr";
const CONTROL: &str = "hlr_control";
const ROUTE: &str = "hlr_route";

impl Answerer for Handle {
    async fn answer(&self, from: Msisdn, text: String) -> Option<Answer> {
        match self.call(Command::Ussd { from, text }).await {
            Ok(Reply::Ussd { answer, .. }) => Some(answer),
            _ => None,
        }
    }

    fn international_code(&self) -> InternationalCode {
        self.logic().network.international_code
    }
}

/// Serves the HLR until the node stops. The node is degraded from this call until the HLR routes to it.
pub(crate) fn serve(options: Options, node: Handle) -> impl Future<Output = ()> {
    node.set_health(GSUP, Err("disconnected"));
    node.set_health(CONTROL, Err("unreachable"));
    node.set_health(ROUTE, Err("unproven"));
    async move {
        let (hlr, client) = attach(options.clone());
        let work = async {
            tokio::join!(
                client.run(node.clone(), node.stopping()),
                carry(&hlr, &node),
                watch_route(&hlr, &node)
            )
        };
        tokio::select! {
            _ = work => {}
            () = watch_control_port(&options, &node) => {}
        }
    }
}

/// Whether the state has come to be `wanted`, and not the client to its end.
async fn becomes(attached: &mut watch::Receiver<bool>, wanted: bool) -> bool {
    attached.wait_for(|&state| state == wanted).await.is_ok()
}

/// Takes notifications only while attached, so that they lose no attempt to an HLR that is away.
async fn carry(hlr: &Hlr, node: &Handle) {
    let (mut attached, mut reports) = (hlr.attached(), JoinSet::new());
    while becomes(&mut attached, true).await {
        node.set_health(GSUP, Ok(()));
        let mut outbox = node.outbox(ROOM);
        loop {
            tokio::select! {
                message = outbox.next(), if reports.len() < ROOM => {
                    let (sent, node) = (hlr.notify(message.to, message.notification), node.clone());
                    // If the report is lost, the timer repeats the notification.
                    reports.spawn(async move {
                        let (id, outcome) = (message.id, sent.await);
                        _ = node.call(Command::Delivery { id, outcome }).await;
                    });
                }
                Some(_) = reports.join_next() => {}
                _ = becomes(&mut attached, false) => break,
            }
        }
        node.set_health(GSUP, Err("disconnected"));
    }
    reports.join_all().await;
}

async fn watch_route(hlr: &Hlr, node: &Handle) {
    let mut routed = hlr.routed();
    while routed.changed().await.is_ok() {
        let proven = *routed.borrow_and_update();
        node.set_health(ROUTE, proven.then_some(()).ok_or("unproven"));
    }
}

/// Shows a wrong address before the first mobile meets it. It never ends.
async fn watch_control_port(options: &Options, node: &Handle) {
    let (directory, mut was_up) = (Directory::new(&options.control, options.timeout), true);
    loop {
        let state = directory.probe().await;
        if let (true, Err(why)) = (was_up, &state) {
            log::warning(why);
        }
        was_up = state.is_ok();
        node.set_health(CONTROL, state.or(Err("unreachable")));
        sleep(if was_up {
            options.keep_alive
        } else {
            options.back_off * 8
        })
        .await;
    }
}
