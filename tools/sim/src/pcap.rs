//! A traced run as a capture of the A interface.

use std::{collections::BTreeMap, io, time::Duration};

use erec::wire::{Body, Message};
use erec_capture::{Connection, Writer};
use erec_node::codec::{call, ss};

use crate::{
    trace::{ActorKind, Run, Step, StepKind},
    world::tmsi,
};

/// Mobile station classmark 2, with its length (TS 24.008 §10.5.1.6).
const CLASSMARK: [u8; 4] = [3, 0x53, 0x5F, 0x81];

/// What a message does to its connection.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    Opens,
    Continues,
    Closes,
}

/// The layer 3 messages that the MSCs sent and received, as if all were one MSC.
/// The run starts at the Unix epoch.
pub fn write(run: &Run) -> io::Result<Vec<u8>> {
    let is_up = |step: &Step| run.actors[step.from].kind == ActorKind::Train;
    let seen = |step: &Step| match is_up(step) {
        true => step.arrives_ms,
        false => Some(step.at_ms),
    };
    let steps = (run.steps.iter()).filter(|step| step.kind != StepKind::Broadcast);
    let mut steps: Vec<_> = steps.filter_map(|it| Some((seen(it)?, it))).collect();
    steps.sort_by_key(|&(at, _)| at);

    let mut writer = Writer::new(Vec::new())?;
    // By train and protocol.
    let mut open = BTreeMap::<(usize, u8), Connection>::new();
    for (at, step) in steps {
        let (Some(cell), Some(first)) = (step.cell, step.octets.first()) else {
            continue;
        };
        let (at, up, octets) = (Duration::from_millis(at), is_up(step), &*step.octets);
        let (train, protocol) = (if up { step.from } else { step.to }, first & 0x0F);
        let effect = effect(octets, up);
        let connection = match open.remove(&(train, protocol)) {
            Some(connection) if effect != Effect::Opens => Some(connection),
            Some(old) => writer.close(at, old).map(|()| None)?,
            None => None,
        };
        let immediate = effect == Effect::Opens && step.kind == StepKind::Call;
        let connection = match connection {
            Some(connection) => connection,
            None if immediate => writer.open(at, cell, octets)?,
            None => writer.open(at, cell, &access(train, up, protocol))?,
        };
        match up {
            _ if immediate => {}
            true => writer.up(at, &connection, octets)?,
            false => writer.down(at, &connection, octets)?,
        }
        match effect {
            Effect::Closes => writer.close(at, connection)?,
            _ => _ = open.insert((train, protocol), connection),
        }
    }
    writer.finish()
}

fn effect(octets: &[u8], up: bool) -> Effect {
    if let Ok(message) = Message::decode(octets) {
        return match message.body {
            body if body.is_setup() => Effect::Opens,
            Body::Termination(_) => Effect::Closes,
            _ => Effect::Continues,
        };
    }
    // A USSD dialogue and a confirmation are each one message and its answer.
    let opens = match ss::Message::decode(octets) {
        Ok(message) => matches!(message.body, ss::Body::Register { .. }),
        Err(_) => up,
    };
    if opens { Effect::Opens } else { Effect::Closes }
}

/// How a mobile comes to have a connection: CM SERVICE REQUEST (TS 24.008 §9.2.9),
/// or PAGING RESPONSE (TS 44.018 §9.1.25). Neither has a ciphering key.
fn access(train: usize, up: bool, protocol: u8) -> Vec<u8> {
    let head = match protocol {
        _ if !up => [0x06, 0x27, 0x07],
        call::PROTOCOL => [0x05, 0x24, 0x71],
        ss::PROTOCOL => [0x05, 0x24, 0x78],
        _ => [0x05, 0x24, 0x79],
    };
    [
        &head[..],
        &CLASSMARK,
        &[5, 0xF4],
        &tmsi(train).0.to_be_bytes(),
    ]
    .concat()
}
