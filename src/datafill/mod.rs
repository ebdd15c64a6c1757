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
mod listing;
mod model;
mod pieces;
mod pool;
mod resolve;
mod seal;
mod sources;
mod subscribers;
mod suggest;
mod text;
pub mod walk;

use std::{cmp::Reverse, path::Path};

use rayon::prelude::*;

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

use draft::Draft;
use footprint::Footprint;
use pieces::Piece;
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
        Self::parse_within(sources, &Budget::default())
    }

    /// The same, unless that would pass `budget`, which is known before anything is parsed.
    pub fn parse_within(sources: Sources, budget: &Budget) -> Result<Self, LoadError> {
        let report = Report::new(&sources);
        let model = with_pool(|| {
            let pieces = affordable_pieces(&sources, budget)?.into_par_iter();
            let drafts = pieces.map(|(file, piece)| Draft::read(&report, file, &piece));
            Ok::<_, LoadError>(resolve::resolve(&report, drafts.collect()))
        })?;
        let mut findings = report.into_findings();
        findings.splice(..0, sources.skipped.iter().cloned());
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

/// The pieces of all files, each with its file's index.
fn affordable_pieces(sources: &Sources, budget: &Budget) -> Result<Vec<(usize, Piece)>, LoadError> {
    let files = sources.files.par_iter().enumerate();
    let pieces = files.flat_map_iter(|(index, file)| {
        pieces::cut(&file.text, draft::KEYS)
            .into_iter()
            .map(move |piece| {
                let footprint = Footprint::of(&file.text, piece.parsed());
                ((index, piece), (footprint, &file.name))
            })
    });
    let (pieces, mut footprints): (Vec<_>, Vec<_>) = pieces.unzip();
    for (footprint, file) in &footprints {
        let help = "keep only this MSC's part of the network";
        budget.take(
            footprint.lasting(),
            file,
            "the entries up to this file",
            help,
        )?;
    }
    // Each thread parses one piece at a time.
    footprints.sort_unstable_by_key(|(footprint, _)| Reverse(footprint.passing()));
    for (footprint, file) in footprints.iter().take(rayon::current_num_threads()) {
        let help = "see that it is datafill, with each table's keys in one place";
        budget.take(footprint.passing(), file, "the parsing of this file", help)?;
    }
    Ok(pieces)
}
