//! The node as a service: HTTP, and GSUP toward an HLR: tests.

mod api;
mod authority;
mod client;
mod gsup;
mod guards;
mod half_close;
mod https;
mod openapi;
mod scopes;
mod served;
