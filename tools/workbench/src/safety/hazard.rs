//! Findings, their codes, and the list to which the checks add them.

use erec::{
    Finding, Severity,
    unstable::{
        datafill::{CellIndex, Datafill, Place},
        text::printable,
    },
};
use rustc_hash::FxHashMap;

use crate::{Unchecked, sets};

/// The code of every finding that a waiver can silence.
pub const CODES: [&str; 29] = [
    "deaf-train",
    "no-emergency-call",
    "no-default-sector",
    "default-narrower-than-sector",
    "origin-outside-area",
    "no-dispatcher",
    "misread-reference",
    "emergency-above-level-0",
    "drivers-call-level",
    "missing-controller",
    "neighbour-not-alerted",
    "deaf-neighbour",
    "junction-not-alerted",
    "no-shared-line",
    "line-has-gap",
    "placeholder-network",
    "placeholder-number",
    "similar-names",
    "stray-msc",
    "retired-cell-in-use",
    "area-has-hole",
    "outsized-area",
    "one-way-alert",
    "sector-collision",
    "sector-not-narrower",
    "no-anchor",
    "no-relay",
    "national-area-starts-with-9",
    MISMATCH,
];

/// The code that only a comparison with another network can give.
pub(super) const MISMATCH: &str = "shared-area-mismatch";

/// Those of the codes whose one finding is about the whole datafill.
pub(super) const WHOLE: [&str; 4] = [
    "placeholder-network",
    "placeholder-number",
    "similar-names",
    "stray-msc",
];

/// What a finding is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    /// The call with this index in [`Datafill::calls`].
    Call(usize),
    /// A cell.
    Cell(CellIndex),
    /// All that the datafill has of this kind. The first is written here.
    Datafill(Place),
}

/// One safety finding.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hazard {
    /// The code, the source line, what would happen, and the mend.
    pub finding: Finding,
    /// The cells concerned, in the datafill's order.
    pub cells: Vec<CellIndex>,
    /// What a waiver must name; absent if the finding cannot be waived.
    pub subject: Option<Subject>,
}

impl From<Finding> for Hazard {
    fn from(finding: Finding) -> Self {
        Self {
            finding,
            cells: Vec::new(),
            subject: None,
        }
    }
}

/// All that was found in one datafill.
#[derive(Clone, Debug, Default)]
pub struct Review {
    /// What no waiver covers, and stale waivers, in file and line order.
    pub hazards: Vec<Hazard>,
    /// What is waived, each with its waiver's reason.
    pub waived: Vec<(Hazard, String)>,
    /// What the datafill says too little to check.
    pub unchecked: Vec<Unchecked>,
}

/// Puts findings in file and line order.
pub fn sort(datafill: &Datafill, hazards: &mut [Hazard]) {
    let names = datafill
        .sources
        .files
        .iter()
        .map(|file| printable(&file.name));
    let order: FxHashMap<String, usize> = names.zip(0..).collect();
    hazards.sort_by_cached_key(|Hazard { finding, .. }| {
        (order.get(&finding.file), finding.line, finding.mark.start)
    });
}

pub(super) struct Found<'a> {
    pub(super) datafill: &'a Datafill,
    pub(super) hazards: Vec<Hazard>,
}

impl Found<'_> {
    pub(super) fn add(
        &mut self,
        code: &'static str,
        subject: Subject,
        cells: Vec<CellIndex>,
        message: String,
        help: impl AsRef<str>,
    ) {
        debug_assert!(CODES.contains(&code));
        let sources = &self.datafill.sources;
        let place = match subject {
            Subject::Call(call) => self.datafill.calls[call].place,
            Subject::Cell(cell) => self.datafill.cells[cell].place,
            Subject::Datafill(place) => place,
        };
        self.hazards.push(Hazard {
            finding: sources.finding(place, Severity::Warning, code, message, help),
            cells: sets::sorted(cells),
            subject: Some(subject),
        });
    }

    /// "cell 1-3", "cells 1-3, 1-4".
    pub(super) fn cells(&self, cells: &[CellIndex]) -> String {
        let ids = cells.iter().map(|&cell| self.datafill.cells[cell].id);
        crate::words::named("cell", ids)
    }
}
