//! The call that carries a confirmation (TS 24.008 §9.3.23.2, §9.3.19; SRS §13.5).

use erec::{
    Digits,
    wire::{Fault, Transaction},
};

use super::{
    Acknowledgement, Confirmation, InvalidText, Malformed, bcd, confirmation,
    octets::{Octets, tagged},
    ss::Header,
};

/// The protocol discriminator of call control.
pub const PROTOCOL: u8 = 0x03;
/// The short code of the acknowledgement centre (SRS table 9-10).
pub const CENTRE: &str = "1612";

const SETUP: u8 = 0x05;
const RELEASE_COMPLETE: u8 = 0x2A;
const CALLED_NUMBER: u8 = 0x5E;
const USER_USER: u8 = 0x7E;
/// TS 24.008 §10.5.4.25: in a SETUP, 35 octets less identifier, length and discriminator.
const MAX_ITEMS: usize = 32;
/// Bearer capability: speech, full rate.
const SPEECH: [u8; 3] = [0x04, 0x01, 0xA0];
/// Type of number unknown, ISDN numbering plan.
const UNKNOWN_ISDN: u8 = 0x81;
/// Cause 16, normal clearing.
const NORMAL_CLEARING: [u8; 4] = [0x08, 0x02, 0xE0, 0x90];

/// A call control message that carries a confirmation or its answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    /// The call.
    pub transaction: Transaction,
    /// N(SD), 0 to 3, from a mobile.
    pub sequence: u8,
    /// What it carries.
    pub body: Body,
}

/// The message type tells a report from an answer, whose tags are the same.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Body {
    /// SETUP, from the mobile.
    Setup {
        /// The number dialled, usually [`CENTRE`].
        called: Digits,
        /// The report.
        confirmation: Confirmation,
    },
    /// RELEASE COMPLETE, from the network.
    ReleaseComplete(Acknowledgement),
}

impl Message {
    /// The octets. Fails if the confirmation's further items overfill the element.
    pub fn encode(&self) -> Result<Vec<u8>, InvalidText> {
        let (kind, elements, user_user) = match &self.body {
            Body::Setup {
                called,
                confirmation,
            } => {
                let number = [vec![UNKNOWN_ISDN], bcd::encode(called)].concat();
                let elements = [&SPEECH[..], &tagged(CALLED_NUMBER, &number)].concat();
                (SETUP, elements, confirmation.encode())
            }
            Body::ReleaseComplete(answer) => (
                RELEASE_COMPLETE,
                NORMAL_CLEARING.into(),
                answer.encode().into(),
            ),
        };
        if user_user.len() > 1 + MAX_ITEMS {
            return Err(InvalidText::new(
                "user-user element",
                "of a SETUP holds at most 32 octets of items",
            ));
        }
        let header = Header {
            transaction: self.transaction,
            sequence: self.sequence,
            kind,
        };
        Ok([
            &header.encode(PROTOCOL)[..],
            &elements,
            &tagged(USER_USER, &user_user),
        ]
        .concat())
    }

    /// Reads a message. Any other call control message is refused.
    pub fn decode(bytes: &[u8]) -> Result<Self, Malformed> {
        let mut octets = Octets::new(bytes);
        let header = Header::read(&mut octets, PROTOCOL)?;
        let body = match header.kind {
            SETUP => Body::Setup {
                confirmation: Confirmation::read(user_user(octets)?)?,
                called: called(octets)?,
            },
            RELEASE_COMPLETE => Body::ReleaseComplete(Acknowledgement::read(user_user(octets)?)?),
            _ => return Err(Header::unknown_type()),
        };
        Ok(Self {
            transaction: header.transaction,
            sequence: header.sequence,
            body,
        })
    }
}

/// Whether `bytes` are a SETUP or RELEASE COMPLETE whose user-user element, whole
/// or cut short, has an item with the tag of a confirmation.
pub fn carries_confirmation(bytes: &[u8]) -> bool {
    let mut octets = Octets::new(bytes);
    let header = Header::read(&mut octets, PROTOCOL);
    if !header.is_ok_and(|header| matches!(header.kind, SETUP | RELEASE_COMPLETE)) {
        return false;
    }
    loop {
        if let [USER_USER, len, rest @ ..] = octets.rest() {
            return confirmation::is_among(rest.get(..usize::from(*len)).unwrap_or(rest));
        }
        if !matches!(octets.element(), Ok(Some(_))) {
            return false;
        }
    }
}

fn find<'a>(mut octets: Octets<'a>, tag: u8, name: &'static str) -> Result<Octets<'a>, Malformed> {
    while !octets.skip(tag) {
        octets
            .element()?
            .ok_or(octets.fault(Fault::Truncated, name))?;
    }
    octets.counted(name)
}

fn user_user(octets: Octets<'_>) -> Result<Octets<'_>, Malformed> {
    find(octets, USER_USER, "user-user element")
}

fn called(octets: Octets<'_>) -> Result<Digits, Malformed> {
    const NAME: &str = "called number";
    let mut number = find(octets, CALLED_NUMBER, NAME)?;
    number.octet(NAME)?;
    bcd::decode(number.rest()).ok_or(number.bad(NAME))
}
