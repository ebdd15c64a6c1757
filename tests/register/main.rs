//! The register, through its public API. `docs/conformance.md` maps clauses to these tests.

mod lookup;
mod model;
mod reload;
mod support;
mod vlr;
mod wire;
