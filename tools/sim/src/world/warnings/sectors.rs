//! Trains that do not have the sectors that their file or their line suggests.

use erec::unstable::text::quoted;

use super::journey::{Journey, Stop};
use crate::{
    scenario::{Action, Scenario},
    trace::{Sectors, Warning},
    world::map::Map,
};

pub fn warnings(map: &Map<'_>, scenario: &Scenario, journey: &Journey<'_>) -> Vec<Warning> {
    let erec = |stop: &Stop<'_>| scenario.erec(map.plmn(stop.cell));
    // Each stop on a line in a network with eREC, with the line's name and its sectors if they are known.
    let on_line = Vec::from_iter(journey.stops.iter().filter_map(|stop| {
        let line = erec(stop).and(stop.line)?;
        Some((stop, line, map.line_sectors(stop.cell, line)))
    }));
    let (start, mut warnings) = (&journey.stops[0], Vec::new());
    let Some(given) = journey.train.sectors else {
        let has_sectors = on_line
            .iter()
            .any(|it| it.2.is_none_or(|it| !it.is_empty()));
        let does = "has a legacy radio, which joins every call whatever its line; add sectors = [], or leave out line";
        return Vec::from_iter(
            has_sectors.then(|| journey.warn(start, "sectors-unused", does.into())),
        );
    };
    let of_line = start
        .line
        .and_then(|line| map.line_sectors(start.cell, line));
    let instead = match (erec(start), of_line) {
        _ if given.is_empty() => None,
        (None, _) => Some("in REC Mode, as its network has no eREC".into()),
        (_, Some(own)) if own != given => {
            Some(format!("with its line's sectors ({})", Sectors(own)))
        }
        _ => None,
    };
    warnings.extend(instead.map(|instead| {
        let does = format!(
            "starts {instead}, and not with {}; write sectors = []",
            Sectors(given)
        );
        journey.warn(start, "sectors-unused", does)
    }));
    if let Some((stop, line, _)) = on_line.iter().find(|it| it.2.is_none()) {
        let does = format!(
            "cannot be told its sectors in cell {}, which has no line_sectors for line {}",
            map.id(stop.cell),
            quoted(line)
        );
        warnings.push(journey.warn(stop, "sectors-unknown", does));
    }
    let every_ms = scenario.settings.report_every_ms.into();
    let outlasts = |stop: &Stop<'_>| {
        erec(stop).is_some_and(|it| {
            it.update_methods.ussd && it.position_validity.as_millis() <= every_ms
        })
    };
    if let Some((stop, ..)) = on_line.iter().find(|it| outlasts(it.0)) {
        let does =
            "loses its sectors between reports: report_every_s is not below position_validity_s";
        warnings.push(journey.warn(stop, "sectors-unknown", does.into()));
    }
    let is_updated = journey.does(u64::MAX, |it| {
        matches!(it, Action::Hmi(_) | Action::Balise(_))
    });
    let untold = on_line.iter().find(|(stop, _, own)| {
        *own != of_line && erec(stop).is_some_and(|it| !it.update_methods.ussd)
    });
    if let Some((stop, ..)) = untold.filter(|_| !is_updated) {
        let does = format!(
            r#"is not told its sectors in cell {}: update_methods lacks "ussd", and it has no hmi or balise event"#,
            map.id(stop.cell)
        );
        warnings.push(journey.warn(stop, "sectors-unknown", does));
    }
    warnings
}
