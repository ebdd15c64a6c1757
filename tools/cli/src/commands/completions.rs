//! `erec completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::{Answer, Cli, Output, Result};

/// Print a script that completes erec's commands and flags in a shell
///
/// To try it in bash: `source <(erec completions bash)`
#[derive(clap::Args)]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    clap_complete::generate(args.shell, &mut Cli::command(), "erec", out);
    Ok(Answer::Yes)
}
