//! Whether an emergency call reaches those who can set the signals.

use erec::unstable::{
    datafill::{Call, CellIndex},
    text::quoted,
};
use erec_railway::{Cause, Danger};
use rustc_hash::FxHashMap;

use super::{
    Found, Subject,
    survey::{CallIndex, Survey, own_sector},
};
use crate::{
    sets::{sorted, without},
    words::named,
};

pub(super) fn check(survey: &Survey<'_>, dangers: &[Danger], found: &mut Found<'_>) {
    let mut unattended = FxHashMap::<_, Vec<_>>::default();
    for danger in dangers
        .iter()
        .filter(|danger| danger.cause == Cause::NoController)
    {
        let cell = survey.track().stretches[danger.train].cell;
        unattended.entry(danger.alarm.call).or_default().push(cell);
    }
    for (index, call) in survey.emergencies() {
        no_dispatcher(survey, index, call, found);
        missing_controller(
            survey,
            index,
            unattended.remove(&Some(index)).unwrap_or_default(),
            found,
        );
    }
}

fn no_dispatcher(survey: &Survey<'_>, index: CallIndex, call: &Call, found: &mut Found<'_>) {
    if !call.dispatchers.is_empty() {
        return;
    }
    let mut origins = survey.starts[index].clone();
    origins.retain(|&origin| survey.called(index, origin).is_empty());
    // Where only dispatchers start it, the one who does is in the call.
    let nobody_starts = call.origins.is_empty() && call.may_initiate.is_empty();
    // A relay's datafill may leave the list to the anchor's.
    let anchor = call
        .anchor
        .filter(|&msc| survey.datafill.mscs[msc].plmn != survey.datafill.network.plmn);
    if (nobody_starts || !origins.is_empty()) && anchor.is_none() {
        found.add(
            "no-dispatcher",
            Subject::Call(index),
            origins,
            format!(
                "emergency call {} calls no dispatcher: nobody who can set a signal to danger \
                 hears of it",
                call.reference
            ),
            "name the controllers of its track in dispatchers",
        );
    }
}

/// A sector calls its own line's controller only (O-3151 table 2), so for a
/// sector any one of the cell's will do. `unattended` are the cells with trains at risk
/// and no controller called.
fn missing_controller(
    survey: &Survey<'_>,
    index: CallIndex,
    unattended: Vec<CellIndex>,
    found: &mut Found<'_>,
) {
    let call = &survey.datafill.calls[index];
    let controllers = unattended
        .iter()
        .flat_map(|&cell| &survey.datafill.cells[cell].controllers);
    let (mut missing, mut origins) = (Vec::from_iter(controllers.copied()), unattended);
    for &origin in &survey.starts[index] {
        let controllers = &survey.datafill.cells[origin].controllers;
        if controllers.is_empty() {
            continue;
        }
        let uncalled = without(controllers, &survey.called(index, origin));
        let allowed = own_sector(call).map_or(0, |_| controllers.len() - 1);
        if uncalled.len() > allowed {
            origins.push(origin);
            missing.extend(uncalled);
        }
    }
    if origins.is_empty() {
        return;
    }
    let origins = sorted(origins);
    let names = sorted(missing).into_iter();
    let names = names.map(|one| quoted(&survey.datafill.dispatchers[one].name));
    let message = format!(
        "emergency call {} does not call {} of {}: trains may still be signalled toward the danger",
        call.reference,
        named("controller", names),
        found.cells(&origins),
    );
    let help = match own_sector(call) {
        Some(_) => "add the controller of this sector's line to dispatchers",
        None => {
            "add every controller of its origins to dispatchers, and one of each cell next to them"
        }
    };
    found.add(
        "missing-controller",
        Subject::Call(index),
        origins,
        message,
        help,
    );
}
