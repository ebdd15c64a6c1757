//! Whether a call reaches the trains in the next cell (O-3151 §5.1 j).

use std::collections::BTreeMap;

use erec::{Sector, unstable::datafill::Call};
use erec_railway::{Cause, Danger};
use rustc_hash::FxHashMap;

use crate::{
    safety::{
        Found, Subject,
        survey::{CallIndex, Survey, own_sector},
    },
    sets::{meet, sorted},
};

const NOT_ALERTED: &str = "neighbour-not-alerted";
const DEAF: &str = "deaf-neighbour";
const JUNCTION: &str = "junction-not-alerted";

/// One finding for each call and way in which it leaves trains at risk running.
pub fn trains_at_risk(survey: &Survey<'_>, dangers: &[Danger], found: &mut Found<'_>) {
    let stretches = &survey.track().stretches;
    let mut missed = BTreeMap::<_, Vec<_>>::new();
    for danger in dangers {
        let Some(call) = danger.alarm.call else {
            continue;
        };
        let (caller, train) = (&stretches[danger.alarm.stretch], &stretches[danger.train]);
        let is_selective = own_sector(&survey.datafill.calls[call]).is_some();
        let code = match danger.cause {
            // These are `origin-outside-area`, `deaf-train` and `missing-controller`.
            Cause::OutsideArea if caller.cell == train.cell => continue,
            Cause::Deaf if !is_selective => continue,
            Cause::NoCall | Cause::NoController => continue,
            _ if is_selective && caller.line != train.line => JUNCTION,
            Cause::OutsideArea => NOT_ALERTED,
            Cause::Deaf => DEAF,
        };
        missed.entry((call, code)).or_default().push(train);
    }
    for ((call, code), trains) in missed {
        let reference = survey.datafill.calls[call].reference;
        let cells = sorted(trains.iter().map(|train| train.cell));
        let (places, lines) = (
            found.cells(&cells),
            survey.line_names(trains.iter().map(|train| train.line)),
        );
        let (message, help) = match code {
            NOT_ALERTED => (
                format!("call {reference} does not reach {places}, next to its origin on {lines}: a train that approaches from there is not stopped"),
                format!("add {places} to its cells"),
            ),
            DEAF => (
                format!("trains on {lines} would ignore call {reference} in {places}, next to its origin: the line has another sector there"),
                "give the line one sector in both cells, or put a cell between them where it has none".into(),
            ),
            _ => (
                format!("call {reference} does not stop the trains on {lines} in {places}, whose track meets the caller's at a junction"),
                "give lines that meet one sector, or none, or list the caller's among theirs; and add their cells to the call".into(),
            ),
        };
        found.add(code, Subject::Call(call), cells, message, help);
    }
}

/// Where origins share an area, a call back to any one of them will do.
pub fn one_way_alert(survey: &Survey<'_>, index: CallIndex, call: &Call, found: &mut Found<'_>) {
    let origins = &survey.starts[index];
    let sector = own_sector(call);
    let mut reaches_back = FxHashMap::default();
    let mut cells = survey.areas[index].clone();
    cells.retain(|&cell| {
        // There the digit may be another line's, whose call need not come back.
        let reused = sector.is_some() && !survey.datafill.cells[cell].line_sectors.is_empty();
        let back = survey.answer(cell, call.group, sector.unwrap_or(Sector::DEFAULT));
        let back = back.filter(|&back| back != index && !reused && !origins.is_empty());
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
