//! The workbench, through its API. `tools/cli/tests` runs its commands.

mod diff;
mod export;
mod import;
mod plan;
mod report;
mod safety;
mod schema;
mod sheet;
mod subscribers;
mod write;
mod xlsx;
