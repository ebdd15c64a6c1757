//! Whether an area is one piece of track, and no longer than it need be.

use std::collections::VecDeque;

use erec::unstable::datafill::{Call, CellIndex};
use rustc_hash::FxHashMap;

use crate::{
    safety::{
        Found, Subject,
        survey::{CallIndex, Survey},
    },
    sets::common,
};

/// O-3151 §5.1 j has one cell of cover. Short cells and fast trains need more.
const MAX_COVER: usize = 3;

pub fn holes_and_size(survey: &Survey<'_>, index: CallIndex, call: &Call, found: &mut Found<'_>) {
    let (origins, area) = (&survey.starts[index], &survey.areas[index]);
    // A cell whose track is not given could join any two others.
    let mapped = |cell: &CellIndex| survey.is_mapped(*cell);
    if !area.iter().chain(origins).all(mapped) {
        return;
    }
    let from = if origins.is_empty() {
        &call.cells[..1]
    } else {
        origins
    };
    let steps = steps_within(survey, area, from);
    let cells_where = |holds: fn(Option<&usize>) -> bool| {
        Vec::from_iter(area.iter().copied().filter(|cell| holds(steps.get(cell))))
    };

    let cut_off = cells_where(|steps| steps.is_none());
    if !cut_off.is_empty() {
        let message = format!(
            "the area of call {} has a hole: no chain of its cells leads to {}, and trains in \
             between are not stopped",
            call.reference,
            found.cells(&cut_off),
        );
        let help = "add the cells in between, or take out a cell that is listed by mistake";
        found.add(
            "area-has-hole",
            Subject::Call(index),
            cut_off,
            message,
            help,
        );
    }
    let far = cells_where(|steps| steps.is_some_and(|&steps| steps > MAX_COVER));
    if !far.is_empty() && !origins.is_empty() {
        let message = format!(
            "call {} reaches {}, more than {MAX_COVER} cells from any origin: trains far from \
             the danger are stopped",
            call.reference,
            found.cells(&far),
        );
        let help = "take out the cells that no braking distance calls for";
        found.add("outsized-area", Subject::Call(index), far, message, help);
    }
}

/// How far each cell of `area` is from the nearest of `from`, without leaving it.
fn steps_within(
    survey: &Survey<'_>,
    area: &[CellIndex],
    from: &[CellIndex],
) -> FxHashMap<CellIndex, usize> {
    let mut queue: VecDeque<_> = from.iter().map(|&cell| (cell, 0)).collect();
    let mut steps: FxHashMap<_, _> = queue.iter().copied().collect();
    while let Some((cell, far)) = queue.pop_front() {
        for next in common(survey.neighbours(cell), area) {
            steps.entry(next).or_insert_with(|| {
                queue.push_back((next, far + 1));
                far + 1
            });
        }
    }
    steps
}
