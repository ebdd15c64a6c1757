//! Files in, a model or a list of findings out.
//!
//! A [`Listing`] names the files and [`Sources`] holds their text. Each file is
//! then read on its own into a draft, and the drafts' names are resolved into
//! one [`Datafill`].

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
mod suggest;
mod text;
pub mod walk;

pub use budget::Budget;
pub use finding::*;
pub use listing::{ListedFile, Listing, MAX_FILE_BYTES, MAX_TOTAL_BYTES};
pub use model::*;
pub(crate) use pool::{Cores, with_cores, with_pool};
pub use seal::SEAL;
pub(crate) use seal::sha256_hex;
pub use sources::{Place, SourceFile, Sources};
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

/// The model of all entries that are sound, and what the reader has found, errors included.
/// Fails if there is no model to check further.
pub(crate) fn read(
    sources: Sources,
    budget: &Budget,
) -> Result<(Datafill, Vec<Finding>), LoadError> {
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
    match model {
        Some(model) => Ok((Datafill { sources, ..model }, findings)),
        None => Err(LoadError::Invalid(findings)),
    }
}
