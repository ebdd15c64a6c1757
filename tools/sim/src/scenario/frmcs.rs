//! Reads the FRMCS parts of a scenario.

use erec::{
    CallReference,
    unstable::text::{Read, Table, Value},
};

use super::{
    checks::FrmcsCheck,
    events::{Action, Event},
    model::{Frmcs, Scenario},
    values::{Names, label},
};
use crate::frmcs::Access;

/// The keys of an `[[expect]]` about a voice communication. It shares `joined` with one about a call.
pub(super) const CHECKS: &[&str] = &["frmcs", "initiators", "linked", "ended"];
pub(super) const SYSTEMS: [(&str, Access); 2] = [("gsmr", Access::Gsmr), ("frmcs", Access::Frmcs)];

pub(super) fn settings(value: Value<'_, '_>, names: &Names<'_>) -> Read<Frmcs> {
    let table = value.table(&["gateway", "cells"])?;
    let gateway = table.required("gateway", |value| names.dispatcher(value));
    let cell = |item| Ok(names.datafill.cells[names.cell(item)?].id);
    let cells = table.optional("cells", |list| list.list(cell));
    Ok(Frmcs {
        gateway: gateway?,
        cells: cells?,
    })
}

/// A train's `systems`. `linked` says whether the scenario has `[frmcs]`.
pub(super) fn systems(table: &Table<'_, '_>, linked: bool) -> Read<Vec<Access>> {
    let systems = table.optional("systems", |value| {
        let systems = value.list(|item| item.choice(&SYSTEMS))?;
        if !matches!(systems[..], [_]) && !matches!(systems[..], [one, other] if one != other) {
            return Err(
                value.invalid(r#"name "gsmr", "frmcs", or both with the preferred one first"#)
            );
        }
        if systems.contains(&Access::Frmcs) && !linked {
            let help = "add [frmcs], with the dispatcher that is its gateway";
            return Err(value.error("missing-key", "the scenario has no FRMCS", help));
        }
        Ok(systems)
    });
    Ok(systems?.unwrap_or_else(|| vec![Access::Gsmr]))
}

/// Refuses an event that the train has no equipment for.
pub(super) fn check_equipment(
    table: &Table<'_, '_>,
    event: &Event,
    scenario: &Scenario,
) -> Read<()> {
    let Event::Train {
        train,
        action: Action::Frmcs(_),
        ..
    } = event
    else {
        return Ok(());
    };
    // A train with an error is not in the list, so that another may have its index.
    let name = table.required("train", label)?;
    match scenario.trains.get(*train).filter(|it| it.name == name) {
        Some(it) if !it.systems.contains(&Access::Frmcs) => {
            let help = r#"add "frmcs" to its systems"#;
            Err(table.error("invalid-value", "this train has no FRMCS equipment", help))
        }
        _ => Ok(()),
    }
}

pub(super) fn check(table: &Table<'_, '_>, names: &Names<'_>) -> Read<FrmcsCheck> {
    let train = |item| names.train(item).and_then(|_| label(item));
    let reference = |item| {
        names
            .emergency_call(item)
            .map(|it: CallReference| it.to_string())
    };
    let group = table.required("frmcs", label);
    let initiators = table.optional("initiators", |list| list.list(|item| names.caller(item)));
    let joined = table.optional("joined", |list| list.list(train));
    let linked = table.optional("linked", |list| list.list(reference));
    let ended = table.optional("ended", Value::boolean);
    Ok(FrmcsCheck {
        group: group?,
        initiators: initiators?,
        joined: joined?,
        linked: linked?,
        ended: ended?,
    })
}
