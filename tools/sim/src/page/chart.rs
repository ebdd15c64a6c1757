//! The data of the message sequence chart.

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::trace::{ActorKind, Run, Step, StepKind};

/// Keeps the file near 10 MB.
const MOST_STEPS: usize = 100_000;

#[derive(Serialize)]
pub(super) struct Column<'a> {
    name: &'a str,
    kind: &'static str,
}

/// Sent, arrives, from, to, kind, label, octets, cell, and whether it is a repeat.
pub(super) type Row<'a> = (
    u64,
    Option<u64>,
    usize,
    usize,
    &'static str,
    &'a str,
    String,
    Option<String>,
    bool,
);

pub(super) fn columns(run: &Run) -> Vec<Column<'_>> {
    let columns = run.actors.iter().map(|actor| Column {
        name: &actor.name,
        kind: match actor.kind {
            ActorKind::Train => "train",
            ActorKind::Msc => "msc",
            ActorKind::Node => "node",
            ActorKind::Location => "location",
            ActorKind::Dispatcher => "dispatcher",
            ActorKind::Frmcs => "frmcs",
        },
    });
    columns.collect()
}

/// If there are too many, the repeats go first, and then the latest.
pub(super) fn rows(run: &Run) -> Vec<Row<'_>> {
    let keep_repeats = run.steps.len() <= MOST_STEPS;
    let mut last = FxHashMap::default();
    let rows = run.steps.iter().filter_map(|step| {
        let kind = kind(step.kind);
        let before = last.insert((step.from, step.to, kind), step);
        let repeat = before.is_some_and(|before| repeats(step, before));
        (keep_repeats || !repeat).then(|| row(step, kind, repeat))
    });
    rows.take(MOST_STEPS).collect()
}

/// Only what the network sends on a cycle. A page or a notification that arrives is always news.
fn repeats(step: &Step, before: &Step) -> bool {
    use StepKind::*;
    let lost = step.arrives_ms.is_none();
    (step.kind == Position || lost && matches!(step.kind, Notification | Broadcast))
        && (&step.label, step.cell) == (&before.label, before.cell)
        && step.arrives_ms.is_some() == before.arrives_ms.is_some()
}

fn row<'a>(step: &'a Step, kind: &'static str, repeat: bool) -> Row<'a> {
    let octets = step.octets.iter().map(|octet| format!("{octet:02x}"));
    (
        step.at_ms,
        step.arrives_ms,
        step.from,
        step.to,
        kind,
        &step.label,
        octets.collect(),
        step.cell.map(|cell| cell.to_string()),
        repeat,
    )
}

/// The chart's filters, which `chart.js` names.
fn kind(kind: StepKind) -> &'static str {
    match kind {
        StepKind::Event => "event",
        StepKind::Move | StepKind::Mode(..) | StepKind::Note => "state",
        StepKind::Call | StepKind::Trunk => "call",
        StepKind::Notification => "notification",
        StepKind::Ussd => "ussd",
        StepKind::Position => "position",
        StepKind::Broadcast => "broadcast",
        StepKind::Confirmation => "confirmation",
        StepKind::Frmcs => "frmcs",
        StepKind::Recorder => "recorder",
    }
}
