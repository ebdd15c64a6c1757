//! Whether sectors tell lines apart, which is all that they are for.

use erec::{
    GroupId, Sector,
    unstable::datafill::{Call, CellIndex},
};
use rustc_hash::FxHashMap;

use super::cover::line_names;
use crate::{
    safety::{
        Found, Subject,
        survey::{CallIndex, Line, Survey, own_sector, selective},
    },
    sets::{common, meet, sorted, within},
};

pub fn collision(survey: &Survey<'_>, cell: CellIndex, found: &mut Found<'_>) {
    let here = &survey.cells[cell];
    if here.lines.len() < 2 {
        return;
    }
    let shared = selective().filter_map(|digit| {
        let mut lines = here.lines_with(digit);
        if lines.is_empty() {
            lines = lines_followed(survey, cell, digit);
        }
        (lines.len() > 1).then(|| format!("sector {digit} serves {}", line_names(survey, lines)))
    });
    let shared: Vec<_> = shared.collect();
    if !shared.is_empty() {
        let (id, shared) = (survey.datafill.cells[cell].id, shared.join(" and "));
        found.add(
            "sector-collision",
            Subject::Cell(cell),
            vec![cell],
            format!("in cell {id}, {shared}: a call on one line stops the other's trains too"),
            "give each line in the cell a digit of its own",
        );
    }
}

/// The lines along which a sector's 299 leaves `cell`, if no one line explains it.
fn lines_followed(survey: &Survey<'_>, cell: CellIndex, digit: Sector) -> Vec<Line> {
    let here = &survey.cells[cell];
    let call = here.answer(GroupId::TRAIN_EMERGENCY, digit);
    let Some(call) = call.filter(|&call| survey.datafill.calls[call].sector == Some(digit)) else {
        return Vec::new();
    };
    let ways = common(&here.neighbours, &survey.areas[call]);
    let ways = ways.map(|next| Vec::from_iter(common(&here.lines, &survey.cells[next].lines)));
    let ways: Vec<_> = ways.filter(|lines| !lines.is_empty()).collect();
    if share_a_line(ways.iter().map(Vec::as_slice)) {
        return Vec::new();
    }
    sorted(ways.concat())
}

fn share_a_line<'a>(mut cells: impl Iterator<Item = &'a [Line]>) -> bool {
    let Some(first) = cells.next() else {
        return true;
    };
    let shared = cells.fold(first.to_vec(), |all, one| common(&all, one).collect());
    !shared.is_empty()
}

/// Parallel lines may rightly have the same cells as sector 0: the digit then
/// spares the other line's trains.
pub fn not_narrower(survey: &Survey<'_>, index: CallIndex, call: &Call, found: &mut Found<'_>) {
    let (origins, area) = (&survey.starts[index], &survey.areas[index]);
    let Some(sector) = own_sector(call) else {
        return;
    };
    let mut covers = FxHashMap::default();
    let as_wide = |&origin: &CellIndex| {
        let default = survey.default(origin, call.group);
        default
            .filter(|_| survey.cells[origin].is_mapped())
            .is_some_and(|default| {
                *covers
                    .entry(default)
                    .or_insert_with(|| within(&survey.areas[default], area))
            })
    };
    if origins.is_empty() || !origins.iter().all(as_wide) {
        return;
    }
    let own = sorted(
        origins
            .iter()
            .flat_map(|&cell| survey.cells[cell].lines_with(sector)),
    );
    let lines = area.iter().map(|&cell| &survey.cells[cell].lines[..]);
    let mut lines = lines.filter(|lines| !lines.is_empty());
    let keeps_to_line = match own[..] {
        [] => share_a_line(lines),
        _ => lines.all(|lines| meet(lines, &own)),
    };
    let spares_trains =
        |cell: &CellIndex| survey.cells[*cell].active.deaf_to(sector).next().is_some();
    let spares_dispatchers = |&origin: &CellIndex| {
        let default = survey.default(origin, call.group);
        default
            .is_some_and(|all| !within(&survey.called(all, origin), &survey.called(index, origin)))
    };
    let why = if !keeps_to_line {
        "trains without a sector are stopped in cells off its line"
    } else if area.iter().any(spares_trains) || origins.iter().any(spares_dispatchers) {
        return;
    } else {
        "it spares no train and no dispatcher"
    };
    found.add(
        "sector-not-narrower",
        Subject::Call(index),
        origins.clone(),
        format!(
            "call {} of sector {sector} reaches every cell that sector 0 does: {why}",
            call.reference
        ),
        "keep it to the cells of its own line, or remove it so that the sector falls back to 0",
    );
}
