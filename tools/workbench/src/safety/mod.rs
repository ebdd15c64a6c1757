//! Safety findings: datafill that loads, but would leave a train running.
//!
//! Each check looks at one call or one cell and gives at most one finding for
//! it, so a code and a subject name a finding, and a waiver can too.

mod borders;
mod dispatchers;
mod hazard;
mod names;
mod radios;
mod sectors;
mod survey;
mod together;
mod track;
mod waivers;

use erec::unstable::datafill::Datafill;
use erec_railway::Railway;

use crate::{Compiled, unchecked};
pub use hazard::{CODES, Hazard, Review, Subject, sort};
use hazard::{Found, WHOLE};
pub(crate) use radios::DRIVERS;
use survey::Survey;

/// The findings that no waiver covers, in file and line order. If a register
/// could not compile the datafill, that error is the only one.
pub fn check(datafill: &Datafill) -> Vec<Hazard> {
    match Compiled::new(datafill, None) {
        Ok(compiled) => review(&compiled, &[]).hazards,
        Err(error) => error.findings().iter().cloned().map(Hazard::from).collect(),
    }
}

/// Checks a datafill, and its shared areas against `others`, which are the
/// datafills of other networks.
pub fn review(compiled: &Compiled<'_>, others: &[&Datafill]) -> Review {
    review_railway(&Railway::new(compiled), others)
}

/// As [`review`], for a caller who needs the railway too.
pub(crate) fn review_railway(railway: &Railway<'_>, others: &[&Datafill]) -> Review {
    let datafill = railway.calls.datafill;
    let survey = Survey::new(railway);
    let mut found = Found {
        datafill,
        hazards: Vec::new(),
    };
    let dangers: Vec<_> = railway.dangers().collect();
    names::check(&survey, &mut found);
    sectors::check(&survey, &mut found);
    dispatchers::check(&survey, &dangers, &mut found);
    radios::check(&survey, &mut found);
    track::check(&survey, &dangers, &mut found);
    borders::check(&survey, &mut found);
    together::check(datafill, others, &mut found);
    Review {
        unchecked: unchecked::of(railway),
        ..waivers::apply(datafill, found.hazards, !others.is_empty())
    }
}
