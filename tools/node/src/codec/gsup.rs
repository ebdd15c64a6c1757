//! The messages of Osmocom's GSUP that carry USSD between an HLR and its peers.

use erec::{Imsi, wire::Fault};

use super::{
    Component, Malformed, bcd,
    octets::{Octets, tagged},
};

const IMSI: u8 = 0x01;
const CAUSE: u8 = 0x02;
const CLASS: u8 = 0x0A;
const SESSION_ID: u8 = 0x30;
const SESSION_STATE: u8 = 0x31;
const SS_INFO: u8 = 0x35;
const SOURCE_NAME: u8 = 0x60;

const USSD_CLASS: u8 = 3;

/// The message type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Opens or continues a session.
    Request = 0x20,
    /// The peer could not handle a message.
    Error = 0x21,
    /// Answers a request.
    Result = 0x22,
}

/// Where a session stands, as REGISTER, FACILITY and RELEASE COMPLETE tell a mobile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// Its first message.
    Begin = 1,
    /// One between.
    Continue = 2,
    /// Its last.
    End = 3,
}

/// A supplementary service message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    /// Its type.
    pub kind: Kind,
    /// The subscriber. The HLR adds no MSISDN.
    pub imsi: Imsi,
    /// Why an error is one: a cause of TS 24.008 §10.5.5.14.
    pub cause: Option<u8>,
    /// Unique for the IMSI, whichever side began the session.
    pub session: u32,
    /// Where the session stands.
    pub state: State,
    /// A [`Component`] of up to 255 octets, or none. It stays packed so that a faulty one can be answered.
    pub component: Vec<u8>,
    /// The Message Class. An answer has that of its request, or osmo-hlr drops it.
    pub class: Option<u8>,
    /// The sender's name, of under 255 octets, if it is not the connection's.
    pub source: Option<String>,
}

impl Message {
    /// A message that opens `session` with `invoke`.
    pub fn begin(imsi: Imsi, session: u32, invoke: &Component) -> Self {
        Self {
            kind: Kind::Request,
            imsi,
            cause: None,
            session,
            state: State::Begin,
            component: invoke.encode(),
            class: Some(USSD_CLASS),
            source: None,
        }
    }

    /// The message that ends this one's session with `answer`.
    #[must_use]
    pub fn end(&self, answer: &Component) -> Self {
        Self {
            kind: Kind::Result,
            state: State::End,
            class: self.class,
            ..Self::begin(self.imsi, self.session, answer)
        }
    }

    /// The octets, from the message type on.
    pub fn encode(&self) -> Vec<u8> {
        let mut octets = vec![self.kind as u8];
        octets.extend(tagged(IMSI, &bcd::encode(self.imsi)));
        octets.extend(self.cause.iter().flat_map(|&cause| tagged(CAUSE, &[cause])));
        octets.extend(tagged(SESSION_ID, &self.session.to_be_bytes()));
        octets.extend(tagged(SESSION_STATE, &[self.state as u8]));
        if !self.component.is_empty() {
            octets.extend(tagged(SS_INFO, &self.component));
        }
        octets.extend(self.class.iter().flat_map(|&class| tagged(CLASS, &[class])));
        if let Some(name) = &self.source {
            octets.extend(tagged(SOURCE_NAME, &[name.as_bytes(), &[0]].concat()));
        }
        octets
    }

    /// Reads a message, and skips elements that it does not know.
    pub fn decode(bytes: &[u8]) -> Result<Self, Malformed> {
        let mut octets = Octets::new(bytes);
        let kind = match octets.octet("message type")? {
            0x20 => Kind::Request,
            0x21 => Kind::Error,
            0x22 => Kind::Result,
            _ => return Err(Malformed::new(Fault::UnknownType, "message type", 0)),
        };
        let mut elements = Vec::new();
        while octets.peek().is_some() {
            elements.push((octets.octet("element")?, octets.counted("element")?));
        }
        let optional = |tag| elements.iter().find(|it| it.0 == tag).map(|it| it.1);
        let mandatory = |tag, name| optional(tag).ok_or(octets.fault(Fault::Truncated, name));
        let imsi = mandatory(IMSI, "IMSI")?;
        let session = mandatory(SESSION_ID, "session ID")?;
        let state = mandatory(SESSION_STATE, "session state")?;
        Ok(Self {
            kind,
            imsi: bcd::decode(imsi.rest()).ok_or(imsi.bad("IMSI"))?,
            cause: optional(CAUSE).and_then(Octets::peek),
            session: u32::from_be_bytes(
                session
                    .rest()
                    .try_into()
                    .or(Err(session.bad("session ID")))?,
            ),
            state: match state.rest() {
                [1] => State::Begin,
                [2] => State::Continue,
                [3] => State::End,
                _ => return Err(state.bad("session state")),
            },
            component: optional(SS_INFO).map_or(&[][..], Octets::rest).into(),
            class: optional(CLASS).and_then(Octets::peek),
            source: optional(SOURCE_NAME).and_then(name),
        })
    }
}

/// A peer's name, if it is text that ends in NUL, as Osmocom's are.
fn name(octets: Octets<'_>) -> Option<String> {
    String::from_utf8(octets.rest().strip_suffix(&[0])?.into()).ok()
}
