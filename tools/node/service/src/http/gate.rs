//! Who may ask for what.

use axum::http::{HeaderMap, StatusCode, header};
use tokio::sync::watch;

use super::problem::{Problem, Result};
use crate::token::{Scope, Token, Tokens};

/// Who may use a route.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    Nothing,
    AnyToken,
    Scope(Scope),
}

/// What a request has shown and what it needs. The tokens may change while it lasts.
#[derive(Clone)]
pub(super) struct Pass {
    tokens: watch::Receiver<Tokens>,
    offered: std::result::Result<Token, &'static str>,
    need: Need,
}

impl Pass {
    pub(super) fn new(tokens: watch::Receiver<Tokens>, headers: &HeaderMap, need: Need) -> Self {
        let header = headers.get(header::AUTHORIZATION);
        let offered = header.and_then(|header| Token::offered(header.as_bytes()));
        Self {
            tokens,
            offered: offered.ok_or("send Authorization: Bearer TOKEN"),
            need,
        }
    }

    /// The scope that its token has now.
    pub(super) fn scope(&self) -> Result<Scope> {
        let refused = |why| Problem::new(StatusCode::UNAUTHORIZED, "unauthorized", why);
        let token = self.offered.as_ref().map_err(|&why| refused(why))?;
        let scope = self.tokens.borrow().scope_of(token);
        scope.ok_or_else(|| refused("the token is none of the node's"))
    }

    pub(super) fn check(&self) -> Result<()> {
        let (has, needs) = match self.need {
            Need::Nothing => return Ok(()),
            Need::AnyToken => return self.scope().map(drop),
            Need::Scope(needs) => (self.scope()?, needs),
        };
        if has.covers(needs) {
            return Ok(());
        }
        let (has, needs) = (has.name(), needs.name());
        let message = format_args!("this request needs the scope {needs}, and the token has {has}");
        Err(Problem::new(StatusCode::FORBIDDEN, "wrong-scope", message))
    }

    /// Ends when a reload has taken away the right to this request.
    pub(super) async fn withdrawn(mut self) {
        while self.check().is_ok() && self.tokens.changed().await.is_ok() {}
    }
}
