//! The messages that carry USSD between a mobile and its MSC (TS 24.080 §2).

use erec::wire::{Fault, Transaction};

use super::{
    Component, Malformed,
    octets::{Octets, tagged},
};

/// The protocol discriminator of supplementary services outside a call.
pub const PROTOCOL: u8 = 0x0B;

const REGISTER: u8 = 0x3B;
const FACILITY: u8 = 0x3A;
const RELEASE_COMPLETE: u8 = 0x2A;

const CAUSE_IE: u8 = 0x08;
const FACILITY_IE: u8 = 0x1C;
const VERSION_IE: u8 = 0x7F;

/// A supplementary service message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    /// The dialogue.
    pub transaction: Transaction,
    /// N(SD), 0 to 3, from a mobile.
    pub sequence: u8,
    /// The type and its elements.
    pub body: Body,
}

/// The type of a [`Message`], and its elements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Body {
    /// Opens a dialogue.
    Register {
        /// The invoke.
        component: Component,
        /// The SS version, which a mobile sends: 0 for phase 2.
        version: Option<u8>,
    },
    /// Continues it.
    Facility(Component),
    /// Ends it.
    ReleaseComplete {
        /// A cause value of TS 24.008 §10.5.4.11, 0 to 127.
        cause: Option<u8>,
        /// The result, error or reject.
        component: Option<Component>,
    },
}

impl Body {
    /// As the standard writes it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Register { .. } => "REGISTER",
            Self::Facility(_) => "FACILITY",
            Self::ReleaseComplete { .. } => "RELEASE COMPLETE",
        }
    }

    /// The component, if there is one.
    pub fn component(&self) -> Option<&Component> {
        match self {
            Self::Register { component, .. } | Self::Facility(component) => Some(component),
            Self::ReleaseComplete { component, .. } => component.as_ref(),
        }
    }
}

impl Message {
    /// The octets.
    pub fn encode(&self) -> Vec<u8> {
        let facility = self
            .body
            .component()
            .map(|it| tagged(FACILITY_IE, &it.encode()));
        let facility = facility.unwrap_or_default();
        let (kind, elements) = match self.body {
            Body::Register { version, .. } => {
                let version = version.map(|version| tagged(VERSION_IE, &[version]));
                (REGISTER, [facility, version.unwrap_or_default()].concat())
            }
            // Here the element is mandatory, and so has no identifier.
            Body::Facility(_) => (FACILITY, facility[1..].to_vec()),
            Body::ReleaseComplete { cause, .. } => {
                let cause = cause.map(|cause| tagged(CAUSE_IE, &[0xE0, 0x80 | cause]));
                (
                    RELEASE_COMPLETE,
                    [cause.unwrap_or_default(), facility].concat(),
                )
            }
        };
        let header = Header {
            transaction: self.transaction,
            sequence: self.sequence,
            kind,
        };
        [&header.encode(PROTOCOL)[..], &elements].concat()
    }

    /// Reads a message, and skips optional elements that it does not know.
    pub fn decode(bytes: &[u8]) -> Result<Self, Malformed> {
        let mut octets = Octets::new(bytes);
        let header = Header::read(&mut octets, PROTOCOL)?;
        let body = match header.kind {
            REGISTER => {
                octets.expect(FACILITY_IE, "facility")?;
                Body::Register {
                    component: facility(&mut octets)?,
                    version: optional(octets, VERSION_IE)?.and_then(Octets::peek),
                }
            }
            FACILITY => Body::Facility(facility(&mut octets)?),
            RELEASE_COMPLETE => Body::ReleaseComplete {
                cause: optional(octets, CAUSE_IE)?.map(cause).transpose()?,
                component: optional(octets, FACILITY_IE)?
                    .map(Component::read)
                    .transpose()?,
            },
            _ => return Err(Header::unknown_type()),
        };
        Ok(Self {
            transaction: header.transaction,
            sequence: header.sequence,
            body,
        })
    }
}

fn facility(octets: &mut Octets<'_>) -> Result<Component, Malformed> {
    Component::read(octets.counted("facility")?)
}

fn optional(mut octets: Octets<'_>, wanted: u8) -> Result<Option<Octets<'_>>, Malformed> {
    while let Some((tag, value)) = octets.element()? {
        if tag == wanted {
            return Ok(Some(value));
        }
    }
    Ok(None)
}

fn cause(mut octets: Octets<'_>) -> Result<u8, Malformed> {
    // A clear top bit announces the recommendation octet.
    if octets.octet("cause")? & 0x80 == 0 {
        octets.octet("cause")?;
    }
    Ok(octets.octet("cause")? & 0x7F)
}

/// The first two octets, here and in call control (TS 24.007 §11.2.3).
pub(super) struct Header {
    pub transaction: Transaction,
    pub sequence: u8,
    pub kind: u8,
}

impl Header {
    pub fn encode(&self, protocol: u8) -> [u8; 2] {
        let Transaction { flag, id } = self.transaction;
        [
            u8::from(flag) << 7 | (id & 7) << 4 | protocol,
            self.sequence << 6 | self.kind,
        ]
    }

    pub fn read(octets: &mut Octets<'_>, protocol: u8) -> Result<Self, Malformed> {
        let first = octets.octet("protocol discriminator")?;
        if first & 0x0F != protocol {
            return Err(Malformed::new(
                Fault::UnknownType,
                "protocol discriminator",
                0,
            ));
        }
        let (flag, id) = (first >= 0x80, first >> 4 & 7);
        if id == 7 {
            return Err(Malformed::new(
                Fault::OutOfRange,
                "transaction identifier",
                0,
            ));
        }
        let second = octets.octet("message type")?;
        Ok(Self {
            transaction: Transaction { flag, id },
            sequence: second >> 6,
            kind: second & 0x3F,
        })
    }

    pub fn unknown_type() -> Malformed {
        Malformed::new(Fault::UnknownType, "message type", 1)
    }
}
