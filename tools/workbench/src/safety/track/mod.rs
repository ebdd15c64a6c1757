//! Checks that follow the track.

mod cover;
mod lines;
mod shape;

use erec_railway::Danger;

use super::{Found, survey::Survey};

pub(super) fn check(survey: &Survey<'_>, dangers: &[Danger], found: &mut Found<'_>) {
    cover::trains_at_risk(survey, dangers, found);
    for (index, call) in survey.emergencies() {
        cover::one_way_alert(survey, index, call, found);
        shape::holes_and_size(survey, index, call, found);
        lines::not_narrower(survey, index, call, found);
    }
    for cell in 0..survey.lines.len() {
        lines::collision(survey, cell, found);
        lines::none_shared(survey, cell, found);
        lines::left_out(survey, &survey.track().pieces, cell, found);
    }
}
