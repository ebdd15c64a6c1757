//! The simulator, through its API. `tools/cli/tests` runs its commands.

mod accidents;
mod border;
mod cab;
mod frmcs;
mod impact;
mod page;
mod radio;
mod recorder;
mod scenario;
mod standards;
mod world;
