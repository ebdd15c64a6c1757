//! The parts of a request, read within the limits. Each refusal names its cause.

use std::{fmt::Display, ops::RangeInclusive};

use axum::{
    body::{HttpBody, to_bytes},
    extract::{FromRequest, FromRequestParts, Path, Query, Request},
    http::{StatusCode, request::Parts},
};
use erec::unstable::text::decode_text;
use serde::de::DeserializeOwned;
use tokio::time::timeout;

use super::{Api, Problem, Result, gate::Pass, server::Peer, unexpected};

const MAX_BODY_BYTES: usize = 16 << 10;

/// A JSON object, whatever the `Content-Type`. No body counts as `{}`.
pub(super) struct Body<T>(pub T);

impl<T: DeserializeOwned> FromRequest<Api> for Body<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, api: &Api) -> Result<Self> {
        let pass = request.extensions().get::<Pass>().cloned();
        let bytes = timeout(api.limits.patience, read(request)).await;
        let bytes = bytes.map_err(|_| {
            let message = "the body did not arrive in time";
            Problem::new(StatusCode::REQUEST_TIMEOUT, "too-slow", message)
        })??;
        // The token may have been withdrawn while the body came.
        pass.as_ref().map_or_else(unexpected, Pass::check)?;
        let text = decode_text(bytes).map_err(|_| Problem::invalid("the body is not text"))?;
        match text.trim_start().chars().next() {
            None => parse("{}"),
            Some('{') => parse(&text),
            // serde would take an array for the fields in order.
            Some(_) => Err(Problem::invalid("the body is not a JSON object")),
        }
        .map(Self)
    }
}

async fn read(request: Request) -> Result<Vec<u8>> {
    let too_large = || {
        let message = format_args!("the body has more than {MAX_BODY_BYTES} bytes");
        Problem::new(StatusCode::PAYLOAD_TOO_LARGE, "too-large", message)
    };
    let body = request.into_body();
    if body.size_hint().lower() > MAX_BODY_BYTES as u64 {
        return Err(too_large());
    }
    let bytes = to_bytes(body, MAX_BODY_BYTES).await;
    bytes.map(Vec::from).map_err(|why| {
        if why.into_inner().is::<http_body_util::LengthLimitError>() {
            too_large()
        } else {
            Problem::invalid("the body is cut short, or its chunks are malformed")
        }
    })
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    let not_json = |why: &dyn Display| Problem::invalid(format!("the body is not JSON: {why}"));
    let mut json = serde_json::Deserializer::from_str(text);
    let value = serde_path_to_error::deserialize(&mut json).map_err(|why| {
        if why.inner().is_data() {
            Problem::invalid(why)
        } else {
            not_json(why.inner())
        }
    })?;
    json.end().map_err(|why| not_json(&why))?;
    Ok(value)
}

/// The query string.
pub(super) struct Params<T>(pub T);

impl<T: DeserializeOwned> FromRequestParts<Api> for Params<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &Api) -> Result<Self> {
        let query = Query::try_from_uri(&parts.uri);
        let Query(params) = query.map_err(|why| Problem::invalid(why.body_text()))?;
        Ok(Self(params))
    }
}

/// The one variable part of the path.
pub(super) struct Segment(pub String);

impl FromRequestParts<Api> for Segment {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, api: &Api) -> Result<Self> {
        let path = Path::from_request_parts(parts, api).await;
        let Path(segment) = path.map_err(|why| Problem::invalid(why.body_text()))?;
        Ok(Self(segment))
    }
}

/// Who has asked, for a request that waits.
pub(super) struct Caller(Peer, Pass);

impl Caller {
    /// Ends when the client may have gone, or has lost the right to its request.
    pub(super) async fn gone(self) {
        let Self(peer, pass) = self;
        tokio::select! {
            () = peer.stream.ended() => {}
            () = pass.withdrawn() => {}
        }
    }
}

impl FromRequestParts<Api> for Caller {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &Api) -> Result<Self> {
        let both = (parts.extensions.get().cloned()).zip(parts.extensions.get().cloned());
        both.map_or_else(unexpected, |(peer, pass)| Ok(Self(peer, pass)))
    }
}

pub(super) fn within<T>(name: &str, value: T, range: RangeInclusive<T>) -> Result<T>
where
    T: PartialOrd + Display,
{
    if range.contains(&value) {
        return Ok(value);
    }
    let (least, most) = range.into_inner();
    Err(Problem::invalid(format_args!(
        "{name} must be {least} to {most}, not {value}"
    )))
}

/// The size of a page.
pub(super) fn page_size(limit: Option<usize>) -> Result<usize> {
    within("limit", limit.unwrap_or(100), 1..=erec_node::MAX_LISTED)
}
