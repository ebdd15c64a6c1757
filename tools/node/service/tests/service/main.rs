//! The node as a service: HTTP, and GSUP toward an HLR: tests.

mod api;
mod client;
mod gsup;
mod guards;
mod openapi;
mod served;
