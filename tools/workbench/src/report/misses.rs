//! The railway model's dangers, packed by the call that leaves the trains running.

use erec::{GroupId, Sector};
use erec_railway::{Alarm, CallIndex, Cause, Railway, StretchIndex};
use serde::Serialize;

use super::track::junctions;

/// What one call fails to do for callers on the lines of one junction, or on a line by itself.
#[derive(Serialize)]
pub(super) struct Miss {
    callers: Vec<StretchIndex>,
    group: GroupId,
    /// One of the digits that give the call.
    digit: Sector,
    call: Option<CallIndex>,
    /// The trains, by cause.
    trains: Vec<(&'static str, Vec<StretchIndex>)>,
}

/// The callers of one junction put the same trains at risk, so those are listed once for each call.
pub(super) fn misses(railway: &Railway<'_>) -> Vec<Miss> {
    let mut misses = Vec::new();
    for joined in junctions(&railway.track) {
        let at_risk = railway.track.at_risk(joined[0]);
        let mut alarms = Vec::from_iter(joined.iter().flat_map(|&one| railway.alarms(one)));
        let key = |alarm: &Alarm| (alarm.group.get(), alarm.call);
        alarms.sort_by_key(key);
        for same in alarms.chunk_by(|a, b| key(a) == key(b)) {
            let mut dangers = railway.dangers_to(same[0], &at_risk);
            if dangers.is_empty() {
                continue;
            }
            dangers.sort_by_key(|danger| danger.cause);
            let by_cause = dangers.chunk_by(|a, b| a.cause == b.cause);
            misses.push(Miss {
                callers: same.iter().map(|alarm| alarm.stretch).collect(),
                group: same[0].group,
                digit: same[0].digit,
                call: same[0].call,
                trains: by_cause
                    .map(|all| (name(all[0].cause), all.iter().map(|it| it.train).collect()))
                    .collect(),
            });
        }
    }
    misses
}

fn name(cause: Cause) -> &'static str {
    match cause {
        Cause::NoCall => "no_call",
        Cause::OutsideArea => "outside_area",
        Cause::Deaf => "deaf",
        Cause::NoController => "no_controller",
    }
}
