//! The register, through its public API. `docs/conformance.md` maps clauses to these tests.

mod border;
mod calls;
mod cases;
mod control;
mod dispatchers;
mod frozen;
mod guard;
mod host;
mod layers;
mod lookup;
mod model;
mod operations;
mod reload;
mod rules;
mod seal;
mod soak;
mod state_folder;
mod support;
mod transfer;
mod vlr;
mod wire;
