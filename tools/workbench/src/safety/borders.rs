//! Areas that span MSCs or networks (TS 43.068 §11.6, O-8300 §5).

use erec::unstable::{
    datafill::{Call, CellIndex, Datafill},
    text::quoted,
};

use super::{
    Found, Subject,
    survey::{CallIndex, Survey},
};
use crate::{sets::sorted, words::named};

pub(super) fn check(survey: &Survey<'_>, found: &mut Found<'_>) {
    let datafill = survey.datafill;
    let mut has_home_cell = vec![false; datafill.mscs.len()];
    let home_cells = datafill
        .cells
        .iter()
        .filter(|cell| cell.id.plmn().is_none());
    home_cells
        .filter_map(|cell| cell.msc)
        .for_each(|msc| has_home_cell[msc] = true);

    let mut first_call = vec![None; datafill.cells.len()];
    for (index, call) in datafill.calls.iter().enumerate() {
        no_anchor(survey, index, call, found);
        national_nine(datafill, index, &has_home_cell, found);
        for &cell in &call.cells {
            first_call[cell].get_or_insert(call);
        }
    }
    for (cell, call) in first_call.into_iter().enumerate() {
        if let Some(call) = call {
            no_relay(datafill, cell, call, found);
        }
    }
}

/// O-8300 §5 keeps the areas 9XYYY for calls across a border.
pub(super) fn has_shared_form(call: &Call) -> bool {
    let area = call.area.filter(|area| area.digits() == 5);
    area.is_some_and(|area| area.to_string().starts_with('9'))
}

fn no_anchor(survey: &Survey<'_>, index: CallIndex, call: &Call, found: &mut Found<'_>) {
    let Datafill { cells, mscs, .. } = survey.datafill;
    let (None, Some(implied)) = (call.anchor, survey.datafill.anchor(call)) else {
        return;
    };
    let involved = call.cells.iter().chain(&call.origins).copied();
    let elsewhere = involved.filter(|&cell| cells[cell].msc.is_some_and(|msc| msc != implied));
    let elsewhere: Vec<_> = elsewhere.collect();
    if elsewhere.is_empty() && call.relays.iter().all(|&relay| relay == implied) {
        return;
    }
    let others = elsewhere.iter().filter_map(|&cell| cells[cell].msc);
    let all = sorted(others.chain(call.relays.iter().copied()).chain([implied]));
    let message = format!(
        "call {} spans {} and names no anchor: if two registers list its cells in another order, \
         each sets up half a call",
        call.reference,
        named("MSC", all.iter().map(|&msc| quoted(&mscs[msc].name))),
    );
    let help = format!(
        "add anchor = {}, which the order implies now",
        quoted(&mscs[implied].name)
    );
    found.add("no-anchor", Subject::Call(index), elsewhere, message, help);
}

fn national_nine(
    datafill: &Datafill,
    index: CallIndex,
    has_home_cell: &[bool],
    found: &mut Found<'_>,
) {
    let call = &datafill.calls[index];
    let at_home = |&cell: &CellIndex| datafill.cells[cell].id.plmn().is_none();
    let mut mscs = call.anchor.iter().chain(&call.relays);
    if has_shared_form(call)
        && call.cells.iter().chain(&call.origins).all(at_home)
        && mscs.all(|&msc| has_home_cell[msc])
    {
        found.add(
            "national-area-starts-with-9",
            Subject::Call(index),
            call.cells.clone(),
            format!(
                "call {} stays in one network, but its area starts with 9: it can clash with a \
                 call across a border, which would then alert the wrong trains",
                call.reference
            ),
            "choose an area that starts with 0 to 8 (O-8300 §5), or list the cells abroad",
        );
    }
}

fn no_relay(datafill: &Datafill, index: CellIndex, call: &Call, found: &mut Found<'_>) {
    let cell = &datafill.cells[index];
    if cell.id.plmn().is_some() && cell.msc.is_none() {
        found.add(
            "no-relay",
            Subject::Cell(index),
            vec![index],
            format!(
                "cell {} is abroad and names no MSC: no relay is set up for it, so its trains \
                 may not hear call {}",
                cell.id, call.reference
            ),
            "give the cell the msc that serves it",
        );
    }
}
