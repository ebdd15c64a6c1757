//! The node about itself.

use std::{collections::BTreeMap, time::Duration};

use axum::{
    Json,
    extract::State,
    http::{StatusCode, header::CONTENT_TYPE},
    response::IntoResponse,
};
use erec_node::{Command, Reply};
use serde_json::json;
use tokio::time::timeout;

use super::Api;
use crate::metrics::Snapshot;

const OPENMETRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";
/// The other metrics matter most when the store is stuck.
const COUNT_PATIENCE: Duration = Duration::from_secs(2);

/// A degraded node still answers mobiles, so a load balancer should keep it.
pub(super) async fn health(State(api): State<Api>) -> impl IntoResponse {
    let parts = api.node.parts();
    let (code, status) = if api.node.is_stopping() {
        (StatusCode::SERVICE_UNAVAILABLE, "stopping")
    } else if parts["store"].is_err() {
        (StatusCode::SERVICE_UNAVAILABLE, "failing")
    } else if parts.values().any(Result::is_err) {
        (StatusCode::OK, "degraded")
    } else {
        (StatusCode::OK, "ok")
    };
    let parts: BTreeMap<_, _> = (parts.into_iter())
        .map(|(part, state)| (part, state.err().unwrap_or("ok")))
        .collect();
    (code, Json(json!({"status": status, "parts": parts})))
}

pub(super) async fn metrics(State(Api { node, .. }): State<Api>) -> impl IntoResponse {
    let counts = match timeout(COUNT_PATIENCE, node.call(Command::Count)).await {
        Ok(Ok(Reply::Counts(counts))) => Some(counts),
        _ => None,
    };
    let text = node.metrics().render(&Snapshot {
        health: node.committer().health(),
        parts: node.parts(),
        counts,
        feed_age: node.feed_age().0,
        clock_offset: node.clock().offset(),
    });
    ([(CONTENT_TYPE, OPENMETRICS)], text)
}

pub(super) async fn openapi() -> impl IntoResponse {
    ([(CONTENT_TYPE, "application/json")], OPENAPI)
}

/// The API's description.
pub const OPENAPI: &str = include_str!("../../openapi.json");
