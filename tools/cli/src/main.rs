//! The `erec` command line: arguments and printing only.
//!
//! Each subcommand is a module of [`commands`]. The other modules are shared.

// These macros panic when a stream is closed or full: use `output` instead.
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod commands;
mod decision;
mod error;
mod findings;
mod hex;
mod lines;
mod load;
mod output;
mod wrapper;

use std::process::ExitCode;

use clap::Parser;

use commands::Command;
use error::{Answer, Error, Result};
use output::Output;

/// Who hears a railway emergency call: query, check and test a GSM-R Group Call Register
#[derive(Parser)]
#[command(name = "erec", version, after_help = EXIT_CODES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXIT_CODES: &str = "Exit status: 0 done or accepted, 1 the answer is no, 2 the command \
                          could not do its job.\nTo start: erec init demo --example junction";

fn main() -> ExitCode {
    let mut out = Output::new();
    let answer = match Cli::try_parse() {
        Ok(cli) => cli.command.run(&mut out),
        Err(usage) if usage.use_stderr() => Err(Error::Usage(usage)),
        Err(help) => {
            out.note_result(help.print());
            Ok(Answer::Yes)
        }
    };
    let written = (out.finish())
        .map_err(|cause| Error::new(format!("cannot write to standard output: {cause}")));
    match answer.and_then(|answer| written.map(|()| answer)) {
        Ok(answer) => answer.into(),
        Err(error) => error.report(),
    }
}
