//! The HTTP API, which `openapi.json` describes.

mod centre;
mod extract;
mod mobiles;
mod notifications;
mod operator;
mod problem;
mod server;
mod socket;
mod status;
mod time;
mod view;

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use axum::{
    Json, Router,
    extract::{MatchedPath, Request, State},
    http::{Method, StatusCode, Uri, header},
    middleware::{Next, from_fn_with_state},
    response::{IntoResponse, Response},
    routing::{MethodRouter, delete, get, post},
};
use erec_node::{Command, Reply};
use serde_json::Value;
use tokio::{net::TcpListener, time::timeout};

use crate::{Handle, Limits, token::Token};
use problem::{Problem, Result};
use server::Peer;

/// The API's description.
pub const OPENAPI: &str = include_str!("../../openapi.json");

/// The paths that need no token.
const HEALTH: [&str; 2] = ["/healthz", "/v1/health"];
/// How long a request waits for a store that neither answers nor fails.
const STORE_PATIENCE: Duration = Duration::from_secs(30);

#[derive(Clone)]
struct Api {
    node: Handle,
    token: Arc<Token>,
    limits: Limits,
}

type Answer = Result<Json<Value>>;

fn table() -> Vec<(&'static str, &'static str, MethodRouter<Api>)> {
    macro_rules! table {
        ($($method:ident $path:expr => $handler:path,)+) => {
            vec![$((stringify!($method), $path, $method($handler))),+]
        };
    }
    table! {
        get HEALTH[0] => status::health,
        get HEALTH[1] => status::health,
        get "/metrics" => status::metrics,
        get "/v1/openapi.json" => status::openapi,
        post "/v1/ussd" => mobiles::ussd,
        post "/v1/positions" => mobiles::position,
        get "/v1/numbers" => operator::numbers,
        get "/v1/numbers/{number}" => operator::translate,
        delete "/v1/numbers/{number}" => operator::remove_number,
        get "/v1/mobiles" => operator::mobiles,
        get "/v1/mobiles/{msisdn}" => operator::mobile,
        delete "/v1/mobiles/{msisdn}" => operator::remove_mobile,
        get "/v1/notifications" => notifications::list,
        post "/v1/notifications/fetch" => notifications::fetch,
        post "/v1/notifications/{id}/outcome" => notifications::outcome,
        post "/v1/confirmations" => centre::confirm,
        get "/v1/calls" => centre::calls,
    }
}

/// Every method and path that is served, as OpenAPI writes them.
pub fn routes() -> Vec<(&'static str, &'static str)> {
    let rows = table().into_iter();
    rows.map(|(method, path, _)| (method, path)).collect()
}

pub(crate) async fn serve(listener: TcpListener, node: Handle, token: Token, limits: Limits) {
    let api = Api {
        node: node.clone(),
        token: Arc::new(token),
        limits,
    };
    let router = (table().into_iter())
        .fold(Router::new(), |all, (_, path, one)| all.route(path, one))
        .fallback(no_route)
        .method_not_allowed_fallback(wrong_method)
        .layer(from_fn_with_state(api.clone(), gate))
        .with_state(api);
    server::serve(listener, router, limits, node).await;
}

/// Checks the token before anything else is looked at, and counts the request.
async fn gate(State(api): State<Api>, request: Request, next: Next) -> Response {
    let matched = request.extensions().get::<MatchedPath>().cloned();
    let route = matched.as_ref().map_or("other", MatchedPath::as_str);
    let response = match api.admit(&request) {
        Err(problem) if !HEALTH.contains(&route) => problem.into_response(),
        _ => next.run(request).await,
    };
    (api.node.metrics()).requested(route, response.status().as_u16());
    response
}

async fn no_route(uri: Uri) -> Problem {
    let message = format_args!("no such path: {}; see /v1/openapi.json", uri.path());
    Problem::not_found("no-route", message)
}

async fn wrong_method(method: Method) -> Problem {
    let message = format_args!("this path does not take {method}; see the Allow header");
    Problem::new(StatusCode::METHOD_NOT_ALLOWED, "wrong-method", message)
}

impl Api {
    fn admit(&self, request: &Request) -> Result<()> {
        let refused = |why| Problem::new(StatusCode::UNAUTHORIZED, "unauthorized", why);
        let offered = request.headers().get(header::AUTHORIZATION);
        let offered = offered.ok_or_else(|| refused("send Authorization: Bearer TOKEN"))?;
        if !self.token.admits(offered.as_bytes()) {
            return Err(refused("Authorization is not Bearer and the node's token"));
        }
        if let Some(peer) = request.extensions().get::<Peer>() {
            peer.keep();
        }
        Ok(())
    }

    async fn call(&self, command: Command) -> Result<Reply> {
        let start = Instant::now();
        let reply = in_time(self.node.call(command)).await?;
        self.node.metrics().waited(start.elapsed());
        match reply? {
            Reply::Refused(refusal) => Err(refusal.into()),
            reply => Ok(reply),
        }
    }
}

async fn in_time<T>(work: impl Future<Output = T>) -> Result<T> {
    let late = |_| Problem::unavailable("store-failed", "the store does not answer");
    timeout(STORE_PATIENCE, work).await.map_err(late)
}

/// For a reply that is not of the kind which its command names.
fn unexpected<T>() -> Result<T> {
    let status = StatusCode::INTERNAL_SERVER_ERROR;
    Err(Problem::new(status, "internal", "unexpected reply"))
}
