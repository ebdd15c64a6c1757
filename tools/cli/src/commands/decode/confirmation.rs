//! The fields of a confirmation of a high priority call, and of its answer.

use erec_node::codec::{
    Acknowledgement, Confirmation,
    call::{Body, Message},
};

use super::Fields;
use crate::{hex, output::list};

pub fn message(message: &Message, fields: &mut Fields) {
    let (transaction, sequence) = (message.transaction, message.sequence);
    match &message.body {
        Body::Setup {
            called,
            confirmation,
        } => {
            fields.add_header("CC", transaction, sequence, "SETUP");
            fields.add("called", "called number", called);
            report(confirmation, fields);
        }
        Body::ReleaseComplete(acknowledgement) => {
            fields.add_header("CC", transaction, sequence, "RELEASE COMPLETE");
            answer(acknowledgement, fields);
        }
    }
}

pub fn report(report: &Confirmation, fields: &mut Fields) {
    let seconds = |tenths| f64::from(tenths) / 10.0;
    let causes = Vec::from_iter(report.cause.names());
    let causes = (!causes.is_empty()).then(|| list(causes, ", ").replace('_', " "));
    let extra = (!report.extra.is_empty()).then(|| hex::encode(&report.extra));
    fields.add("role", "role", report.role);
    fields
        .add("call_ref", "call reference", report.reference.value())
        .shown_as(Some(report.reference));
    fields.add("priority", "priority", report.priority);
    fields
        .add("duration_s", "duration", seconds(report.duration))
        .with_unit(" s");
    fields
        .add("since_end_s", "since its end", seconds(report.since_end))
        .with_unit(" s");
    fields.add_code("cause", "cause", Some(report.cause.0), causes.as_deref());
    fields.add("functional_number", "functional number", report.number);
    fields.add("extra", "further items", extra);
}

pub fn answer(answer: &Acknowledgement, fields: &mut Fields) {
    fields.add("acknowledgement", "acknowledgement", answer.name());
    fields.add("value", "value", answer.0);
}
