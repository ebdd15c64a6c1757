//! The workbench, through its API. `tools/cli/tests` runs its commands.

mod report;
