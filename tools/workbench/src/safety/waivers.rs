//! `[[waive]]`: each silences the one finding that it names, or is stale.

use erec::{
    CellId, Service, Severity,
    unstable::{
        GUARD_CODES,
        datafill::{Datafill, Waiver},
        text::{closest, quoted},
    },
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{CODES, Hazard, Review, Subject, WHOLE, hazard::MISMATCH};
use crate::words::named;

/// A subject as a waiver writes it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Name {
    Call(Service, u32),
    Cell(CellId),
    Datafill,
}

/// What is wrong with a waiver, and the mend.
type Stale = (String, String);

/// `compared` tells whether other networks' datafills were at hand.
pub(super) fn apply(datafill: &Datafill, mut found: Vec<Hazard>, compared: bool) -> Review {
    let name = |subject| match subject {
        Subject::Cell(cell) => Name::Cell(datafill.cells[cell].id),
        Subject::Datafill(_) => Name::Datafill,
        Subject::Call(call) => {
            let call = &datafill.calls[call];
            Name::Call(call.service, call.reference.value())
        }
    };
    let keys = found
        .iter()
        .zip(0..)
        .filter_map(|(hazard, index)| Some(((hazard.finding.code, name(hazard.subject?)), index)));
    let by_name: FxHashMap<(&str, Name), usize> = keys.collect();

    let mut chosen: FxHashMap<usize, &Waiver> = FxHashMap::default();
    for waiver in &datafill.waivers {
        let result = subject_of(datafill, waiver).and_then(|name| {
            let Some(&index) = by_name.get(&(&*waiver.code, name)) else {
                // The guard's findings are of a change, which one datafill does not show.
                let unproven =
                    (waiver.code == MISMATCH && !compared) || GUARD_CODES.contains(&&*waiver.code);
                return if unproven {
                    Ok(())
                } else {
                    Err(unmatched(waiver, name))
                };
            };
            if let Some(first) = chosen.get(&index) {
                let first = datafill.sources.locate(first.place);
                return Err((
                    format!("this finding is already waived at {first}"),
                    "remove one of the two".into(),
                ));
            }
            within_cells(datafill, waiver, &found[index])?;
            chosen.insert(index, waiver);
            Ok(())
        });
        if let Err((message, help)) = result {
            let sources = &datafill.sources;
            let stale = sources.finding(
                waiver.place,
                Severity::Warning,
                "stale-waiver",
                message,
                help,
            );
            found.push(stale.into());
        }
    }

    let mut review = Review::default();
    for (index, hazard) in found.into_iter().enumerate() {
        match chosen.get(&index) {
            Some(waiver) => review.waived.push((hazard, waiver.reason.clone())),
            None => review.hazards.push(hazard),
        }
    }
    super::sort(datafill, &mut review.hazards);
    review
}

fn subject_of(datafill: &Datafill, waiver: &Waiver) -> Result<Name, Stale> {
    let codes = [&CODES[..], &GUARD_CODES].concat();
    if !codes.contains(&&*waiver.code) {
        let help = match closest(&waiver.code, codes.iter().copied()) {
            Some(code) => format!("did you mean \"{code}\"?"),
            None => format!("the codes that can be waived are {}", codes.join(", ")),
        };
        return Err((
            format!("no safety finding has the code {}", quoted(&waiver.code)),
            help,
        ));
    }
    match (waiver.call, waiver.cell) {
        (Some(call), None) => Ok(Name::Call(waiver.service, call.value())),
        (None, Some(cell)) => Ok(Name::Cell(cell.seen_from(datafill.network.plmn))),
(None, None) if WHOLE.contains(&&*waiver.code) => Ok(Name::Datafill),
        _ => Err((
            "a waiver must name one finding, by its call or by its cell".into(),
            "give `call` for a finding that marks a [[call]], or `cell` for one that marks a [[cell]]".into(),
        )),
    }
}

fn unmatched(waiver: &Waiver, name: Name) -> Stale {
    let subject = match name {
        Name::Call(_, value) => format!(
            "call {value:0width$}",
            width = waiver.call.map_or(0, |call| call.digits() as usize)
        ),
        Name::Cell(cell) => format!("cell {cell}"),
        Name::Datafill => "the datafill".into(),
    };
    (
        format!(
            "{subject} has no {} finding, and this waiver would hide a later one",
            waiver.code
        ),
        "remove it, or name the call or cell that the finding marks".into(),
    )
}

fn within_cells(datafill: &Datafill, waiver: &Waiver, hazard: &Hazard) -> Result<(), Stale> {
    let Some(accepted) = &waiver.cells else {
        return Ok(());
    };
    let plmn = datafill.network.plmn;
    let accepted: FxHashSet<_> = accepted.iter().map(|id| id.seen_from(plmn)).collect();
    let cells = hazard.cells.iter().map(|&cell| datafill.cells[cell].id);
    let new: Vec<_> = cells.filter(|id| !accepted.contains(id)).collect();
    if new.is_empty() {
        return Ok(());
    }
    Err((
        format!(
            "the finding also concerns {}, which this waiver does not list",
            named("cell", new.iter())
        ),
        "mend the finding, or extend cells if the reason holds there too".into(),
    ))
}
