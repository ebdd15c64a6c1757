//! The answer to a request that was not carried out.

use std::fmt::Display;

use axum::{
    Json,
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use erec_node::Refusal;
use erec_node_store::Failure;
use serde_json::{Value, json};

const LONGEST_MESSAGE: usize = 400;

pub(super) type Result<T> = std::result::Result<T, Problem>;

/// A status, a code for programs and a message for people.
#[derive(Debug)]
pub(super) struct Problem {
    status: StatusCode,
    body: Value,
}

impl Problem {
    pub(super) fn new(status: StatusCode, code: &'static str, message: impl Display) -> Self {
        // It may quote the request.
        let mut message = message.to_string();
        message.truncate(message.floor_char_boundary(LONGEST_MESSAGE));
        let body = json!({"code": code, "error": message});
        Self { status, body }
    }

    pub(super) fn invalid(message: impl Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, "invalid", message)
    }

    pub(super) fn not_found(code: &'static str, message: impl Display) -> Self {
        Self::new(StatusCode::NOT_FOUND, code, message)
    }

    pub(super) fn unavailable(code: &'static str, message: impl Display) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, code, message)
    }

    pub(super) fn with(mut self, field: &str, value: Value) -> Self {
        self.body[field] = value;
        self
    }

    /// The whole response, for a connection that has no request to answer.
    pub(super) fn last_words(&self) -> String {
        let (status, body) = (self.status, self.body.to_string());
        let retry = match status {
            StatusCode::SERVICE_UNAVAILABLE => "retry-after: 1\r\n",
            _ => "",
        };
        format!(
            "HTTP/1.1 {status}\r\ncontent-type: application/json\r\ncontent-length: {}\r\n\
             {retry}connection: close\r\n\r\n{body}",
            body.len()
        )
    }
}

impl From<Failure> for Problem {
    fn from(failure: Failure) -> Self {
        let code = match failure {
            Failure::Busy => "busy",
            Failure::Stopped => "stopping",
            Failure::Store(_) => "store-failed",
        };
        Self::unavailable(code, failure)
    }
}

impl From<Refusal> for Problem {
    fn from(refusal: Refusal) -> Self {
        let conflict = |code| Self::new(StatusCode::CONFLICT, code, refusal);
        match refusal {
            Refusal::NeedsConfirmation => conflict("needs-confirmation"),
            Refusal::StalePosition => conflict("stale-position"),
            Refusal::UssdUpdatesOff => conflict("ussd-updates-off"),
            Refusal::UnknownNumber => Self::invalid(refusal),
        }
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let mut response = (self.status, Json(self.body)).into_response();
        let (name, value) = match self.status {
            StatusCode::UNAUTHORIZED => (header::WWW_AUTHENTICATE, "Bearer"),
            // RFC 6750 §3.1.
            StatusCode::FORBIDDEN => (
                header::WWW_AUTHENTICATE,
                "Bearer error=\"insufficient_scope\"",
            ),
            StatusCode::SERVICE_UNAVAILABLE => (header::RETRY_AFTER, "1"),
            StatusCode::REQUEST_TIMEOUT | StatusCode::PAYLOAD_TOO_LARGE => {
                (header::CONNECTION, "close")
            }
            _ => return response,
        };
        (response.headers_mut()).insert(name, HeaderValue::from_static(value));
        response
    }
}
