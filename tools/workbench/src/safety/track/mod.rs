//! Checks that follow the track. Each is silent where cells have no `neighbours`
//! or no `lines`.

mod cover;
mod lines;
mod shape;

use super::{Found, survey::Survey};

pub(super) fn check(survey: &Survey<'_>, found: &mut Found<'_>) {
    for (index, call) in survey.emergency_calls() {
        cover::neighbour_not_alerted(survey, index, call, found);
        cover::deaf_neighbour(survey, index, call, found);
        cover::one_way_alert(survey, index, call, found);
        shape::holes_and_size(survey, index, call, found);
        lines::not_narrower(survey, index, call, found);
    }
    for cell in 0..survey.cells.len() {
        lines::collision(survey, cell, found);
    }
}
