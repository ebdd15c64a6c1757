//! The subcommands.
//!
//! Each module has a `clap::Args` struct called `Args`, whose doc comment is its
//! help, and `fn run(args: Args, out: &mut Output) -> Result<Answer>`.

// Outside the macro, where rustfmt finds them.
mod backup;
mod bench;
mod border;
mod broadcast;
mod check;
mod completions;
mod decode;
mod diff;
mod export;
mod impact;
mod import;
mod init;
mod man;
mod node;
mod plan;
mod replay;
mod report;
mod resolve;
mod restore;
mod schema;
mod seal;
mod simulate;

use crate::{Answer, Output, Result};

macro_rules! commands {
    ($($name:ident => $module:ident,)+) => {
        #[derive(clap::Subcommand)]
        pub enum Command {
            $($name(Box<$module::Args>),)+
        }

        impl Command {
            pub fn run(self, out: &mut Output) -> Result<Answer> {
                match self {
                    $(Self::$name(args) => $module::run(*args, out),)+
                }
            }
        }
    };
}

// In the order of `erec --help`.
commands! {
    Init => init,
    Resolve => resolve,
    Decode => decode,
    Check => check,
    Diff => diff,
    Import => import,
    Export => export,
    Plan => plan,
    Report => report,
    Broadcast => broadcast,
    Bench => bench,
    Replay => replay,
    Node => node,
    Backup => backup,
    Restore => restore,
    Impact => impact,
    Border => border,
    Simulate => simulate,
    Seal => seal,
    Schema => schema,
    Completions => completions,
    Man => man,
}
