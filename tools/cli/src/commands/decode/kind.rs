//! The kinds of input, and which decoder each goes to.

use clap::ValueEnum;
use erec_node::codec::{Acknowledgement, Confirmation, Page, Subaddress, call, septets, ss};

use super::{
    confirmation,
    fields::{Decoded, Fields, show, within},
    gcc, strings, ussd,
};
use crate::{Error, Result, hex, wrapper::Unwrapped};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Kind {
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

impl Kind {
    pub(super) fn name(self) -> String {
        let value = self.to_possible_value();
        value
            .map(|value| value.get_name().into())
            .unwrap_or_default()
    }

    /// The outer error is for input that should be hex and is not.
    pub(super) fn decode(self, text: &str) -> Result<Decoded<Fields>> {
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

pub(super) fn layer3(bytes: &[u8], fields: &mut Fields) -> Decoded {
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

pub(super) fn packed(bytes: &[u8], fields: &mut Fields) -> Decoded {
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
