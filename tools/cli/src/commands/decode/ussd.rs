//! The fields of what carries USSD: TS 24.080 messages, their components, and GSUP.

use erec::wire::Fault;
use erec_node::codec::{Component, Malformed, OperationCode, gsup, ipa::Frame, ss};

use super::{Decoded, Fields, show, strings, within};
use crate::hex;

pub fn message(message: &ss::Message, fields: &mut Fields) -> Decoded {
    fields.add_header(
        "SS",
        message.transaction,
        message.sequence,
        message.body.name(),
    );
    let (version, cause) = match message.body {
        ss::Body::Register { version, .. } => (version, None),
        ss::Body::ReleaseComplete { cause, .. } => (None, cause),
        ss::Body::Facility(_) => (None, None),
    };
    fields.add("ss_version", "SS version", version);
    fields.add("cause", "cause", cause);
    component(message.body.component(), fields)
}

pub fn bare_component(bytes: &[u8], fields: &mut Fields) -> Decoded {
    component(Some(&Component::decode(bytes)?), fields)
}

fn component(component: Option<&Component>, fields: &mut Fields) -> Decoded {
    let (name, error, problem) = match component {
        Some(Component::Invoke { .. }) => (Some("invoke"), None, None),
        Some(Component::Result { .. }) => (Some("result"), None, None),
        Some(&Component::Error { code, .. }) => (Some("error"), Some(code), None),
        Some(&Component::Reject { problem, .. }) => (Some("reject"), None, Some(problem)),
        None => (None, None, None),
    };
    let (operation, ussd) = component.and_then(Component::ussd).unzip();
    let text = ussd.and_then(|ussd| ussd.text());
    let foreign = ussd
        .filter(|_| text.is_none())
        .map(|ussd| hex::encode(ussd.octets()));
    fields.add("component", "component", name);
    fields.add("invoke_id", "invoke ID", component.and_then(Component::id));
    fields.add_code(
        "operation",
        "operation",
        operation.map(|it| it as u8),
        operation.map(OperationCode::name),
    );
    fields.add_code(
        "error_code",
        "error",
        error.map(|it| it.0),
        error.and_then(|it| it.name()),
    );
    fields.add(
        "problem_kind",
        "problem with",
        problem.map(|it| it.kind.name()),
    );
    fields.add_code(
        "problem",
        "problem",
        problem.map(|it| it.code),
        problem.and_then(|it| it.meaning()),
    );
    fields.add("scheme", "coding scheme", ussd.map(|ussd| ussd.scheme()));
    fields.add("octets", "octets", foreign);
    fields.add("text", "text", &text);
    match (operation, text) {
        (Some(operation), Some(text)) => string(name == Some("invoke"), operation, &text, fields),
        _ => Ok(()),
    }
}

/// Reads on if the text is Follow Me's. Other services use USSD too, and are no fault.
fn string(invoke: bool, operation: OperationCode, text: &str, fields: &mut Fields) -> Decoded {
    let follow_me = text.get(2..6) == Some("214*");
    match (invoke, operation) {
        (true, OperationCode::Process) if follow_me => show(text.parse(), strings::request, fields),
        (true, OperationCode::Notify) if follow_me => {
            show(text.parse(), strings::notification, fields)
        }
        (false, OperationCode::Process) => {
            let read = show(text.parse(), strings::answer, fields);
            if text.contains("EREC") { read } else { Ok(()) }
        }
        _ => Ok(()),
    }
}

pub fn frame(bytes: &[u8], fields: &mut Fields) -> Decoded {
    let (name, text) = match Frame::decode(bytes)? {
        Frame::Gsup(message) => return session(bytes, &message, fields),
        Frame::Ping => ("PING", None),
        Frame::Pong => ("PONG", None),
        Frame::IdentityRequest(_) => ("IDENTITY_REQUEST", None),
        Frame::IdentityResponse(serial) => ("IDENTITY_RESPONSE", Some(serial)),
        Frame::IdentityAck => ("IDENTITY_ACK", None),
        Frame::Control(text) => ("CONTROL", Some(text)),
        Frame::Other { .. } => {
            let fault = Fault::UnknownType;
            return Err(Malformed {
                fault,
                element: "stream",
                offset: 2,
            }
            .into());
        }
    };
    fields.add("proto", "protocol", "IPA");
    fields.add_words("message", "message", Some(name));
    fields.add("text", "text", text);
    Ok(())
}

fn session(frame: &[u8], bytes: &[u8], fields: &mut Fields) -> Decoded {
    let message = gsup::Message::decode(bytes).map_err(within(frame, bytes))?;
    let name = match message.kind {
        gsup::Kind::Request => "SS_REQUEST",
        gsup::Kind::Error => "SS_ERROR",
        gsup::Kind::Result => "SS_RESULT",
    };
    let state = match message.state {
        gsup::State::Begin => "begin",
        gsup::State::Continue => "continue",
        gsup::State::End => "end",
    };
    fields.add("proto", "protocol", "GSUP");
    fields.add_words("message", "message", Some(name));
    fields.add("imsi", "IMSI", message.imsi);
    fields.add("session", "session", message.session);
    fields.add("session_state", "session state", state);
    fields.add("cause", "cause", message.cause);
    let packed = Some(&message.component).filter(|packed| !packed.is_empty());
    let read = packed.map(|packed| Component::decode(packed).map_err(within(frame, packed)));
    component(read.transpose()?.as_ref(), fields)
}
