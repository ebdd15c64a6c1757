//! The fields of a GCC or BCC message.

use erec::{
    GroupId,
    wire::{Body, DecodeError, Message},
};

use super::Fields;
use crate::{hex, wrapper::protocol};

pub fn decode(layer3: &[u8], fields: &mut Fields) -> Result<(), DecodeError> {
    let message = Message::decode(layer3)?;
    let (proto, sequence) = (protocol(message.service), message.sequence.into());
    fields.add_header(proto, message.transaction, sequence, message.body.name());
    elements(&message.body, fields);
    meaning(&message, fields);
    // The one flaw that a strict reading lets pass is an unknown element.
    let (_, flaws) = Message::decode_tolerantly(layer3)?;
    fields
        .add("flaws", "note", flaws.names().collect::<Vec<_>>())
        .shown_as((!flaws.is_empty()).then_some("an unknown element was skipped (unknown_ie)"));
    Ok(())
}

/// Every message has every key, so that scripts see one shape.
fn elements(body: &Body<'_>, fields: &mut Fields) {
    let (mut access, mut otdi, mut user_user, mut originator, mut cause) = Default::default();
    match *body {
        Body::ImmediateSetup2 {
            access: radio,
            otdi: digits,
            ..
        } => (access, otdi) = (Some(radio), digits),
        Body::ImmediateSetup { access: radio, .. } => access = Some(radio),
        Body::Setup { user_user: it, .. } => user_user = it.map(hex::format),
        Body::Connect { originator: it, .. } => originator = Some(u8::from(it)),
        Body::Termination(it) | Body::TerminationReject(it) => cause = Some(it),
        _ => {}
    }
    let call = body.call();
    let classmark = access.map(|access| hex::format(&access.classmark2));
    let identity = body.identity().map(|identity| identity.to_string());
    fields.add("call_ref", "call reference", call.map(|call| call.value));
    fields.add("priority", "priority", call.and_then(|call| call.priority));
    fields.add("talker_priority", "talker priority", body.talker());
    fields.add("cksn", "CKSN", access.map(|access| access.cksn));
    fields.add("classmark2", "classmark 2", classmark);
    fields.add("identity", "identity", identity);
    fields.add("otdi", "OTDI", otdi);
    fields.add("user_user", "user-user", user_user);
    fields.add("originator", "originator", originator);
    fields
        .add("cause", "cause", cause.map(|cause| cause.0))
        .shown_as(cause.map(|cause| format!("{} ({})", cause.0, cause.meaning())));
}

/// What a register reads into a set-up (O-3151 §5.1).
fn meaning(message: &Message<'_>, fields: &mut Fields) {
    let dialled = message.body.call().filter(|_| message.body.is_setup());
    let split = dialled.and_then(|call| GroupId::split(message.service, call.value).ok());
    let number = message.body.functional_number().map(|n| n.to_string());
    fields.add("erec_sector", "sector", split.and_then(|split| split.0));
    fields.add("group", "group", split.map(|split| split.1));
    fields.add("functional_number", "functional number", number);
}
