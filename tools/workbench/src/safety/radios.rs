//! Whether radios take a call for what it is: its group, and its level.

use erec::{GroupId, Priority, Sector, Service, unstable::datafill::Call};
use rustc_hash::FxHashSet;

use super::{
    Found, Subject,
    survey::{CallIndex, Survey, dialled},
};
use erec_railway::SUBSCRIBED;

/// The drivers' group (EIRENE SRS §5.3).
pub(crate) const DRIVERS: u32 = 200;
/// The groups that radios are taken to have, whatever the datafill says.
const MANDATED: [u32; 3] = [DRIVERS, 299, 599];

pub(super) fn check(survey: &Survey<'_>, found: &mut Found<'_>) {
    let calls = &survey.datafill.calls;
    let groups = calls
        .iter()
        .map(|call| (call.service, call.group.get()))
        .collect();
    for (index, call) in calls.iter().enumerate() {
        misread(&groups, index, call, found);
        level(survey, index, call, found);
    }
}

/// A mobile takes the longest of its group IDs that ends the reference (TS 43.068 §9.1).
fn misread(
    groups: &FxHashSet<(Service, u32)>,
    index: CallIndex,
    call: &Call,
    found: &mut Found<'_>,
) {
    let (reference, own) = (call.reference, call.group.get());
    let mut endings = (1..=8).map(|digits| reference.value() % 10_u32.pow(digits));
    let is_taken = |&group: &u32| {
        let mandated = call.service == Service::Vgcs && MANDATED.contains(&group);
        group != own && (mandated || (group > own && groups.contains(&(call.service, group))))
    };
    let Some(other) = endings.find(is_taken) else {
        return;
    };
    let is_emergency = GroupId::new(other).is_ok_and(|other| other.is_emergency(call.service));
    let harm = match is_emergency {
        true => "an emergency call",
        false => "that group's call",
    };
    found.add(
        "misread-reference",
        Subject::Call(index),
        Vec::new(),
        format!("a cab radio reads reference {reference} as group {other}, not {own}, and takes it for {harm}"),
        "use 5 digits of area and 3 of group, as EIRENE does",
    );
}

fn level(survey: &Survey<'_>, index: CallIndex, call: &Call, found: &mut Found<'_>) {
    let is_emergency = call.group.is_emergency(call.service);
    if !is_emergency && (call.service, call.group.get()) != (Service::Vgcs, DRIVERS) {
        return;
    }
    let number = (
        call.service,
        dialled(call.group, call.sector.unwrap_or(Sector::DEFAULT)),
    );
    let answers = call.origins.iter().flat_map(|&origin| {
        SUBSCRIBED.map(|caller| survey.compiled.answer(origin, number, caller))
    });
    let answers = answers
        .flatten()
        .filter(|answer| answer.area.reference() == call.reference);
    // As rules leave it for subscribers. A relay's tables have no level above 0, so the entry counts too.
    let entry = (is_emergency || call.origins.is_empty()).then_some(call.priority);
    let mut levels = entry
        .into_iter()
        .chain(answers.map(|answer| answer.area.priority()));
    let (subject, reference) = (Subject::Call(index), call.reference);
    if is_emergency {
        if let Some(level) = levels.flatten().find(|&level| level > Priority::Level0) {
            found.add(
                "emergency-above-level-0",
                subject,
                Vec::new(),
                format!("emergency call {reference} runs at level {level}, which holds only inside its anchor MSC; radios expect level 0"),
                "leave its priority at 0, in the entry and in any rule",
            );
        }
    } else if let Some(level) = levels.find(|&level| level != Some(Priority::Level2)) {
        let level = level.map_or("no level".into(), |level| format!("level {level}"));
        found.add(
            "drivers-call-level",
            subject,
            Vec::new(),
            format!("the drivers' group call {reference} has {level}, where EIRENE gives it level 2, so it pre-empts the wrong calls"),
            "write priority = 2",
        );
    }
}
