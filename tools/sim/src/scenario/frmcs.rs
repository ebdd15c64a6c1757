//! The FRMCS parts of a scenario: what they are, how they are read, and how they are checked.

use std::fmt;

use erec::{
    CallReference, CellId,
    unstable::text::{Read, Table, Value},
};

use super::{
    Action, Event, Scenario,
    expect::{differs, differs_in_names},
    values::{Names, label},
};
use crate::{frmcs::Access, trace::Run};

/// The keys of an `[[expect]]` about a voice communication. It shares `joined` with one about a call.
pub(super) const CHECKS: &[&str] = &["frmcs", "initiators", "linked", "ended"];
pub(super) const SYSTEMS: [(&str, Access); 2] = [("gsmr", Access::Gsmr), ("frmcs", Access::Frmcs)];

/// The `[frmcs]` table.
#[derive(Clone, Debug, PartialEq)]
pub struct Frmcs {
    /// The dispatcher that is the gateway.
    pub gateway: String,
    /// Where FRMCS has coverage; `None` is everywhere.
    pub cells: Option<Vec<CellId>>,
}

/// What only a train with FRMCS equipment does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrmcsAction {
    /// The driver ends the alert, and not the voice communication.
    EndAlert,
    /// The radio loses FRMCS.
    LoseCoverage,
    /// It finds it again.
    RegainCoverage,
}

impl fmt::Display for FrmcsAction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::EndAlert => "the driver ends the alert",
            Self::LoseCoverage => "loses FRMCS",
            Self::RegainCoverage => "regains FRMCS",
        })
    }
}

/// What must hold of a group's first voice communication. Lists are whole, in any order.
#[derive(Clone, Debug, PartialEq)]
pub struct FrmcsCheck {
    /// The group.
    pub group: String,
    /// Who raised its alerts.
    pub initiators: Option<Vec<String>>,
    /// The other trains that took part over FRMCS.
    pub joined: Option<Vec<String>>,
    /// The references of the calls that were linked with it.
    pub linked: Option<Vec<String>>,
    /// Whether it has ended when the run does.
    pub ended: Option<bool>,
}

impl FrmcsCheck {
    pub(super) fn failures(&self, run: &Run) -> Vec<String> {
        let group = &self.group;
        let Some(voice) = run.frmcs.iter().find(|it| it.group == *group) else {
            return vec![format!("FRMCS group {group} had no alert")];
        };
        let failures = [
            differs_in_names("initiators", &self.initiators, &voice.initiators),
            differs_in_names("joined", &self.joined, &voice.joined),
            differs_in_names("linked", &self.linked, &voice.linked),
            differs("ended", self.ended, voice.ended_ms.is_some()),
        ];
        let failures = failures.into_iter().flatten();
        Vec::from_iter(failures.map(|it| format!("FRMCS group {group}: {it}")))
    }
}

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
    if !matches!(
        event,
        Event::Train {
            action: Action::Frmcs(_),
            ..
        }
    ) {
        return Ok(());
    }
    // By name, since a train with an error is not in the list.
    let name = table.required("train", label)?;
    match scenario.trains.iter().find(|it| it.name == name) {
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
