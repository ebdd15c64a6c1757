//! What may let a scenario pass by accident.

mod expectations;
mod journey;
mod routes;
mod sectors;

use super::map::Map;
use crate::{
    scenario::Scenario,
    trace::{Run, Warning},
};

/// All but those about events without effect, which only a run under way can tell.
pub fn of(map: &Map<'_>, scenario: &Scenario, run: &Run) -> Vec<Warning> {
    let journeys = journey::all(map, scenario, run.ended_ms);
    let mut warnings = routes::warnings(map, &journeys, run.ended_ms);
    warnings.extend(
        journeys
            .iter()
            .flat_map(|it| sectors::warnings(map, scenario, it)),
    );
    warnings.extend(expectations::warnings(map, scenario, &journeys, run));
    warnings
}
