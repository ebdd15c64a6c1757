//! Reads `[[expect]]`.

use erec::unstable::text::{Read, Table, Value};

use super::{
    checks::{CallCheck, Check, TrainCheck},
    frmcs,
    values::{Names, label, only, sectors, set, time},
};
use crate::{
    radio::OrdinaryCall,
    trace::{Mode, Refusal, other_call_name},
};

const CALL_CHECKS: &[&str] = &[
    "call",
    "originator",
    "reference",
    "joined",
    "declined",
    "missed",
    "alerted",
    "dispatchers",
    "confirmed",
];
const TRAIN_CHECKS: &[&str] = &[
    "train",
    "at",
    "mode",
    "sectors",
    "cell",
    "in_call",
    "other_call",
    "confirmed_in",
    "rbc_lost",
    "refused",
    "recorder",
];

pub(super) fn keys() -> Vec<&'static str> {
    [&["calls"], CALL_CHECKS, TRAIN_CHECKS, frmcs::CHECKS].concat()
}

pub(super) fn check(table: &Table<'_, '_>, names: &Names<'_>) -> Read<Check> {
    table.all_known()?;
    let all = [CALL_CHECKS, TRAIN_CHECKS, frmcs::CHECKS].concat();
    if let Some(count) = table.optional("calls", |value| value.integer(0..=1_000_000))? {
        only(table, &all, &[], "an expectation of the number of calls")?;
        return Ok(Check::Calls(count));
    }
    if frmcs::CHECKS.iter().any(|key| table.get(key).is_some()) {
        let used = [frmcs::CHECKS, &["joined"]].concat();
        only(table, &all, &used, "an expectation of an FRMCS group")?;
        return frmcs::check(table, names).map(Check::Frmcs);
    }
    let of_train = TRAIN_CHECKS.iter().any(|key| table.get(key).is_some());
    let (keys, what, telling) = match of_train {
        true => (
            TRAIN_CHECKS,
            "an expectation of a train",
            &TRAIN_CHECKS[2..],
        ),
        false => (CALL_CHECKS, "an expectation of a call", &CALL_CHECKS[1..]),
    };
    only(table, &all, keys, what)?;
    if telling.iter().all(|key| table.get(key).is_none()) {
        let help = format!("add one of {}", telling.join(", "));
        return Err(table.error("missing-key", "this expects nothing", help));
    }
    match of_train {
        true => train_check(table, names).map(Check::Train),
        false => Ok(Check::Call(call_check(table, names))),
    }
}

fn call_check(table: &Table<'_, '_>, names: &Names<'_>) -> CallCheck {
    let mut it = CallCheck::default();
    set(table, "call", &mut it.call, |value| {
        value.integer(1..=1_000_000).map(Some)
    });
    set(table, "originator", &mut it.originator, |value| {
        names.caller(value).map(Some)
    });
    set(table, "reference", &mut it.reference, |value| {
        value.decimal().map(Some)
    });
    set(table, "dispatchers", &mut it.dispatchers, |list| {
        list.list(|item| names.dispatcher(item)).map(Some)
    });
    for (key, trains) in [
        ("joined", &mut it.joined),
        ("declined", &mut it.declined),
        ("missed", &mut it.missed),
        ("alerted", &mut it.alerted),
        ("confirmed", &mut it.confirmed),
    ] {
        let name = |item| names.train(item).and_then(|_| label(item));
        set(table, key, trains, |list| list.list(name).map(Some));
    }
    it
}

fn train_check(table: &Table<'_, '_>, names: &Names<'_>) -> Read<TrainCheck> {
    const REASONS: [&str; 8] = [
        "none",
        "unknown_subscriber",
        "not_subscribed",
        "unknown_cell",
        "no_entry",
        "barred",
        "ongoing",
        "unheard",
    ];
    let modes = [Mode::Rec, Mode::Standby, Mode::Erec].map(|mode| (mode.name(), mode));
    let train = table.required("train", |value| names.train(value));
    let at_ms = table.optional("at", time);
    let mode = table.optional("mode", |value| value.choice(&modes));
    let sectors = table.optional("sectors", sectors);
    let cell = table.optional("cell", |value| names.cell(value));
    let in_call = table.optional("in_call", Value::boolean);
    let rbc_lost = table.optional("rbc_lost", Value::boolean);
    let reasons = Vec::from_iter(
        REASONS
            .into_iter()
            .chain(Refusal::UNANSWERED)
            .map(|it| (it, it)),
    );
    let refused = table.optional("refused", |value| value.choice(&reasons));
    let calls = [
        None,
        Some(OrdinaryCall::PointToPoint),
        Some(OrdinaryCall::Listener),
        Some(OrdinaryCall::Talker),
    ];
    let other_call = table.optional("other_call", |value| {
        value.choice(&calls.map(|it| (other_call_name(it), it)))
    });
    let confirmed_in = table.optional("confirmed_in", |list| list.list(|item| names.network(item)));
    let events = crate::recorder::Event::NAMES;
    let recorder = table.optional("recorder", |list| list.list(|item| item.choice(&events)));
    Ok(TrainCheck {
        train: train?,
        at_ms: at_ms?,
        mode: mode?,
        sectors: sectors?,
        cell: cell?.map(|cell| names.datafill.cells[cell].id),
        in_call: in_call?,
        other_call: other_call?,
        confirmed_in: confirmed_in?,
        rbc_lost: rbc_lost?,
        refused: refused?.map(String::from),
        recorder: recorder?,
    })
}
