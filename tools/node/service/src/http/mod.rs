//! The HTTP API, which `openapi.json` describes.

mod api;
mod centre;
mod extract;
mod gate;
mod mobiles;
mod notifications;
mod operator;
mod problem;
mod server;
mod socket;
mod status;
mod stream;
mod time;
mod view;

use std::sync::Arc;

use axum::{
    Router,
    extract::{MatchedPath, Request, State},
    http::{Method, StatusCode, Uri},
    middleware::{Next, from_fn_with_state},
    response::{IntoResponse, Response},
    routing::{delete, get, post},
};
use tokio::net::TcpListener;

use crate::{Handle, Limits, access::Access, token::Scope};
use api::{Answer, Api, Route, in_time, unexpected};
use gate::{Need, Pass};
use problem::{Problem, Result};
use server::Peer;
pub use status::OPENAPI;

fn table() -> Vec<Route> {
    const ANYONE: Need = Need::Nothing;
    const ANY_TOKEN: Need = Need::AnyToken;
    const GATEWAY: Need = Need::Scope(Scope::UssdGateway);
    const FEED: Need = Need::Scope(Scope::PositionFeed);
    const READER: Need = Need::Scope(Scope::ReadOnly);
    const OPERATOR: Need = Need::Scope(Scope::Operator);
    macro_rules! table {
        ($($need:ident $method:ident $path:literal => $handler:path,)+) => {
            vec![$(Route {
                method: stringify!($method),
                path: $path,
                need: $need,
                handler: $method($handler),
            }),+]
        };
    }
    table! {
        ANYONE    get "/healthz" => status::health,
        ANYONE    get "/v1/health" => status::health,
        READER    get "/metrics" => status::metrics,
        ANY_TOKEN get "/v1/openapi.json" => status::openapi,
        GATEWAY   post "/v1/ussd" => mobiles::ussd,
        FEED      post "/v1/positions" => mobiles::position,
        READER    get "/v1/numbers" => operator::numbers,
        READER    get "/v1/numbers/{number}" => operator::translate,
        OPERATOR  delete "/v1/numbers/{number}" => operator::remove_number,
        READER    get "/v1/mobiles" => operator::mobiles,
        READER    get "/v1/mobiles/{msisdn}" => operator::mobile,
        OPERATOR  delete "/v1/mobiles/{msisdn}" => operator::remove_mobile,
        READER    get "/v1/notifications" => notifications::list,
        GATEWAY   post "/v1/notifications/fetch" => notifications::fetch,
        GATEWAY   post "/v1/notifications/{id}/outcome" => notifications::outcome,
        GATEWAY   post "/v1/confirmations" => centre::confirm,
        READER    get "/v1/calls" => centre::calls,
    }
}

/// Every method and path that is served, as OpenAPI writes them.
pub fn routes() -> Vec<(&'static str, &'static str)> {
    table().iter().map(|it| (it.method, it.path)).collect()
}

pub(crate) async fn serve(
    listener: TcpListener,
    node: Handle,
    access: Arc<Access>,
    limits: Limits,
) {
    let api = Api {
        node: node.clone(),
        access: access.clone(),
        routes: table().into(),
        limits,
    };
    let router = (api.routes.iter())
        .fold(Router::new(), |all, it| {
            all.route(it.path, it.handler.clone())
        })
        .fallback(no_route)
        .method_not_allowed_fallback(wrong_method)
        .layer(from_fn_with_state(api.clone(), admit))
        .with_state(api);
    server::serve(listener, router, &access, limits, node).await;
}

/// Checks the token before anything else is looked at, and counts the request.
async fn admit(State(api): State<Api>, mut request: Request, next: Next) -> Response {
    let matched = request.extensions().get::<MatchedPath>().cloned();
    let route = matched.as_ref().map_or("other", MatchedPath::as_str);
    let need = api.need(request.method(), route);
    let pass = Pass::new(api.access.tokens(), request.headers(), need);
    if let Some(peer) = request.extensions().get::<Peer>() {
        peer.set_known(pass.scope().is_ok());
    }
    let response = match pass.check() {
        Err(problem) => problem.into_response(),
        Ok(()) => {
            request.extensions_mut().insert(pass);
            next.run(request).await
        }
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
