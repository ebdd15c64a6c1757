//! The frames in which Osmocom's programs talk over TCP: 16 bits of length, a stream, a payload.

use super::{Malformed, octets::Octets};

const LINK: u8 = 0xFE;
const OSMOCOM: u8 = 0xEE;

const CONTROL: u8 = 0x00;
const GSUP: u8 = 0x05;

const PING: u8 = 0x00;
const PONG: u8 = 0x01;
const IDENTITY_REQUEST: u8 = 0x04;
const IDENTITY_RESPONSE: u8 = 0x05;
const IDENTITY_ACK: u8 = 0x06;

const SERIAL: u8 = 0x00;
const UNIT_ID: u8 = 0x08;

/// One frame. What it holds must be shorter than 65,000 octets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Frame {
    /// Asks for a sign of life.
    Ping,
    /// Gives one.
    Pong,
    /// Asks the client for the parts of its identity that have these tags.
    IdentityRequest(Vec<u8>),
    /// The client's serial number, by which the HLR routes to it.
    IdentityResponse(String),
    /// Acknowledges an identity.
    IdentityAck,
    /// A [GSUP message](super::gsup::Message).
    Gsup(Vec<u8>),
    /// A command to the control port, or its reply.
    Control(String),
    /// Anything else.
    Other {
        /// The stream.
        stream: u8,
        /// All that follows it.
        payload: Vec<u8>,
    },
}

impl Frame {
    /// How many octets the frame at the start of `bytes` has, once they are all there.
    pub fn complete(bytes: &[u8]) -> Option<usize> {
        let len = 3 + usize::from(u16::from_be_bytes(*bytes.first_chunk()?));
        (len <= bytes.len()).then_some(len)
    }

    /// The octets.
    pub fn encode(&self) -> Vec<u8> {
        let link = |kind: u8, rest: &[u8]| frame(LINK, &[&[kind], rest].concat());
        match self {
            Self::Ping => link(PING, &[]),
            Self::Pong => link(PONG, &[]),
            Self::IdentityRequest(tags) => {
                let pairs: Vec<_> = tags.iter().flat_map(|&tag| [1, tag]).collect();
                link(IDENTITY_REQUEST, &pairs)
            }
            // osmo-hlr hangs up without a unit ID, and routes nothing to a name without a NUL.
            Self::IdentityResponse(serial) => {
                let item = |tag, text: &str| counted(&[&[tag], text.as_bytes(), &[0]].concat());
                link(
                    IDENTITY_RESPONSE,
                    &[item(UNIT_ID, "0/0/0"), item(SERIAL, serial)].concat(),
                )
            }
            Self::IdentityAck => link(IDENTITY_ACK, &[]),
            Self::Gsup(message) => frame(OSMOCOM, &[&[GSUP], &message[..]].concat()),
            Self::Control(text) => frame(OSMOCOM, &[&[CONTROL], text.as_bytes()].concat()),
            Self::Other { stream, payload } => frame(*stream, payload),
        }
    }

    /// Reads exactly one frame.
    pub fn decode(bytes: &[u8]) -> Result<Self, Malformed> {
        let mut octets = Octets::new(bytes);
        let len = u16::from_be_bytes(octets.array("frame length")?);
        let stream = octets.octet("stream")?;
        let mut payload = octets.take(len.into(), "frame")?;
        octets.end("frame")?;
        Ok(match (stream, payload.rest()) {
            (LINK, [PING, ..]) => Self::Ping,
            (LINK, [PONG, ..]) => Self::Pong,
            (LINK, [IDENTITY_REQUEST, pairs @ ..]) => {
                Self::IdentityRequest(pairs.iter().skip(1).step_by(2).copied().collect())
            }
            (LINK, [IDENTITY_RESPONSE, ..]) => {
                payload.skip(IDENTITY_RESPONSE);
                Self::IdentityResponse(serial(payload)?)
            }
            (LINK, [IDENTITY_ACK, ..]) => Self::IdentityAck,
            (OSMOCOM, [GSUP, message @ ..]) => Self::Gsup(message.into()),
            (OSMOCOM, [CONTROL, text @ ..]) => Self::Control(String::from_utf8_lossy(text).into()),
            (stream, payload) => Self::Other {
                stream,
                payload: payload.into(),
            },
        })
    }
}

fn counted(value: &[u8]) -> Vec<u8> {
    [&(value.len() as u16).to_be_bytes(), value].concat()
}

fn frame(stream: u8, payload: &[u8]) -> Vec<u8> {
    let mut frame = counted(payload);
    frame.insert(2, stream);
    frame
}

fn serial(mut items: Octets<'_>) -> Result<String, Malformed> {
    const NAME: &str = "serial number";
    loop {
        let len = u16::from_be_bytes(items.array(NAME)?);
        if let [SERIAL, text @ ..] = items.take(len.into(), NAME)?.rest() {
            return Ok(String::from_utf8_lossy(text).trim_end_matches('\0').into());
        }
    }
}
