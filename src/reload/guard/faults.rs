//! What is wrong with an emergency call whatever the track: the guard refuses to bring such a
//! fault in, and a register that opens with one says so.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::waivers::Waivers;
use crate::{
    area::{Area, Msc},
    datafill::{Finding, Severity},
    ids::{CallReference, CellId, EmergencyNumber},
    reload::words::first_few,
    table::{Notes, Tables},
};

/// Codes that only the guard gives, and that a `[[waive]]` may name.
pub const GUARD_CODES: [&str; 2] = [Kind::Refused.code(), Kind::NoAddress.code()];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Refused,
    OutsideArea,
    NoDispatcher,
    NoAddress,
}

impl Kind {
    pub(super) const fn code(self) -> &'static str {
        match self {
            Self::Refused => "call-refused",
            Self::OutsideArea => "origin-outside-area",
            Self::NoDispatcher => "no-dispatcher",
            Self::NoAddress => "msc-without-address",
        }
    }

    /// What is wrong, and the mend.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Refused => (
                "that work today would be refused",
                "restore the entry, rule or right",
            ),
            Self::OutsideArea => (
                "do not reach the caller's own cell",
                "list the origin in `cells`",
            ),
            Self::NoDispatcher => (
                "call no dispatcher",
                "name the controllers in `dispatchers`",
            ),
            Self::NoAddress => (
                "go to an MSC that has no address",
                "check the MSC's name, or give it an [[msc]] with an address",
            ),
        }
    }
}

/// One fault of one call.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fault {
    pub kind: Kind,
    pub reference: CallReference,
    /// Whom it concerns, in words; empty for every caller.
    pub whom: String,
    /// The cell of origin, with its network named.
    pub cell: Option<CellId>,
}

/// The faults of `area`, for a caller in `cell` or for one who dials its reference.
pub(super) fn faults(tables: &Tables, area: &Area, cell: Option<CellId>) -> Vec<Fault> {
    let fault = |kind, whom, cell| Fault {
        kind,
        reference: area.reference,
        whom,
        cell,
    };
    let mut found = Vec::new();
    if cell.is_some_and(|cell| !area.has(tables.name_of(cell))) {
        found.push(fault(Kind::OutsideArea, String::new(), cell));
    }
    // A relay's datafill may leave the list to the anchor's.
    if area.dispatchers().is_empty() && area.anchor().is_none() {
        found.push(fault(Kind::NoDispatcher, String::new(), cell));
    }
    let mscs = area.anchor().into_iter().chain(area.relays());
    let name = |msc: &Msc| format!("to MSC {:?}", msc.name());
    found.extend(
        mscs.filter(|msc| msc.address().is_none())
            .map(|msc| fault(Kind::NoAddress, name(msc), cell)),
    );
    found
}

/// The faults that no waiver covers, by kind and by call.
#[derive(Default)]
pub(super) struct Faults(BTreeMap<Kind, BTreeMap<(CallReference, String), BTreeSet<CellId>>>);

impl Faults {
    /// `false` if it is waived.
    pub(super) fn add(&mut self, fault: Fault, waivers: &Waivers<'_>) -> bool {
        let stands = !waivers.accept(fault.kind, fault.reference, fault.cell);
        if stands {
            let calls = self.0.entry(fault.kind).or_default();
            calls
                .entry((fault.reference, fault.whom))
                .or_default()
                .extend(fault.cell);
        }
        stands
    }

    /// One finding for each kind.
    pub(super) fn findings(&self, notes: &Notes, severity: Severity) -> Vec<Finding> {
        let finding =
            |(&kind, calls): (&Kind, &BTreeMap<(CallReference, String), BTreeSet<CellId>>)| {
                let calls = calls.iter().map(|((reference, whom), cells)| {
                    let cells = first_few(cells.iter().map(|cell| cell.seen_from(notes.plmn)), " ");
                    let from = if cells.is_empty() {
                        cells
                    } else {
                        format!("from {cells}")
                    };
                    let words = [reference.to_string(), from, whom.clone()];
                    words
                        .into_iter()
                        .filter(|word| !word.is_empty())
                        .collect::<Vec<_>>()
                        .join(" ")
                });
                let (problem, mend) = kind.words();
                let message = format!("emergency calls {problem}: {}", first_few(calls, ", "));
                let help = match severity {
                    Severity::Error => format!("{mend}, waive the finding, or force the reload"),
                    Severity::Warning => format!("{mend}, or waive the finding"),
                };
                Finding::of_file(&notes.name, severity, kind.code(), &message, &help)
            };
        self.0.iter().map(finding).collect()
    }
}

/// A warning for each kind of fault that emergency calls have in `tables`.
pub(in crate::reload) fn faults_of(tables: &Tables) -> Vec<Finding> {
    let (mut found, waivers) = (Faults::default(), Waivers::all(tables.notes()));
    let mut reached = FxHashSet::default();
    for cell in tables.cells() {
        let numbers = EmergencyNumber::all().into_iter();
        let slots = numbers.filter_map(|number| tables.emergency(cell, number));
        let mut areas: Vec<_> = slots.map(|slot| &slot.area).collect();
        areas.sort_unstable_by_key(|area| area.address());
        areas.dedup_by_key(|area| area.address());
        for area in areas {
            reached.insert(area.key());
            for fault in faults(tables, area, Some(cell)) {
                found.add(fault, &waivers);
            }
        }
    }
    // Where no mobile starts a call, the dispatcher who does is in it.
    let others = tables
        .references()
        .iter()
        .filter(|key| !reached.contains(key));
    let others = others.filter_map(|&key| Some(&tables.direct(key)?.dispatcher.area));
    for area in others.filter(|area| area.is_emergency()) {
        for fault in faults(tables, area, None) {
            if fault.kind == Kind::NoAddress {
                found.add(fault, &waivers);
            }
        }
    }
    found.findings(tables.notes(), Severity::Warning)
}
