//! The simulator, through its API. `tools/cli/tests` runs its commands.

mod frmcs;
mod impact;
mod page;
mod recorder;
