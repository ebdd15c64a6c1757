//! The trains at risk that were safe before, and are no longer.

use std::{collections::BTreeMap, sync::Arc};

use erec::{CellId, GroupId, Service, unstable::text::quoted};
use erec_railway::{Cause, Danger, StretchIndex, dialled};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Attribute, CallChange, Cells, Delta, Effect, side::Side};
use crate::sets::sorted;

/// A stretch, under a name that both datafills have.
type Spot<'a> = (CellId, &'a str);

impl Side<'_> {
    fn spot(&self, stretch: StretchIndex) -> Spot<'_> {
        let track = &self.railway.track;
        (
            self.ids[track.stretches[stretch].cell],
            track.line_of(stretch),
        )
    }

    /// The digit is left out: it may change while the danger stays.
    fn key(&self, danger: &Danger) -> (Spot<'_>, GroupId, bool, Spot<'_>, bool) {
        let Danger {
            alarm,
            train,
            cause,
        } = *danger;
        (
            self.spot(alarm.stretch),
            alarm.group,
            alarm.digit.get() == 0,
            self.spot(train),
            cause == Cause::NoController,
        )
    }
}

/// The dangers of `new`, also to the trains that only `old`'s track has at risk: an edit that
/// hides a line or a junction does not make its trains safe.
fn on_both_tracks(old: &Side<'_>, new: &Side<'_>) -> Vec<Danger> {
    let (before, after) = (&old.railway.track, &new.railway.track);
    let by_name: FxHashMap<_, _> = (0..after.stretches.len())
        .map(|one| (new.spot(one), one))
        .collect();
    // Where a line has lost its name in a cell, any of the cell's new names may be it.
    let known: FxHashSet<_> = (0..before.stretches.len())
        .map(|one| old.spot(one))
        .collect();
    let in_cell = |stretch| {
        new.cells
            .get(&old.spot(stretch).0)
            .map_or(0..0, |&cell| after.in_cell(cell))
    };
    let successors = |stretch| {
        let renamed = || {
            in_cell(stretch)
                .filter(|&one| !known.contains(&new.spot(one)))
                .collect()
        };
        by_name
            .get(&old.spot(stretch))
            .map_or_else(renamed, |&same| vec![same])
    };
    let successors: Vec<Vec<_>> = (0..before.stretches.len()).map(successors).collect();
    let mut hidden = vec![Vec::new(); after.stretches.len()];
    for (stretch, callers) in successors.iter().enumerate() {
        // A name that has become several says nothing of any one of them.
        if let [caller] = callers[..] {
            for train in before.at_risk(stretch) {
                match successors[train][..] {
                    [same] => hidden[caller].push(same),
                    // Its line is no longer listed there, so it gets what the cell's other trains have.
                    [] => hidden[caller].extend(in_cell(train)),
                    _ => {}
                }
            }
        }
    }
    let dangers = hidden
        .into_iter()
        .enumerate()
        .flat_map(|(stretch, hidden)| {
            let at_risk = sorted(after.at_risk(stretch).into_iter().chain(hidden));
            new.railway.dangers_from(stretch, at_risk)
        });
    dangers.collect()
}

/// A loss for each number in each cell that newly fails a train, unless `known` has one already.
pub fn compare(old: &Side<'_>, new: &Side<'_>, known: &[CallChange]) -> Vec<CallChange> {
    let before: FxHashSet<_> = old
        .railway
        .dangers()
        .map(|danger| old.key(&danger))
        .collect();
    let mut told = FxHashSet::default();
    for change in known
        .iter()
        .filter(|it| it.delta.effect == Effect::Loss && it.delta.emergency && it.callers.is_empty())
    {
        for &cell in &change.origins {
            told.extend(change.dialled.iter().map(|&number| (cell, number)));
        }
    }
    let mut by_start = BTreeMap::<_, Vec<_>>::new();
    for danger in on_both_tracks(old, new) {
        let start = (
            new.spot(danger.alarm.stretch).0,
            dialled(danger.alarm.group, danger.alarm.digit),
        );
        // A new cell to which no track is known to lead is a setting until it has calls.
        let cell = new.railway.track.stretches[danger.train].cell;
        let is_apart = !old.cells.contains_key(&new.ids[cell])
            && new.railway.track.neighbours[cell].is_empty();
        let is_known = before.contains(&new.key(&danger)) || told.contains(&start);
        if !(is_known || (is_apart && danger.cause == Cause::NoCall)) {
            by_start.entry(start).or_default().push(danger);
        }
    }
    let changes = by_start.into_iter().map(|((cell, number), dangers)| {
        let alarm = dangers[0].alarm;
        let reference = |side: &Side<'_>| {
            let call =
                side.railway
                    .calls
                    .answer(*side.cells.get(&cell)?, alarm.group, alarm.digit)?;
            Some(side.datafill.calls[call].reference)
        };
        let trains = sorted(dangers.iter().map(|danger| describe(new, danger)));
        let delta = Delta {
            effect: Effect::Loss,
            emergency: true,
            old: reference(old),
            new: reference(new),
            cells_lost: Cells::default(),
            cells_gained: Cells::default(),
            dispatchers_lost: Vec::new(),
            dispatchers_gained: Vec::new(),
            attributes: vec![Attribute {
                key: "endangered",
                old: None,
                new: Some(trains.join(", ")),
            }],
        };
        CallChange {
            service: Service::Vgcs,
            origins: vec![cell],
            dialled: vec![number],
            callers: Vec::new(),
            by_dispatcher: false,
            by_other_msc: false,
            delta: Arc::new(delta),
        }
    });
    changes.collect()
}

fn describe(side: &Side<'_>, danger: &Danger) -> String {
    let (cell, line) = side.spot(danger.train);
    let why = match danger.cause {
        Cause::NoCall => "no call",
        Cause::OutsideArea => "outside the area",
        Cause::Deaf => "another sector",
        Cause::NoController => "no controller called",
    };
    format!("line {} in cell {cell} ({why})", quoted(line))
}
