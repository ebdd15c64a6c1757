//! `erec decode`.
//!
//! Each protocol has a module that turns bytes into [`Fields`] or a [`Faulty`],
//! and [`decode`] chooses among them.

mod fields;
mod gcc;

use crate::{Answer, Error, Output, Result, hex, wrapper::Unwrapped};
use fields::{Faulty, Fields};

/// Print the fields of a message
///
/// Reads GCC and BCC, bare or wrapped in BSSAP. It is strict: any fault is named, and exits 1.
#[derive(clap::Args)]
pub struct Args {
    /// The message; blanks, colons, commas and 0x are allowed
    #[arg(required = true)]
    hex: Vec<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let bytes = hex::parse(&args.hex.join(" ")).map_err(Error::new)?;
    let decoded = decode(&bytes);
    match (&decoded, args.json) {
        (Ok(fields), true) => out.json(fields),
        (Ok(fields), false) => fields.print(out),
        (Err(faulty), true) => out.json(faulty),
        (Err(faulty), false) => writeln!(out, "{}: {}", faulty.result, faulty.error),
    }
    Ok(decoded.is_ok().into())
}

fn decode(bytes: &[u8]) -> std::result::Result<Fields, Faulty> {
    let message = Unwrapped::new(bytes)?;
    let mut fields = Fields::default();
    fields.add("wrapper", "wrapper", message.wrapper());
    fields.add("cell", "cell", message.cell);
    gcc::decode(message.layer3, &mut fields).map_err(|error| message.locate(error))?;
    Ok(fields)
}
