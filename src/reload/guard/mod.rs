//! The reload guard: compares what every kind of caller gets today with what he would get.
//!
//! It looks at behaviour, not at entries, so it also catches a file that was lost or cut short
//! and left valid TOML behind. It judges emergency calls only.

mod callers;
mod faults;
mod losses;
mod prefixes;
mod waivers;

use rustc_hash::FxHashSet;

use super::error::{LostCall, ReloadError};
use crate::{
    datafill::{Finding, Severity},
    table::Tables,
};
pub use faults::GUARD_CODES;
pub(super) use faults::faults_of;

/// What the guard holds against new tables.
#[derive(Clone, Debug, Default)]
pub struct Verdict {
    /// The old datafill is sealed, and the new one is not.
    pub unsealed: bool,
    /// Subscribers' calls that would be refused.
    pub lost: Vec<LostCall>,
    /// The new datafill is another MSC's.
    pub another_msc: bool,
    /// The other reasons to refuse it: one finding for each code.
    pub harms: Vec<Finding>,
    /// What goes ahead with a warning, unless the guard is strict.
    pub losses: Vec<Finding>,
}

impl Verdict {
    /// Judges the change from `old` to `new`, leaving running calls aside.
    pub fn of(old: &Tables, new: &Tables) -> Self {
        Self {
            unsealed: old.notes().sealed && !new.notes().sealed,
            another_msc: serves_another_msc(old, new),
            ..callers::compare(old, new)
        }
    }

    /// Why the reload is refused, if it is.
    pub fn refusal(&self, strict: bool) -> Option<ReloadError> {
        self.refusals(strict).next()
    }

    /// Every reason to refuse it, the gravest first.
    pub(super) fn refusals(&self, strict: bool) -> impl Iterator<Item = ReloadError> {
        let losses = || self.losses.iter().map(as_strict).collect();
        let all = [
            self.unsealed.then_some(ReloadError::Unsealed),
            (!self.lost.is_empty()).then(|| ReloadError::WouldLose(self.lost.clone())),
            self.another_msc.then_some(ReloadError::OtherMsc),
            (!self.harms.is_empty()).then(|| ReloadError::WouldHarm(self.harms.clone())),
            (strict && !self.losses.is_empty()).then(|| ReloadError::WouldHarm(losses())),
        ];
        all.into_iter().flatten()
    }
}

/// A neighbour's copy of a shared datafill lacks no entry, yet this MSC would set up none of its
/// cells. It gives them all to others, or has this MSC's name among the others.
fn serves_another_msc(old: &Tables, new: &Tables) -> bool {
    let own: FxHashSet<_> = new.own_cells().iter().collect();
    let declared = old.own_cells().iter().any(|&cell| new.has_cell(cell));
    let (before, after) = (old.notes(), new.notes());
    let displaced = |name| after.served.is_some() && after.other_mscs.contains(name);
    (declared && !old.own_cells().iter().any(|cell| own.contains(cell)))
        || before.served.as_ref().is_some_and(displaced)
}

fn as_strict(loss: &Finding) -> Finding {
    Finding {
        severity: Severity::Error,
        help: "the guard is strict: undo that, or force the reload".into(),
        ..loss.clone()
    }
}
