//! Files in, a checked model or a list of findings out.
//!
//! A [`Listing`] names the files and [`Sources`] holds their text. Each file is
//! then read on its own into a draft, and the drafts' names are resolved into
//! one [`Datafill`].

mod atomic;
mod draft;
mod finding;
mod listing;
mod model;
mod pool;
mod resolve;
mod seal;
mod sources;
mod subscribers;
mod suggest;
mod text;
pub mod walk;

use std::path::Path;

use rayon::prelude::*;

pub use atomic::write_atomically;
pub use finding::*;
pub use listing::{ListedFile, Listing, MAX_FILE_BYTES, MAX_TOTAL_BYTES, Stamp};
pub use model::*;
pub use pool::with_pool;
pub(crate) use pool::{Cores, with_own_pool};
pub use seal::{SEAL, seal, sha256_hex};
pub use sources::{Place, SourceFile, Sources};
pub use subscribers::read_subscribers;
pub use suggest::closest;
pub use text::{NotText, decode_text, printable, quoted};

use draft::Draft;
use walk::Report;

/// The newest `format` that this version reads.
pub const FORMAT: u64 = 1;
/// How many rules a datafill may have.
pub const MAX_RULES: usize = 10_000;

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
        let report = Report::new(&sources);
        let model = with_pool(|| {
            let files = (0..sources.files.len()).into_par_iter();
            let drafts = files.map(|file| Draft::read(&report, file)).collect();
            resolve::resolve(&report, drafts)
        });
        let mut findings = report.into_findings();
        if findings.iter().any(draft::is_newer_format) {
            findings.retain(draft::is_newer_format);
            return Err(LoadError::Invalid(findings));
        }
        let Some(mut datafill) = model else {
            return Err(LoadError::Invalid(findings));
        };
        datafill.sources = sources;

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
