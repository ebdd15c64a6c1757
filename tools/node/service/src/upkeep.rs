//! What the node does unasked: it watches the wall clock, the position feed and the notifications,
//! and holds the sectors that mobiles were told against what it knows now.

use std::{sync::Arc, time::Duration};

use erec_node::{Command, Reply};
use erec_node_store::Failure;
use tokio::time::{Instant, sleep};

use crate::{Handle, log};

const LOOK: Duration = Duration::from_millis(250);
/// A wall clock that is further from the node's, in seconds, has been stepped.
const STEP_S: f64 = 2.0;
/// How often all mobiles are reviewed, besides at the start and after a reload.
const REVIEW: Duration = Duration::from_secs(300);
/// How many reviews wait for the store at a time, so that mobiles are not crowded out.
const PAGE: usize = 64;

pub(crate) async fn run(node: Handle) {
    tokio::select! {
        () = node.stopping() => {}
        () = watch(&node) => {}
        () = review(&node) => {}
    }
}

async fn watch(node: &Handle) {
    let (mut stepped, mut silent, mut stuck) = (false, false, false);
    loop {
        let offset = node.clock().offset();
        if stepped != (offset.abs() > STEP_S) {
            stepped = !stepped;
            log_clock(stepped, offset);
        }
        node.set_health("clock", if stepped { Err("stepped") } else { Ok(()) });

        let config = &node.logic().config.erec;
        let (age, heard) = node.feed_age();
        if heard || config.position_feed {
            if silent != (age >= config.position_validity) {
                silent = !silent;
                log_feed(silent, age);
            }
            node.set_health("position_feed", if silent { Err("silent") } else { Ok(()) });
        }

        let due = node.committer().health().notice_due;
        if stuck != due.is_some_and(|due| node.clock().now().since(due) >= config.position_validity)
        {
            stuck = !stuck;
            match stuck {
                true => log::warning("notifications are overdue: no HLR or gateway takes them"),
                false => log::info("notifications are leaving again"),
            }
        }
        node.set_health("notifications", if stuck { Err("overdue") } else { Ok(()) });
        sleep(LOOK).await;
    }
}

fn log_clock(stepped: bool, offset: f64) {
    let (seconds, way) = (offset.abs(), if offset > 0.0 { "ahead" } else { "back" });
    match stepped {
        true => log::warning(format_args!(
            "the wall clock has stepped {seconds:.0} s {way}; the node keeps its own time, \
             so restart it if the new time is the right one"
        )),
        false => log::info("the wall clock agrees with the node's again"),
    }
}

fn log_feed(silent: bool, age: Duration) {
    match silent {
        true => log::warning(format_args!(
            "no position has come for {} s, so trains are told NULL and hear every call",
            age.as_secs()
        )),
        false => log::info("positions are coming again"),
    }
}

async fn review(node: &Handle) {
    loop {
        let (logic, next) = (node.logic(), Instant::now() + REVIEW);
        let mut logged = false;
        while let Err(why) = review_all(node).await {
            node.set_health("review", Err("failing"));
            if !std::mem::replace(&mut logged, true) {
                log::error(format_args!("cannot review the mobiles' sectors: {why}"));
            }
            sleep(Duration::from_secs(1)).await;
        }
        node.set_health("review", Ok(()));
        while Instant::now() < next && Arc::ptr_eq(&logic, &node.logic()) {
            sleep(LOOK).await;
        }
    }
}

async fn review_all(node: &Handle) -> Result<(), Failure> {
    let (mut after, limit) = (None, PAGE);
    while let Reply::Mobiles(page) = node.call(Command::ListMobiles { after, limit }).await?
        && let Some(last) = page.last()
    {
        after = Some(last.msisdn);
        let unsettled = page.iter().filter(|mobile| mobile.may_have_sectors());
        let reviews = Vec::from_iter(unsettled.map(|it| node.call(Command::Review(it.msisdn))));
        for review in reviews {
            review.await?;
        }
    }
    Ok(())
}
