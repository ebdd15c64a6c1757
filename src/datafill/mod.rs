//! Files in, a checked model or a list of findings out.
//!
//! A [`Listing`] names the files and [`Sources`] holds their text. Each file is
//! then read on its own into a draft, and the drafts' names are resolved into
//! one [`Datafill`].

mod atomic;
mod budget;
mod draft;
mod finding;
mod footprint;
pub mod keys;
mod listing;
mod model;
mod pieces;
mod plan;
mod pool;
mod resolve;
mod seal;
mod sources;
mod subscribers;
mod suggest;
mod text;
pub mod walk;

use std::path::Path;

pub use atomic::write_atomically;
pub use budget::Budget;
pub use finding::*;
pub use listing::{ListedFile, Listing, MAX_FILE_BYTES, MAX_TOTAL_BYTES, Stamp};
pub use model::*;
pub use pool::with_pool;
pub(crate) use pool::{Cores, with_cores};
pub use seal::{SEAL, seal, sha256_hex};
pub use sources::{Place, SourceFile, Sources};
pub use subscribers::read_subscribers;
pub use suggest::closest;
pub use text::{NotText, decode_text, printable, quoted};

use plan::Plan;
use walk::Report;

/// The newest `format` that this version reads.
pub const FORMAT: u64 = 1;
/// How many rules a datafill may have.
pub const MAX_RULES: usize = 10_000;
/// How many bytes a BSC's address may have.
pub const MAX_BSC_ADDRESS: usize = 63;

/// A refused reload's errors are returned, kept and logged, so there must be room for copies.
const ERROR_COPIES: usize = 6;

/// Checks on the meaning of the model, whose findings join the reader's.
///
/// They also run when the reader has found errors, on the entries that are
/// sound. Their warnings are then dropped: one may stem from what is left out.
const MODEL_CHECKS: &[fn(&Datafill) -> Vec<Finding>] = &[crate::rules::check];

impl Datafill {
    /// Reads and checks one file, or a folder of them.
    pub fn load(path: &Path) -> Result<Self, LoadError> {
        Self::parse(Sources::load(path)?)
    }

    /// Checks text that has been read, and reports all its errors at once.
    pub fn parse(sources: Sources) -> Result<Self, LoadError> {
        Self::parse_within(sources, &Budget::default())
    }

    /// The same, unless that would pass `budget`. Errors that it has no room for are only counted.
    pub fn parse_within(sources: Sources, budget: &Budget) -> Result<Self, LoadError> {
        let (model, mut findings) = with_pool(|| {
            let plan = Plan::within(&sources, budget)?;
            let report = Report::within(&sources, budget.left() / ERROR_COPIES);
            let model = resolve::resolve(&report, plan.drafts(&report));
            Ok::<_, LoadError>((model, report.into_findings()))
        })?;
        findings.splice(..0, sources.skipped.iter().cloned());
        if findings.iter().any(draft::is_newer_format) {
            findings.retain(draft::is_newer_format);
            return Err(LoadError::Invalid(findings));
        }
        let Some(mut datafill) = model else {
            return Err(LoadError::Invalid(findings));
        };
        datafill.sources = sources;
        let (bytes, name) = (
            crate::rules::bytes_of_rules(&datafill),
            &datafill.sources.name,
        );
        budget.take(
            bytes,
            name,
            "its rules",
            "list fewer groups, cells and tags in them",
        )?;

        let is_error = |finding: &Finding| finding.severity == Severity::Error;
        let whole = !findings.iter().any(is_error);
        let more = MODEL_CHECKS.iter().flat_map(|check| check(&datafill));
        findings.extend(more.filter(|finding| whole || is_error(finding)));
        datafill.sources.sort(&mut findings);
        if findings.iter().any(is_error) {
            return Err(LoadError::Invalid(findings));
        }
        datafill.warnings = findings;
        Ok(datafill)
    }
}
