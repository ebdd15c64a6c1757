//! Routes that the track does not allow.

use erec::unstable::text::quoted;
use erec_railway::{Lack, Stray, Track};

use super::journey::{Journey, Stop};
use crate::{trace::Warning, world::map::Map};

const OFF_TRACK: &str = "off-track";

pub fn warnings(map: &Map<'_>, journeys: &[Journey<'_>], end: u64) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let has_retired_cells = !map.datafill.network.retired_cells.is_empty();
    for journey in journeys {
        // The survey takes time, and most trains that stand do not need it.
        if journey.stops.len() > 1 || has_retired_cells {
            follow(map, map.track(), journey, &mut warnings);
        }
        if journey
            .train
            .route
            .first()
            .is_some_and(|leg| leg.at_ms > end)
        {
            let does = "never sets off: the run ends first; set a later until".into();
            warnings.push(journey.warn(&journey.stops[0], "no-effect", does));
        }
    }
    let first_move = journeys
        .iter()
        .find_map(|it| Some((it, it.stops.iter().find(|to| to.cell != it.stops[0].cell)?)));
    if let Some((journey, to)) =
        first_move.filter(|it| map.track().lacks(Lack::AnyNeighbours, it.1.cell))
    {
        let does = "moves, but no route can be checked: the datafill gives no cell its neighbours";
        warnings.push(journey.warn(to, "track-unknown", does.into()));
    }
    warnings
}

fn follow(map: &Map<'_>, track: &Track, journey: &Journey<'_>, warnings: &mut Vec<Warning>) {
    let start = &journey.stops[0];
    if track.in_cell(start.cell).is_empty() {
        let does = format!("starts in cell {}, which is retired", map.id(start.cell));
        warnings.push(journey.warn(start, OFF_TRACK, does));
    }
    let (mut on, mut entered) = (track.places(start.cell, start.line), None);
    for (from, to) in journey.stops.iter().zip(&journey.stops[1..]) {
        if to.cell != from.cell && entered.replace(to.at_ms) == Some(to.at_ms) {
            let does = format!("passes through cell {} in no time", map.id(from.cell));
            warnings.push(journey.warn(to, OFF_TRACK, does));
        }
        on = track
            .run_on((from.cell, &on), to.cell, to.line)
            .unwrap_or_else(|stray| {
                // One warning is enough for a run of cells beside its line.
                if stray != Stray::OffLine || !on.is_empty() {
                    warnings.push(journey.warn(to, OFF_TRACK, describe(map, stray, from, to)));
                }
                track.places(to.cell, to.line)
            });
    }
}

fn describe(map: &Map<'_>, stray: Stray, from: &Stop<'_>, to: &Stop<'_>) -> String {
    let (here, there) = (map.id(from.cell), map.id(to.cell));
    let [old, new] = [from, to].map(|it| it.line.map(quoted));
    match (stray, old, new) {
        (Stray::Retired, ..) => format!("enters cell {there}, which is retired"),
        (Stray::NotNeighbours, ..) => {
            format!("jumps from cell {here} to {there}, which is not its neighbour")
        }
        (Stray::OffLine, _, Some(line)) => {
            format!("enters cell {there}, which is not on its line {line}")
        }
        (Stray::NoJunction, Some(old), Some(new)) => format!(
            "changes from line {old} to {new} in cell {there}, where no junction leads it there"
        ),
        _ => format!("runs from cell {here} to {there}, but no line or junction leads it there"),
    }
}
