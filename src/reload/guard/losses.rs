//! What an emergency call loses while it still works.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt,
};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    area::Area,
    datafill::keys::needed_of_radios,
    datafill::{Finding, Severity},
    ids::{CallReference, CellId, Digits},
    reload::words::first_few,
    table::Notes,
};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Loss {
    Cell(CellId),
    /// It is still in the area, but no longer this MSC's to set up.
    OwnCell(CellId),
    /// It names no BSC any more, or one that has lost its address, so the host cannot tell where to set it up.
    Bsc(CellId),
    Origin(CellId),
    Dispatcher(String, Digits),
    Relay(String),
    RightToEnd(Digits),
    /// Anything else, in words.
    Other(&'static str),
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cell(cell) => write!(f, "cell {cell}"),
            Self::OwnCell(cell) => write!(f, "cell {cell} to another MSC"),
            Self::Bsc(cell) => write!(f, "the BSC of cell {cell}"),
            Self::Origin(cell) => write!(f, "its origin {cell}"),
            Self::Dispatcher(name, number) => write!(f, "dispatcher {name} ({number})"),
            Self::Relay(name) => write!(f, "relay {name}"),
            Self::RightToEnd(number) => write!(f, "the right of {number} to end it"),
            Self::Other(what) => f.write_str(what),
        }
    }
}

#[derive(Default)]
pub(super) struct Losses {
    /// By the reference that the call has today.
    of_calls: BTreeMap<CallReference, BTreeSet<Loss>>,
    /// The numbers whose own entry has gone, and which fall back.
    pub sectors: BTreeSet<(CellId, u32)>,
    /// The cells that a BSC could no longer name by their CI alone.
    pub ambiguous: BTreeSet<CellId>,
}

impl Losses {
    pub(super) fn add(&mut self, area: &Area, loss: Loss) {
        self.of_calls
            .entry(area.reference)
            .or_default()
            .insert(loss);
    }

    /// Notes what `old` has and `new` has not.
    pub(super) fn compare(&mut self, old: &Area, new: &Area) {
        /// Each with whether it names its BSC, and whether that has an address.
        fn own_cells(area: &Area) -> impl Iterator<Item = (CellId, (bool, bool))> {
            area.own_cells().flat_map(|bsc| {
                bsc.cells()
                    .iter()
                    .map(move |&cell| (cell, (bsc.name().is_some(), bsc.address().is_some())))
            })
        }
        if old.cells() != new.cells() || !own_cells(old).eq(own_cells(new)) {
            let (all, own): (FxHashSet<_>, FxHashMap<_, _>) = (
                new.cells().iter().copied().collect(),
                own_cells(new).collect(),
            );
            for &cell in old.cells().iter().filter(|cell| !all.contains(cell)) {
                self.add(old, Loss::Cell(cell));
            }
            for (cell, had_bsc) in own_cells(old).filter(|(cell, _)| all.contains(cell)) {
                match own.get(&cell) {
                    None => self.add(old, Loss::OwnCell(cell)),
                    Some(&has_bsc) if has_bsc < had_bsc => self.add(old, Loss::Bsc(cell)),
                    Some(_) => {}
                }
            }
        }
        let (before, after) = (old.dispatchers().iter(), new.dispatchers().iter());
        for one in missing(before, after, |one| one.number()) {
            self.add(old, Loss::Dispatcher(one.name().into(), one.number()));
        }
        // Where the anchor has moved, its own datafill names the relays.
        for relay in old.relays().iter().filter(|_| new.anchor().is_none()) {
            if !new.relays().iter().any(|kept| kept.is(relay)) {
                self.add(old, Loss::Relay(relay.name().into()));
            }
        }
        let [before, after] = [old, new].map(|area| area.rights.may_terminate.iter().copied());
        for number in missing(before, after, |&number| number) {
            if !was_dropped(number, old, new) {
                self.add(old, Loss::RightToEnd(number));
            }
        }
        let silence = |area: &Area| area.no_activity_s().unwrap_or(u32::MAX);
        let anchor_moves = old
            .anchor()
            .zip(new.anchor())
            .is_some_and(|(old, new)| !old.is(new));
        for (lost, what) in [
            (new.priority() < old.priority(), "priority"),
            (
                needed_of_radios(new.channel) != needed_of_radios(old.channel),
                "its codec, cipher or key, which every radio must have",
            ),
            (silence(new) < silence(old), "time before silence ends it"),
            (
                old.frmcs_group()
                    .is_some_and(|group| new.frmcs_group() != Some(group)),
                "its FRMCS group",
            ),
            (
                anchor_moves || old.anchor().is_some() != new.anchor().is_some(),
                "its anchor",
            ),
        ] {
            if lost {
                self.add(old, Loss::Other(what));
            }
        }
    }

    pub(super) fn findings(&self, notes: &Notes) -> Vec<Finding> {
        let sectors = self
            .sectors
            .iter()
            .map(|(cell, dialled)| format!("{dialled} in cell {cell}"));
        let calls = (self.of_calls.iter())
            .map(|(call, losses)| format!("{call} loses {}", first_few(losses, ", ")));
        let cells = (self.ambiguous.iter())
            .map(|cell| format!("cell {cell} can no longer be named by its CI alone"));
        let warning = |code, what: &str, list: String| {
            let help = "if that is not meant, see whether a file is cut short or missing";
            let message = format!("emergency calls {what}: {list}");
            (!list.is_empty())
                .then(|| Finding::of_file(&notes.name, Severity::Warning, code, &message, help))
        };
        let fall_back = "have lost their sector's entry, and now fall back";
        [
            warning("sector-lost", fall_back, first_few(sectors, ", ")),
            warning(
                "emergency-loss",
                "reach less than they did",
                first_few(cells.chain(calls), "; "),
            ),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}

/// Those of `old` whose number `new` has not. Nearly always the lists are the same.
pub(super) fn missing<T, I: Iterator<Item = T> + Clone>(
    old: I,
    new: I,
    number: impl Fn(&T) -> Digits,
) -> Vec<T> {
    let numbers = |list: &I| list.clone().map(|item| number(&item));
    if numbers(&old).eq(numbers(&new)) {
        return Vec::new();
    }
    let kept: FxHashSet<_> = numbers(&new).collect();
    old.filter(|item| !kept.contains(&number(item))).collect()
}

/// Whether a dispatcher has been taken off the call altogether. His rights go with him, since by
/// default they follow `dispatchers`, and that is one loss. A dispatcher abroad has two numbers.
pub(super) fn was_dropped(number: Digits, old: &Area, new: &Area) -> bool {
    let dialled = old.rights.first_form(number);
    old.calls(dialled) && !new.calls(dialled)
}
