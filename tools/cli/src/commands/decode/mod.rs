//! `erec decode`.
//!
//! Each protocol has a module that turns its input into [`Fields`] or a
//! [`Faulty`]. [`detect`] chooses among them where the user has not.

mod confirmation;
mod detect;
mod fields;
mod gcc;
mod strings;
mod ussd;

use clap::ValueEnum;
use erec_node::codec::{Acknowledgement, Confirmation, Page, Subaddress, call, septets, ss};

use crate::{Answer, Error, Output, Result, hex, output::diagnose, wrapper::Unwrapped};
use fields::{Faulty, Fields, within};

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

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Kind {
    /// A GCC, BCC, USSD or call control message, bare or in BSSAP
    Layer3,
    /// A USSD invoke, result, error or reject
    Component,
    /// A USSD string in 7-bit packing
    Packed,
    /// An IPA frame between an HLR and its peer
    Gsup,
    /// A cell broadcast page
    Page,
    /// The user-user contents that confirm a high priority call
    Confirmation,
    /// The user-user contents that answer a confirmation
    Acknowledgement,
    /// The contents of a called party subaddress
    Subaddress,
    /// A Follow Me string from a mobile
    Request,
    /// The string that answers a request
    Answer,
    /// The string of a sector push or a forced erasure, from the network
    Notification,
    /// A functional number with its international code
    Number,
}

type Decoded<T = ()> = std::result::Result<T, Faulty>;

impl Kind {
    fn name(self) -> String {
        let value = self.to_possible_value();
        value
            .map(|value| value.get_name().into())
            .unwrap_or_default()
    }

    /// The outer error is for input that should be hex and is not.
    fn decode(self, text: &str) -> Result<Decoded<Fields>> {
        let mut all = Fields::default();
        all.add("kind", "", self.name());
        let (bytes, fields) = (|| hex::parse(text).map_err(Error::new), &mut all);
        let done = match self {
            Self::Layer3 => layer3(&bytes()?, fields),
            Self::Component => ussd::bare_component(&bytes()?, fields),
            Self::Packed => packed(&bytes()?, fields),
            Self::Gsup => ussd::frame(&bytes()?, fields),
            Self::Page => page(&bytes()?, fields),
            Self::Confirmation => show(
                Confirmation::decode(&bytes()?),
                confirmation::report,
                fields,
            ),
            Self::Acknowledgement => show(
                Acknowledgement::decode(&bytes()?),
                confirmation::answer,
                fields,
            ),
            Self::Subaddress => show(Subaddress::decode(&bytes()?), subaddress, fields),
            // O-3152 §2.5 prints registrations without their first two stars.
            Self::Request if text.starts_with("214*") => {
                show(format!("**{text}").parse(), strings::request, fields)
            }
            Self::Request => show(text.parse(), strings::request, fields),
            Self::Answer => show(text.parse(), strings::answer, fields),
            Self::Notification => show(text.parse(), strings::notification, fields),
            Self::Number => show(text.parse(), strings::number, fields),
        };
        Ok(done.map(|()| all))
    }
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

/// Adds the fields of what was read, unless that failed.
fn show<T>(
    read: std::result::Result<T, impl Into<Faulty>>,
    add: fn(&T, &mut Fields),
    fields: &mut Fields,
) -> Decoded {
    read.map(|value| add(&value, fields)).map_err(Into::into)
}

fn layer3(bytes: &[u8], fields: &mut Fields) -> Decoded {
    let message = Unwrapped::new(bytes)?;
    fields.add("wrapper", "wrapper", message.wrapper());
    fields.add("cell", "cell", message.cell);
    let (layer3, locate) = (message.layer3, within(bytes, message.layer3));
    if matches!(layer3, [first, _, ..] if first & 0x0F == ss::PROTOCOL) {
        ussd::message(&ss::Message::decode(layer3).map_err(locate)?, fields)
    } else if call::carries_confirmation(layer3) {
        show(
            call::Message::decode(layer3).map_err(locate),
            confirmation::message,
            fields,
        )
    } else {
        gcc::decode(layer3, fields).map_err(|error| message.locate(error).into())
    }
}

fn packed(bytes: &[u8], fields: &mut Fields) -> Decoded {
    fields.add("text", "text", septets::unpack_ussd(bytes));
    Ok(())
}

fn page(bytes: &[u8], fields: &mut Fields) -> Decoded {
    let page = Page::decode(bytes)?;
    fields.add("proto", "protocol", "CBS");
    fields.add("serial_number", "serial number", page.serial);
    fields.add("scope", "scope", page.scope());
    fields.add("message_code", "message code", page.message_code());
    fields.add("update_number", "update number", page.update_number());
    strings::sectors(Some(page.sectors), fields);
    Ok(())
}

fn subaddress(subaddress: &Subaddress, fields: &mut Fields) {
    fields.add("function_code", "function code", subaddress.0);
}
