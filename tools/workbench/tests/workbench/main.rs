//! The workbench, through its API. `tools/cli/tests` runs its commands.

mod export;
mod import;
mod report;
mod schema;
mod sheet;
mod write;
