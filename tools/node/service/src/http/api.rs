//! What every handler is given, and how it asks the node.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use axum::{
    Json,
    http::{Method, StatusCode},
    routing::MethodRouter,
};
use erec_node::{Command, Reply};
use serde_json::Value;
use tokio::time::timeout;

use super::{
    gate::Need,
    problem::{Problem, Result},
};
use crate::{Handle, Limits, access::Access};

/// How long a request waits for a store that neither answers nor fails.
const STORE_PATIENCE: Duration = Duration::from_secs(30);

#[derive(Clone)]
pub(super) struct Api {
    pub(super) node: Handle,
    pub(super) access: Arc<Access>,
    pub(super) routes: Arc<[Route]>,
    pub(super) limits: Limits,
}

pub(super) type Answer = Result<Json<Value>>;

pub(super) struct Route {
    pub(super) method: &'static str,
    pub(super) path: &'static str,
    pub(super) need: Need,
    pub(super) handler: MethodRouter<Api>,
}

impl Api {
    pub(super) fn need(&self, method: &Method, path: &str) -> Need {
        let method = match method.as_str() {
            // The router gives it to the same handler.
            "HEAD" => "GET",
            other => other,
        };
        let routes = || self.routes.iter().filter(|route| route.path == path);
        let route = routes().find(|route| route.method.eq_ignore_ascii_case(method));
        // What is not in the table gets a 404 or a 405, and no more.
        let route = route.or_else(|| routes().find(|route| route.need == Need::Nothing));
        route.map_or(Need::AnyToken, |route| route.need)
    }

    pub(super) async fn call(&self, command: Command) -> Result<Reply> {
        let start = Instant::now();
        let reply = in_time(self.node.call(command)).await?;
        self.node.metrics().waited(start.elapsed());
        match reply? {
            Reply::Refused(refusal) => Err(refusal.into()),
            reply => Ok(reply),
        }
    }
}

pub(super) async fn in_time<T>(work: impl Future<Output = T>) -> Result<T> {
    let late = |_| Problem::unavailable("store-failed", "the store does not answer");
    timeout(STORE_PATIENCE, work).await.map_err(late)
}

/// For a reply that is not of the kind which its command names.
pub(super) fn unexpected<T>() -> Result<T> {
    let status = StatusCode::INTERNAL_SERVER_ERROR;
    Err(Problem::new(status, "internal", "unexpected reply"))
}
