//! `erec decode`.
//!
//! Each protocol has a module that turns its input into [`fields::Fields`] or a
//! [`fields::Faulty`]. [`detect`] chooses among them where the user has not.

mod confirmation;
mod detect;
mod fields;
mod gcc;
mod kind;
mod strings;
mod ussd;

use crate::{Answer, Output, Result, output::diagnose};
use fields::{Decoded, Fields, show, within};
use kind::Kind;

/// Print the fields of a message, a USSD string or a functional number
///
/// Reads GCC, BCC, USSD and confirmation calls, bare or wrapped in BSSAP; cell broadcast pages;
/// GSUP; and Follow Me strings with their eREC fields. It is strict: any fault is named, and exits 1.
#[derive(clap::Args)]
pub struct Args {
    /// Octets in hex, where blanks, colons, commas and 0x are allowed; or a string, in quotes
    #[arg(required = true, value_name = "HEX")]
    input: Vec<String>,
    /// What the input is [default: told from its form]
    #[arg(long = "as", value_enum, value_name = "KIND")]
    kind: Option<Kind>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let text = args.input.join(" ");
    let text = text.trim();
    let kind = args.kind.map_or_else(|| detect::kind(text), Ok)?;
    let decoded = kind.decode(text)?;
    match (&decoded, args.json) {
        (Ok(fields), true) => out.json(fields),
        (Ok(fields), false) => fields.print(out),
        (Err(faulty), true) => out.json(faulty),
        (Err(faulty), false) => writeln!(out, "{}: {}", faulty.result, faulty.error),
    }
    if let (Err(_), None, Some(other)) = (&decoded, args.kind, detect::alternative(text)) {
        out.flush();
        diagnose(format_args!(
            "note: it has no fault when read with --as {}",
            other.name()
        ));
    }
    Ok(decoded.is_ok().into())
}
