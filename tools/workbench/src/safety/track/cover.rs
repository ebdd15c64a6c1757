//! Whether a call reaches the trains in the next cell (O-3151 §5.1 j).

use erec::{
    GroupId, Sector,
    unstable::datafill::{Call, CellIndex, quoted},
};
use rustc_hash::FxHashMap;

use crate::{
    safety::{
        Found, Subject,
        survey::{CallIndex, Line, Survey, own_sector},
    },
    sets::{common, has, meet, sorted},
    words::named,
};

pub fn neighbour_not_alerted(
    survey: &Survey<'_>,
    index: CallIndex,
    call: &Call,
    found: &mut Found<'_>,
) {
    let (mut cells, mut lines) = (Vec::new(), Vec::new());
    for &origin in &survey.starts[index] {
        for (cell, line) in unalerted(survey, index, origin) {
            // Shunting ends where no cell offers its emergency call.
            if call.group == GroupId::TRAIN_EMERGENCY || survey.default(cell, call.group).is_some()
            {
                cells.push(cell);
                lines.push(line);
            }
        }
    }
    if cells.is_empty() {
        return;
    }
    let cells = sorted(cells);
    let message = format!(
        "call {} does not reach {}, next to its origin on {}: a train that approaches from there \
         is not stopped",
        call.reference,
        found.cells(&cells),
        line_names(survey, lines),
    );
    let help = format!("add {} to its cells", found.cells(&cells));
    found.add(
        "neighbour-not-alerted",
        Subject::Call(index),
        cells,
        message,
        help,
    );
}

/// The neighbours of `origin` that the call should reach and does not, each
/// with a line that leads there.
fn unalerted(survey: &Survey<'_>, index: CallIndex, origin: CellIndex) -> Vec<(CellIndex, Line)> {
    let (here, area) = (&survey.cells[origin], &survey.areas[index]);
    let missed_on = |lines: &[Line]| {
        let outside = here.neighbours.iter().filter(|&&cell| !has(area, cell));
        let on_line =
            |&cell: &CellIndex| Some((cell, common(lines, &survey.cells[cell].lines).next()?));
        outside.filter_map(on_line).collect::<Vec<_>>()
    };
    let Some(sector) = own_sector(&survey.datafill.calls[index]) else {
        return missed_on(&here.lines);
    };
    let known = here.lines_with(sector);
    if !known.is_empty() {
        return missed_on(&known);
    }
    // The sector's line is not given. It is taken to be the one that fits the
    // area best, among those along which the area leaves the cell.
    let reached: Vec<_> = common(&here.neighbours, area).collect();
    let leaves_on = |&line: &Line| {
        reached
            .iter()
            .any(|&cell| has(&survey.cells[cell].lines, line))
    };
    let mut likely: Vec<_> = here.lines.iter().copied().filter(leaves_on).collect();
    if likely.is_empty() {
        likely.clone_from(&here.lines);
    }
    let fits = likely.iter().map(|&line| missed_on(&[line]));
    let mut missed = fits.min_by_key(Vec::len).unwrap_or_default();
    let same_sector = |&(cell, _): &(CellIndex, Line)| survey.cells[cell].active.has(sector);
    missed.extend(missed_on(&likely).into_iter().filter(same_sector));
    missed
}

/// The next cell hears the call, but the line's trains have another sector there.
pub fn deaf_neighbour(survey: &Survey<'_>, index: CallIndex, call: &Call, found: &mut Found<'_>) {
    let Some(sector) = own_sector(call) else {
        return;
    };
    let (mut cells, mut lines) = (Vec::new(), Vec::new());
    for &origin in &survey.starts[index] {
        let here = &survey.cells[origin];
        let own = here.lines_with(sector);
        for cell in common(&here.neighbours, &survey.areas[index]) {
            for &(line, there) in &survey.cells[cell].line_sectors {
                if there != sector && has(&own, line) {
                    cells.push(cell);
                    lines.push(line);
                }
            }
        }
    }
    if cells.is_empty() {
        return;
    }
    let cells = sorted(cells);
    let message = format!(
        "trains on {} would ignore call {} in {}, next to its origin: the line has sector \
         {sector} in the origin and another one there",
        line_names(survey, lines),
        call.reference,
        found.cells(&cells),
    );
    let help =
        "give the line one sector in both cells, or put a cell between them where it has none";
    found.add("deaf-neighbour", Subject::Call(index), cells, message, help);
}

/// Where origins share an area, a call back to any one of them will do.
pub fn one_way_alert(survey: &Survey<'_>, index: CallIndex, call: &Call, found: &mut Found<'_>) {
    let origins = &survey.starts[index];
    if !origins
        .iter()
        .any(|&origin| survey.cells[origin].is_mapped())
    {
        return;
    }
    let sector = own_sector(call);
    let mut reaches_back = FxHashMap::default();
    let mut cells = survey.areas[index].clone();
    cells.retain(|&cell| {
        let there = &survey.cells[cell];
        // There the digit may be another line's, whose call need not come back.
        let reused = sector.is_some() && !there.line_sectors.is_empty();
        let back = there.answer(call.group, sector.unwrap_or(Sector::DEFAULT));
        let back = back.filter(|&back| back != index && there.is_mapped() && !reused);
        back.is_some_and(|back| {
            !*reaches_back
                .entry(back)
                .or_insert_with(|| meet(origins, &survey.areas[back]))
        })
    });
    if cells.is_empty() {
        return;
    }
    let (from, to) = (found.cells(origins), found.cells(&cells));
    let message = format!(
        "call {} from {from} alerts {to}, but not the reverse: a train is stopped for danger in \
         one direction only",
        call.reference
    );
    let help = format!("add {from} to the call from {to}, or make this area smaller");
    found.add("one-way-alert", Subject::Call(index), cells, message, help);
}

pub fn line_names(survey: &Survey<'_>, lines: Vec<Line>) -> String {
    let lines = sorted(lines).into_iter();
    named("line", lines.map(|line| quoted(survey.line_names[line])))
}
