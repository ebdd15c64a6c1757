//! `erec schema`.

use erec_workbench::schema::json_schema;

use crate::{Answer, Output, Result};

/// Print a JSON Schema of the datafill, for completion in editors
///
/// Save it, and start each datafill file with the line `#:schema PATH`.
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args, out: &mut Output) -> Result<Answer> {
    writeln!(out, "{:#}", json_schema());
    Ok(Answer::Yes)
}
