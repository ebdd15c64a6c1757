//! What a reload should do, worked out from two registers' answers and nothing else.
//!
//! | An emergency call that works today would | The reload |
//! |---|---|
//! | Be refused, for a mobile, a dispatcher, a relay or the anchor | is refused |
//! | Miss its origin or every dispatcher, or newly go to an MSC without an address | is refused |
//! | Lose anything else, or its cell's CI become ambiguous | is warned of |

use std::{collections::BTreeSet, rc::Rc};

use erec::{CellId, Matched};

use super::answers::{Answers, Dialler, Heard, Msc, Reference};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Silent,
    Warned,
    Refused,
}

/// Each way in which some caller is worse off.
#[derive(Debug, Default)]
pub struct Reasons(pub BTreeSet<(Verdict, &'static str)>);

impl Reasons {
    pub fn verdict(&self) -> Verdict {
        self.0
            .last()
            .map_or(Verdict::Silent, |&(verdict, _)| verdict)
    }

    fn refuse(&mut self, holds: bool, why: &'static str) {
        self.0.extend(holds.then_some((Verdict::Refused, why)));
    }

    fn warn(&mut self, holds: bool, why: &'static str) {
        self.0.extend(holds.then_some((Verdict::Warned, why)));
    }
}

/// `listed` are the cells that the new datafill has as retired, and the old one has not.
pub fn judge(old: &Answers, new: &Answers, listed: &[CellId]) -> Reasons {
    let mut found = Reasons::default();
    let retires = |cell| {
        let mut here = new.mobiles.iter().filter(|one| one.cell == cell);
        listed.contains(&cell) && here.all(|one| one.answer.is_none())
    };
    let (mut compared, mut reached) = (BTreeSet::new(), BTreeSet::new());
    for (before, after) in old.mobiles.iter().zip(&new.mobiles) {
        let Some((was, step)) = &before.answer else {
            continue;
        };
        let own_step = if before.dialled < 1000 {
            Matched::Default
        } else {
            Matched::Sector
        };
        let falls_back = *step == own_step
            && after
                .answer
                .as_ref()
                .is_some_and(|(_, step)| *step != own_step);
        found.warn(falls_back, "sector");
        let is = after.answer.as_ref().map(|(is, _)| is);
        if !compared.insert((before.cell, Rc::as_ptr(was), is.map(Rc::as_ptr))) {
            continue;
        }
        reached.insert(was.reference);
        match is {
            Some(is) => compare(&mut found, (old, was), (new, is), Some(before.cell)),
            None if retires(before.cell) => found.warn(true, "retirement"),
            None => found.refuse(true, "mobile refused"),
        }
    }
    found.warn(!old.by_ci.is_subset(&new.by_ci), "CI");

    for (value, before) in &old.references {
        let after = &new.references[value];
        for (dialler, was) in &before.accepted {
            match after.accepted.get(dialler) {
                Some(is) => compare(&mut found, (old, was), (new, is), None),
                None => refused(
                    &mut found,
                    *dialler,
                    (before, after),
                    reached.contains(value),
                ),
            }
        }
    }
    found
}

fn refused(
    found: &mut Reasons,
    dialler: Dialler,
    (before, after): (&Reference, &Reference),
    has_mobiles: bool,
) {
    match dialler {
        Dialler::Dispatcher(.., prefix) | Dialler::Relay(prefix)
            if before.trusted.contains(&prefix) => {}
        Dialler::Anchor => found.refuse(true, "anchor refused"),
        Dialler::Relay(_) => found.refuse(true, "relay refused"),
        Dialler::Dispatcher(number, ..) => {
            let calls = |one: &Reference| {
                one.entry
                    .as_ref()
                    .is_some_and(|entry| entry.dispatchers.contains(number))
            };
            match &after.entry {
                // He can dial what its mobiles get in its place.
                None if has_mobiles => found.warn(true, "reference"),
                Some(entry) if calls(before) && entry.dispatchers.is_empty() => {
                    found.refuse(true, "no dispatcher")
                }
                Some(_) if calls(before) && !calls(after) => found.warn(true, "dispatcher"),
                _ => found.refuse(true, "dispatcher refused"),
            }
        }
    }
}

/// A call that is accepted before and after.
fn compare(
    found: &mut Reasons,
    (old, was): (&Answers, &Heard),
    (new, is): (&Answers, &Heard),
    origin: Option<CellId>,
) {
    let hears = |call: &Heard| origin.is_some_and(|cell| call.cells.contains(&cell));
    found.refuse(hears(was) && !hears(is), "origin");
    // A relay may leave the dispatchers to the anchor.
    let names_some = |call: &Heard| !call.dispatchers.is_empty();
    let calls_some = |call: &Heard| names_some(call) || call.anchor.is_some();
    found.refuse(
        (names_some(was) && !names_some(is)) || (calls_some(was) && !calls_some(is)),
        "no dispatcher",
    );
    let mscs = |call: &Heard| Vec::from_iter(call.anchor.iter().chain(&call.relays).cloned());
    let is_new = |msc: &Msc| msc.1.is_none() && !mscs(was).contains(msc);
    found.refuse(mscs(is).iter().any(is_new), "no address");

    found.warn(!was.cells.is_subset(&is.cells), "cell");
    for (cell, &had_bsc) in &was.own_cells {
        found.warn(
            is.cells.contains(cell) && !is.own_cells.contains_key(cell),
            "own cell",
        );
        found.warn(had_bsc && is.own_cells.get(cell) == Some(&false), "BSC");
    }
    found.warn(!was.dispatchers.is_subset(&is.dispatchers), "dispatcher");
    let route = |(name, address): &Msc| address.clone().unwrap_or(name.clone());
    let relays = |call: &Heard| BTreeSet::from_iter(call.relays.iter().map(route));
    found.warn(!relays(was).is_subset(&relays(is)), "relay");
    found.warn(
        was.anchor.as_ref().map(route) != is.anchor.as_ref().map(route),
        "anchor",
    );
    let (before, after) = (
        &old.references[&was.reference],
        &new.references[&is.reference],
    );
    found.warn(!before.enders.is_subset(&after.enders), "right to end");
    found.warn(is.priority < was.priority, "priority");
    let silence = |call: &Heard| call.no_activity_s.unwrap_or(u32::MAX);
    found.warn(silence(is) < silence(was), "silence");
    found.warn(
        was.frmcs_group.is_some() && is.frmcs_group != was.frmcs_group,
        "FRMCS group",
    );
    // O-3151 §5.1, note 3: trains take the last digit of any area for a sector.
    let digit = |call: &Heard| call.reference / 1000 % 10;
    found.warn(![0, digit(was)].contains(&digit(is)), "last digit");
}
