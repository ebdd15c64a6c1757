//! Whether sectors tell lines apart, which is all that they are for.

use erec::{
    Sector,
    unstable::datafill::{Call, CellIndex},
};
use rustc_hash::FxHashMap;

use crate::{
    safety::{
        Found, Subject,
        survey::{CallIndex, Line, Survey, own_sector, selective},
    },
    sets::{common, has, meet, sorted, within},
};

pub fn collision(survey: &Survey<'_>, cell: CellIndex, found: &mut Found<'_>) {
    if survey.lines[cell].len() < 2 {
        return;
    }
    let shared = selective().filter_map(|digit| {
        let mut lines = survey.lines_with(cell, digit);
        if lines.is_empty() {
            lines = lines_followed(survey, cell, digit);
        }
        lines.retain(|&line| !listens_for_next(survey, cell, line, digit));
        (!are_joined(survey, cell, &lines))
            .then(|| format!("sector {digit} serves {}", survey.line_names(lines)))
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

/// Whether a line lists a digit that it does not dial, for a caller who puts it at risk.
fn listens_for_next(survey: &Survey<'_>, cell: CellIndex, line: Line, digit: Sector) -> bool {
    let track = survey.track();
    let dials = |one: usize| track.stretches[one].dials.contains(&digit);
    let own = (track.in_cell(cell)).find(|&one| track.stretches[one].line == line);
    own.is_some_and(|own| {
        track.stretches[own].sectors.contains(&digit)
            && !dials(own)
            && track.at_risk(own).into_iter().any(dials)
    })
}

/// Lines that meet here or in the next cell have a reason to share a digit.
fn are_joined(survey: &Survey<'_>, cell: CellIndex, lines: &[Line]) -> bool {
    let track = survey.track();
    let mut apart = Vec::from_iter(
        track
            .in_cell(cell)
            .filter(|&one| has(lines, track.stretches[one].line)),
    );
    let mut reached = Vec::from_iter(apart.pop());
    while let Some(stretch) = reached.pop() {
        let near = track.at_risk(stretch);
        reached.extend(apart.extract_if(.., |other| meet(&near, &track.at_risk(*other))));
    }
    apart.is_empty()
}

/// The lines along which a sector's 299 leaves `cell`, if no one line explains it.
fn lines_followed(survey: &Survey<'_>, cell: CellIndex, digit: Sector) -> Vec<Line> {
    let Some(call) = survey.sector_call(cell, digit) else {
        return Vec::new();
    };
    let ways = common(survey.neighbours(cell), &survey.areas[call]);
    let ways = ways.map(|next| Vec::from_iter(common(&survey.lines[cell], &survey.lines[next])));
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
            .filter(|_| survey.is_mapped(origin))
            .is_some_and(|default| {
                *covers
                    .entry(default)
                    .or_insert_with(|| within(&survey.areas[default], area))
            })
    };
    if origins.is_empty() || !origins.iter().all(as_wide) {
        return;
    }
    let track = survey.track();
    let stretches = origins.iter().flat_map(|&cell| track.in_cell(cell));
    let is_stated = origins
        .iter()
        .any(|&cell| !survey.lines_with(cell, sector).is_empty());
    let own = stretches.filter(|&one| is_stated && track.stretches[one].dials == [sector]);
    let own = sorted(
        own.flat_map(|one| track.at_risk(one))
            .map(|one| track.stretches[one].line),
    );
    let lines = area.iter().map(|&cell| &survey.lines[cell][..]);
    let mut lines = lines.filter(|lines| !lines.is_empty());
    let keeps_to_line = match own[..] {
        [] => share_a_line(lines),
        _ => lines.all(|lines| meet(lines, &own)),
    };
    let spares_trains = |cell: &CellIndex| survey.deaf_to(*cell, sector).next().is_some();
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

/// A slip in a line's name would hide the trains next door from every other check.
pub fn none_shared(survey: &Survey<'_>, cell: CellIndex, found: &mut Found<'_>) {
    let apart = |&other: &CellIndex| {
        let (own, theirs) = (&survey.lines[cell], &survey.lines[other]);
        other < cell && !own.is_empty() && !theirs.is_empty() && !meet(own, theirs)
    };
    let others = Vec::from_iter(survey.neighbours(cell).iter().copied().filter(apart));
    if !others.is_empty() {
        let id = survey.datafill.cells[cell].id;
        let message = format!(
            "cell {id} shares no line with its neighbour, {}: no train is known to pass between them, so none is checked",
            found.cells(&others)
        );
        let help =
            "correct the name of the line, add the line that joins them, or take out the neighbour";
        found.add("no-shared-line", Subject::Cell(cell), others, message, help);
    }
}

/// A line that comes to a cell from two sides, and is joined nowhere else, runs through it.
pub fn left_out(survey: &Survey<'_>, pieces: &[usize], cell: CellIndex, found: &mut Found<'_>) {
    let (track, own) = (survey.track(), &survey.lines[cell]);
    let near = survey
        .neighbours(cell)
        .iter()
        .flat_map(|&other| track.in_cell(other).take(survey.lines[other].len()));
    let ends = sorted(near.map(|one| (track.stretches[one].line, pieces[one])));
    let through = ends.windows(2).filter(|pair| pair[0].0 == pair[1].0);
    let lines = Vec::from_iter(
        through
            .map(|pair| pair[0].0)
            .filter(|&line| !has(own, line)),
    );
    if !own.is_empty() && !lines.is_empty() {
        let (id, lines) = (survey.datafill.cells[cell].id, survey.line_names(lines));
        let message = format!(
            "cell {id} lacks {lines}, which ends on both sides of it: the trains that pass through are not checked"
        );
        let help = "add the line to the cell, with its sector";
        found.add(
            "line-has-gap",
            Subject::Cell(cell),
            vec![cell],
            message,
            help,
        );
    }
}
