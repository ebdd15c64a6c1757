//! How two datafills differ in what a register does with them.
//!
//! Every number is dialled in every cell, by every kind of caller, in both
//! compiled tables. So is the railway asked which trains at risk each call fails. Text, order and
//! files play no part.

mod calls;
mod change;
mod dangers;
mod delta;
mod settings;
mod side;

use erec::unstable::Verdict;

use crate::{Compiled, Unchecked, unchecked};
pub use change::{Attribute, CallChange, Cells, Delta, Effect, MAX_LISTED, Party, Setting};
use side::Side;

/// All the differences between two datafills.
#[derive(Debug)]
pub struct Diff {
    /// Losses first, then changes, then gains; within each, emergency calls first.
    pub calls: Vec<CallChange>,
    /// What differs in the network, its MSCs, its BSCs and its cells, apart from calls.
    pub settings: Vec<Setting>,
    /// What the reload guard would say.
    pub guard: Verdict,
    /// What the new datafill says too little to judge.
    pub unchecked: Vec<Unchecked>,
}

impl Diff {
    /// Whether a register behaves alike with both.
    pub fn is_empty(&self) -> bool {
        self.calls.is_empty() && self.settings.is_empty()
    }
}

/// Compares two datafills. Cells are named as the new one writes them.
pub fn diff(old: &Compiled<'_>, new: &Compiled<'_>) -> Diff {
    let home = new.datafill.network.plmn;
    let (before, after) = (Side::new(old, home), Side::new(new, home));
    let mut calls = calls::compare(&before, &after);
    calls.splice(..0, dangers::compare(&before, &after, &calls));
    Diff {
        calls,
        unchecked: unchecked::of(&after.railway),
        settings: settings::compare(&before, &after),
        guard: Verdict::of(&old.tables, &new.tables),
    }
}
