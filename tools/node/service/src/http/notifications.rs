//! Network-initiated USSD for a gateway, which fetches it and reports what became of it.

use std::time::Duration;

use axum::{Json, extract::State};
use erec_node::{Command, Delivery, Reply};
use erec_node_store::Failure;
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::time::timeout;

use super::{
    Answer, Api, Problem,
    extract::{Body, Caller, Params, Segment, page_size, within},
    in_time, unexpected, view,
};

/// The largest ID that every store holds.
const MAX_ID: u64 = i64::MAX as u64;
/// Well within the time that a request may take.
const MAX_WAIT_S: u64 = 25;
/// What the committer hands over at once.
const MAX_FETCHED: usize = 256;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Page {
    #[serde(default)]
    after: u64,
    limit: Option<usize>,
}

pub(super) async fn list(State(api): State<Api>, Params(page): Params<Page>) -> Answer {
    let after = within("after", page.after, 0..=MAX_ID)?;
    let limit = page_size(page.limit)?;
    let command = Command::ListNotifications { after, limit };
    let Reply::Notifications(all) = api.call(command).await? else {
        return unexpected();
    };
    Ok(view::page("notifications", &all, limit, view::notice, "id"))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Fetch {
    limit: Option<usize>,
    #[serde(default)]
    wait_s: u64,
}

pub(super) async fn fetch(
    State(api): State<Api>,
    caller: Caller,
    Body(fetch): Body<Fetch>,
) -> Answer {
    let limit = within("limit", fetch.limit.unwrap_or(100), 1..=MAX_FETCHED)?;
    let wait = Duration::from_secs(within("wait_s", fetch.wait_s, 0..=MAX_WAIT_S)?);
    let enough = async {
        tokio::select! {
            _ = timeout(wait, api.node.stopping()) => {}
            // What it took from now on would cost an attempt, and reach nobody.
            () = caller.gone() => {}
        }
    };
    let taken = in_time(api.node.outbox(limit).collect(enough)).await?;
    // An empty list must mean that nothing is due.
    if let (true, Some(error)) = (taken.is_empty(), api.node.committer().health().error) {
        return Err(Failure::Store(error).into());
    }
    let taken = Value::from_iter(taken.iter().map(view::outgoing));
    Ok(Json(json!({"notifications": taken})))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Report {
    outcome: Delivery,
}

pub(super) async fn outcome(
    State(api): State<Api>,
    Segment(id): Segment,
    Body(Report { outcome }): Body<Report>,
) -> Answer {
    let id = id.parse().ok().filter(|id| (1..=MAX_ID).contains(id));
    let id = id.ok_or_else(|| Problem::invalid("the path must have a notification's id"))?;
    api.call(Command::Delivery { id, outcome }).await?;
    Ok(Json(json!({})))
}
