//! Records as the API shows them. These names are promised; the records' own are not.

use axum::Json;
use erec_node::{
    Binding, ConfirmedCall, Doubt, Mobile, MobileStatus, Notice, Outgoing, Receipt, Report, Topic,
    codec::Notification,
};
use serde_json::{Value, json};

use super::time::format as time;

/// `next` is the `after` of the following page, or null if this one is not full.
pub(super) fn page<T>(
    name: &str,
    records: &[T],
    limit: usize,
    view: fn(&T) -> Value,
    key: &str,
) -> Json<Value> {
    let records: Vec<_> = records.iter().map(view).collect();
    let next = records.get(limit - 1).map(|last| &last[key]);
    Json(json!({name: records, "next": next}))
}

pub(super) fn binding(binding: &Binding) -> Value {
    json!({
        "number": binding.number,
        "call_type": binding.number.call_type(),
        "msisdn": binding.holder,
        "since": time(binding.since),
    })
}

pub(super) fn registration(mobile: &Mobile) -> Value {
    let update = (mobile.told)
        .map(|told| json!({"sectors": told.sectors, "at": time(told.at), "state": told.state}));
    json!({
        "msisdn": mobile.msisdn,
        "number": mobile.number,
        "cell": mobile.cell,
        "since": time(mobile.since),
        "expires": mobile.expires.map(time),
        "update": update,
    })
}

pub(super) fn status(status: &MobileStatus) -> Value {
    let position = status.position.map(|it| {
        let view = json!({"sectors": it.sectors, "at": time(it.at), "expires": time(it.expires)});
        doubted(view, status.doubt)
    });
    json!({
        "registration": status.registration.as_ref().map(registration),
        "numbers": Value::from_iter(status.numbers.iter().map(binding)),
        "position": position,
    })
}

pub(super) fn doubted(mut view: Value, doubt: Option<Doubt>) -> Value {
    if let Some(doubt) = doubt {
        view["doubt"] = doubt.name().into();
    }
    view
}

pub(super) fn notice(notice: &Notice) -> Value {
    let (kind, number) = match notice.topic {
        Topic::Sectors => ("sectors", None),
        Topic::Erasure { number, .. } => ("forced_erasure", Some(number)),
    };
    json!({
        "id": notice.id,
        "msisdn": notice.to,
        "kind": kind,
        "number": number,
        "attempts": notice.attempts,
        "due": notice.due.map(time),
    })
}

pub(super) fn outgoing(message: &Outgoing) -> Value {
    let kind = match message.notification {
        Notification::Update(_) => "sectors",
        Notification::ForcedErasure { .. } => "forced_erasure",
    };
    json!({
        "id": message.id,
        "msisdn": message.to,
        "kind": kind,
        "text": message.notification,
        "attempt": message.attempt,
    })
}

pub(super) fn call(call: &ConfirmedCall) -> Value {
    let all = |reports: &[Report]| Value::from_iter(reports.iter().map(report));
    json!({
        "reference": call.reference,
        "start": time(call.start),
        "end": time(call.end),
        "started": all(&call.started),
        "joined": all(&call.joined),
        "declined": all(&call.declined),
    })
}

fn report(report: &Report) -> Value {
    let (mut view, confirmation) = (receipt(&report.receipt), &report.confirmation);
    view["number"] = json!(confirmation.number);
    view["start"] = time(report.start()).into();
    view["end"] = time(report.end()).into();
    view["causes"] = Value::from_iter(confirmation.cause.names());
    view
}

pub(super) fn receipt(receipt: &Receipt) -> Value {
    json!({
        "msisdn": receipt.from,
        "received": time(receipt.received),
        "hex": hex::encode(&receipt.octets),
    })
}
