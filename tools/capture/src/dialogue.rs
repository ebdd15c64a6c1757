//! One mobile's layer 3 dialogue: where it is, who it is, and what it asks.

use erec::{
    CellId, Identity,
    wire::{Body, Message},
};

use crate::{
    bytes::length_value,
    event::{Kind, Reply, Setup, Sink},
    loss::{Gaps, Loss},
    skip::Skip,
};

// Protocol discriminators (TS 24.007 §11.2.3.1.1).
const GCC: u8 = 0;
const BCC: u8 = 1;
const MOBILITY: u8 = 5;

// TS 44.068 §9.3.
const IMMEDIATE_SETUP: u8 = 0x31;
const SETUP: u8 = 0x32;
const CONNECT: u8 = 0x33;
const TERMINATION: u8 = 0x34;
const IMMEDIATE_SETUP_2: u8 = 0x3B;

// TS 24.008 §10.4.
const IDENTITY_RESPONSE: u8 = 0x19;
const CM_SERVICE_REQUEST: u8 = 0x24;

pub struct Dialogue {
    pub id: u64,
    pub gaps: Gaps,
    cell: Option<CellId>,
    caller: Option<Identity>,
    has_setup: bool,
}

impl Dialogue {
    pub fn new(sink: &mut Sink) -> Self {
        Self {
            id: sink.next_dialogue(),
            gaps: Gaps::default(),
            cell: None,
            caller: None,
            has_setup: false,
        }
    }

    pub fn locate(&mut self, cell: Option<CellId>) {
        self.cell = cell;
        self.gaps.cell_named();
    }

    /// A message that cannot be read is as good as lost.
    pub fn note(&mut self, result: Result<(), Skip>) -> Result<(), Skip> {
        if result.is_err_and(Skip::is_loss) {
            self.gaps.add(self.gaps.speaker, Loss::OneWay);
        }
        result
    }

    pub fn layer3(&mut self, bytes: &[u8], sink: &mut Sink) -> Result<(), Skip> {
        let header = header(bytes).ok_or(Skip::Malformed)?;
        let transaction = bytes[0] & 0x7F;
        match header {
            (GCC | BCC, IMMEDIATE_SETUP | IMMEDIATE_SETUP_2 | SETUP) => {
                let message = Message::decode_tolerantly(bytes).ok();
                self.learn(message.and_then(|(message, _)| message.body.identity()));
                self.has_setup = true;
                let setup = Setup {
                    cell: self.cell,
                    caller: self.caller,
                    transaction,
                    message: bytes.to_vec(),
                    doubts: self.gaps.setup(),
                };
                sink.emit(self.id, Kind::Setup(setup));
            }
            (GCC | BCC, CONNECT | TERMINATION) => {
                let reply = match Message::decode_tolerantly(bytes).map(|(it, _)| it.body) {
                    Ok(Body::Connect { call, .. }) => Reply::Connect(call),
                    Ok(Body::Termination(cause)) => Reply::Termination(cause),
                    _ => return Err(Skip::Malformed),
                };
                let doubts = self.gaps.answer(matches!(reply, Reply::Connect(_)));
                sink.emit(
                    self.id,
                    Kind::Reply {
                        transaction,
                        reply,
                        doubts,
                    },
                );
            }
            // §9.2.9: the service type, classmark 2, the identity.
            (MOBILITY, CM_SERVICE_REQUEST) => {
                let (_, rest) = bytes
                    .get(3..)
                    .and_then(length_value)
                    .ok_or(Skip::Malformed)?;
                self.identify(length_value(rest).ok_or(Skip::Malformed)?.0, sink);
            }
            (MOBILITY, IDENTITY_RESPONSE) => {
                self.identify(length_value(&bytes[2..]).ok_or(Skip::Malformed)?.0, sink);
            }
            _ => return Err(Skip::OtherLayer3),
        }
        Ok(())
    }

    /// Takes the value of a Mobile Identity element.
    pub fn identify(&mut self, value: &[u8], sink: &mut Sink) {
        let identity = identity(value);
        self.learn(identity);
        if let (Some(Identity::Imsi(imsi)), true) = (identity, self.has_setup) {
            sink.emit(self.id, Kind::Identified(imsi));
        }
    }

    pub fn end(self, sink: &mut Sink) {
        if self.has_setup {
            sink.emit(self.id, Kind::End);
        }
    }

    /// An IMSI is kept over a TMSI, which only the network's own VLR can resolve.
    fn learn(&mut self, identity: Option<Identity>) {
        match (self.caller, identity) {
            (_, None) | (Some(Identity::Imsi(_)), Some(Identity::Tmsi(_))) => {}
            _ => self.caller = identity,
        }
    }
}

/// Whether a mobile opens a dialogue for a call with this message.
pub fn is_first(layer3: &[u8]) -> bool {
    matches!(
        header(layer3),
        Some((GCC | BCC, IMMEDIATE_SETUP | IMMEDIATE_SETUP_2) | (MOBILITY, CM_SERVICE_REQUEST))
    )
}

pub fn is_reply(layer3: &[u8]) -> bool {
    matches!(header(layer3), Some((GCC | BCC, CONNECT | TERMINATION)))
}

/// The protocol, and the message type without the sequence number.
fn header(layer3: &[u8]) -> Option<(u8, u8)> {
    let [first, second] = layer3.first_chunk()?;
    Some((first & 0x0F, second & 0x3F))
}

/// Read by the register's own decoder, as part of an IMMEDIATE SETUP.
fn identity(value: &[u8]) -> Option<Identity> {
    let start = [GCC, IMMEDIATE_SETUP, 0, 0, value.len() as u8];
    let message = [&start, value, &[0; 4]].concat();
    Message::decode_tolerantly(&message).ok()?.0.body.identity()
}
