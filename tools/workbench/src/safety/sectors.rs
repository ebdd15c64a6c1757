//! Whether every train can start an emergency call, and joins one (O-3151 §5.1).

use erec::{
    GroupId, Sector,
    unstable::{
        datafill::{Call, CellIndex},
        text::quoted,
    },
};
use rustc_hash::FxHashSet;

use super::{
    Found, Subject,
    survey::{CallIndex, Survey, dialled, own_sector, selective},
};
use crate::{
    sets::{common, sorted, without},
    words::{named, some},
};

pub(super) fn check(survey: &Survey<'_>, found: &mut Found<'_>) {
    let retired: FxHashSet<_> = survey.datafill.network.retired_cells.iter().collect();
    for (index, cell) in survey.datafill.cells.iter().enumerate() {
        // A cell abroad is its own network's to serve.
        if survey.compiled.site.cell_id(index).plmn().is_none() && !retired.contains(&cell.id) {
            no_emergency_call(survey, index, found);
        }
        no_default_sector(survey, index, found);
    }
    for (index, call) in survey.emergencies() {
        deaf_train(survey, index, call, found);
        default_narrower(survey, index, call, found);
    }
    for (index, call) in survey.datafill.calls.iter().enumerate() {
        origin_outside(survey, index, call, found);
    }
}

fn no_emergency_call(survey: &Survey<'_>, cell: CellIndex, found: &mut Found<'_>) {
    if survey.default(cell, GroupId::TRAIN_EMERGENCY).is_none() {
        let id = survey.datafill.cells[cell].id;
        found.add(
            "no-emergency-call",
            Subject::Cell(cell),
            vec![cell],
            format!("299 is refused in cell {id}: a driver's emergency call there stops no train"),
            format!("add \"{id}\" to the origins of a 299 call that is plain or has sector 0"),
        );
    }
}

fn no_default_sector(survey: &Survey<'_>, cell: CellIndex, found: &mut Found<'_>) {
    let has_sectors = |group| selective().any(|digit| survey.answer(cell, group, digit).is_some());
    let groups = [GroupId::TRAIN_EMERGENCY, GroupId::SHUNTING_EMERGENCY].into_iter();
    let groups =
        groups.filter(|&group| survey.default(cell, group).is_none() && has_sectors(group));
    let groups: Vec<_> = groups.map(|group| group.to_string()).collect();
    if !groups.is_empty() {
        let (id, groups) = (survey.datafill.cells[cell].id, groups.join(" and "));
        found.add(
            "no-default-sector",
            Subject::Cell(cell),
            vec![cell],
            format!(
                "cell {id} has sectors for {groups} but no sector 0: a train with another \
                 sector, or none, cannot raise the alarm"
            ),
            format!("add a call with sector = 0 from \"{id}\" that covers all its sectors' cells"),
        );
    }
}

/// A mobile reads the area's last digit as a sector, whatever the operator meant (§3.1).
fn deaf_train(survey: &Survey<'_>, index: CallIndex, call: &Call, found: &mut Found<'_>) {
    let (None, Some(area)) = (call.sector, call.area) else {
        return;
    };
    let digit = area.last_digit();
    let deaf = |cell: CellIndex| survey.deaf_to(cell, digit);
    let cells = survey.areas[index].iter().copied();
    let cells: Vec<_> = cells.filter(|&cell| deaf(cell).next().is_some()).collect();
    if cells.is_empty() {
        return;
    }
    let sectors = sorted(cells.iter().flat_map(|&cell| deaf(cell)));
    let message = format!(
        "trains with {} in {} would ignore call {}: they read the last digit of area {area} as \
         sector {digit}",
        named("sector", sectors.iter()),
        found.cells(&cells),
        call.reference,
    );
    let mut help = "give the call an area that ends in 0, which every train joins".to_owned();
    let keeps_digit = |cell: &CellIndex| survey.has_sector(*cell, digit);
    if let ([only], false) = (&sectors[..], call.cells.iter().any(keeps_digit)) {
        help += &format!(", or in {only} (O-3151 §5.1, note 3)");
    }
    found.add("deaf-train", Subject::Call(index), cells, message, help);
}

/// A train without a sector may be on any line, so the default must cover them all.
fn default_narrower(survey: &Survey<'_>, index: CallIndex, call: &Call, found: &mut Found<'_>) {
    let Some(sector) = own_sector(call) else {
        return;
    };
    // What every default so far covers. It only shrinks, which bounds the work.
    let mut covered = survey.areas[index].clone();
    let (mut seen, mut narrow) = (FxHashSet::default(), Vec::new());
    let (mut uncalled, mut origins) = (FxHashSet::default(), Vec::new());
    for &origin in &survey.starts[index] {
        let Some(default) = survey.default(origin, call.group) else {
            continue;
        };
        let before = covered.len();
        if seen.insert(default) {
            covered = common(&covered, &survey.areas[default]).collect();
        }
        let missing = without(
            &survey.called(index, origin),
            &survey.called(default, origin),
        );
        if covered.len() < before || !missing.is_empty() {
            narrow.push(default);
            origins.push(origin);
        }
        uncalled.extend(missing);
    }
    let Some(&first) = narrow.first() else {
        return;
    };
    let (cells, uncalled) = (without(&survey.areas[index], &covered), sorted(uncalled));
    let names = uncalled
        .iter()
        .map(|&one| quoted(&survey.datafill.dispatchers[one].name));
    let lacks = [
        (!cells.is_empty()).then(|| found.cells(&cells)),
        (!uncalled.is_empty()).then(|| named("dispatcher", names)),
    ];
    let lacks = Vec::from_iter(lacks.into_iter().flatten()).join(" and ");
    let message = format!(
        "{} reaches {lacks}, but plain {} from {} does not: a train on that track without \
         sector {sector} would alert too few",
        dialled(call.group, sector),
        dialled(call.group, Sector::DEFAULT),
        found.cells(&origins),
    );
    let calls = &survey.datafill.calls;
    let help = format!(
        "add what is missing to {}, at {}",
        some(
            sorted(narrow)
                .iter()
                .map(|&default| calls[default].reference)
        ),
        survey.datafill.sources.locate(calls[first].place),
    );
    let concerned = if cells.is_empty() { origins } else { cells };
    found.add(
        "default-narrower-than-sector",
        Subject::Call(index),
        concerned,
        message,
        help,
    );
}

fn origin_outside(survey: &Survey<'_>, index: CallIndex, call: &Call, found: &mut Found<'_>) {
    let outside = without(&call.origins, &survey.areas[index]);
    if !outside.is_empty() {
        let (cells, reference) = (found.cells(&outside), call.reference);
        found.add(
            "origin-outside-area",
            Subject::Call(index),
            outside,
            format!(
                "call {reference} starts in {cells} but is not heard there: the trains nearest \
                 to the caller are not alerted"
            ),
            "list every origin in cells too",
        );
    }
}
