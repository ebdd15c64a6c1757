//! The fields of a GCC or BCC message.

use erec::{
    GroupId,
    wire::{Body, DecodeError, Flaws, Message},
};

use super::Fields;
use crate::{decision, hex, output::list, wrapper::protocol};

pub fn decode(layer3: &[u8], fields: &mut Fields) -> Result<(), DecodeError> {
    let message = Message::decode(layer3)?;
    let (proto, sequence) = (protocol(message.service), message.sequence.into());
    fields.add_header(proto, message.transaction, sequence, message.body.name());
    elements(&message.body, fields);
    meaning(&message, fields);
    // A strict reading lets these flaws pass.
    let (_, flaws) = Message::decode_tolerantly(layer3)?;
    let notes = [
        (
            Flaws::UNKNOWN_IE,
            "an unknown element was skipped (unknown_ie)",
        ),
        (
            Flaws::BAD_FUNCTIONAL_NUMBER,
            "tag 5 holds no number (bad_functional_number)",
        ),
    ];
    let notes = notes.into_iter().filter(|(flaw, _)| flaws.contains(*flaw));
    fields
        .add("flaws", "note", flaws.names().collect::<Vec<_>>())
        .shown_as((!flaws.is_empty()).then(|| list(notes.map(|(_, note)| note), "; ")));
    Ok(())
}

/// Every message has every key, so that scripts see one shape.
fn elements(body: &Body<'_>, fields: &mut Fields) {
    let (mut access, mut otdi, mut user_user, mut originator, mut cause) = Default::default();
    let (mut state, mut attributes) = (None, None);
    match *body {
        Body::ImmediateSetup2 {
            access: radio,
            otdi: digits,
            ..
        } => (access, otdi) = (Some(radio), digits),
        Body::ImmediateSetup { access: radio, .. } => access = Some(radio),
        Body::Setup { user_user: it, .. } => user_user = it.map(hex::encode),
        Body::Connect { originator: it, .. } => originator = Some(u8::from(it)),
        Body::Termination(it) | Body::TerminationReject(it) => cause = Some(it),
        Body::SetParameter(it) => attributes = Some(it),
        Body::Status {
            cause: why,
            state: now,
            attributes: it,
        } => (cause, state, attributes) = (Some(why), now, it),
        _ => {}
    }
    let call = body.call();
    let classmark = access.map(|access| hex::encode(access.classmark2));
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
    fields.add("call_state", "call state", state);
    let attributes = attributes.map(|it| {
        let all = [
            ("D-ATT", it.downlink),
            ("U-ATT", it.uplink),
            ("COMM", it.communication),
            ("ORIG", it.originator),
        ];
        Vec::from_iter(
            all.into_iter()
                .filter(|(_, set)| *set)
                .map(|(name, _)| name),
        )
    });
    let shown = attributes.as_ref().map(|set| list(set, " "));
    fields
        .add("attributes", "attributes", attributes)
        .shown_as(shown);
}

/// What a register reads into a set-up (O-3151 §5.1).
fn meaning(message: &Message<'_>, fields: &mut Fields) {
    let dialled = message.body.call().filter(|_| message.body.is_setup());
    let split = dialled.and_then(|call| GroupId::split(message.service, call.value).ok());
    let number = decision::functional_number(&message.body);
    fields.add("erec_sector", "sector", split.and_then(|split| split.0));
    fields.add("group", "group", split.map(|split| split.1));
    fields.add("functional_number", "functional number", number);
}
