//! `erec resolve`.

mod args;
mod batch;
mod explain;
pub(super) mod register;

use erec::{Outcome, unstable::text::quoted};

use crate::{Answer, Error, Output, Result, output};
pub use args::Args;

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    if let Some(path) = &args.batch {
        return batch::run(&args, path, out);
    }
    let question = args.question().map_err(Error::new)?;
    let mut register = args.register()?;
    let several_mscs = register.several_mscs;
    let resolved = register.ask(&question).map_err(Error::new)?;
    if let Some(msc) = resolved.other_msc {
        output::diagnose(format_args!(
            "note: the cell belongs to MSC {}: use --msc for the answer that it would give",
            quoted(msc)
        ));
    }
    if args.json {
        out.json(&resolved.json());
    } else {
        explain::print(&question, &resolved, several_mscs, out);
    }
    Ok((resolved.decision.outcome() == Outcome::Accepted).into())
}
