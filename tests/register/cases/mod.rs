//! Ways in which call control could lose an emergency call, or give it to the wrong caller.

mod claims;
mod originator;
mod relays;
mod reloads;
mod takeover;

use std::fs;

use erec::{CallId, Caller, Decision, Ending, Gcr, Identity, Lack, Request};

use crate::support::*;

fn example(name: &str) -> String {
    fs::read_to_string(repository(&format!("gcr-data/{name}/datafill.toml"))).unwrap()
}

fn o3151() -> Gcr {
    open(&example("o3151"))
}

/// A group call from a subscriber who is known by IMSI, unchecked.
fn driver(number: u32, from: &str, value: u32) -> Request<'static> {
    dial(from, value).caller(Identity::Imsi(imsi(number)))
}

fn by_imsi(number: u32) -> Option<Caller> {
    Some(Caller::Imsi(imsi(number)))
}

fn lacks(decision: Decision<'_>) -> Vec<String> {
    let name = |lack| match lack {
        Lack::Cell(cell, _) => cell.to_string(),
        Lack::DistantCell(cell) => format!("distant {cell}"),
        Lack::Dispatcher(dispatcher) => dispatcher.name().into(),
        Lack::Relay(msc) => format!("relay {}", msc.name()),
        _ => panic!("{lack:?}"),
    };
    decision.lacks().map(name).collect()
}

/// The ends in the audit trail, each with its call and that call's originator.
fn ends(gcr: &Gcr) -> Vec<(Ending, CallId, Option<Caller>)> {
    let records = gcr.drain_audit(usize::MAX).into_iter();
    records
        .filter_map(|record| Some((record.ended?, record.call.unwrap(), record.originator)))
        .collect()
}
