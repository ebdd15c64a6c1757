//! From text to a checked model: the reader's findings, and then those on the rules.

use std::path::Path;

use crate::{
    datafill::{self, Budget, Datafill, Finding, LoadError, Severity, Sources},
    rules,
};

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
        let (mut datafill, mut findings) = datafill::read(sources, budget)?;
        let (bytes, name) = (rules::bytes_of_rules(&datafill), &datafill.sources.name);
        let help = "list fewer groups, cells and tags in them";
        budget.take(bytes, name, "its rules", help)?;

        // After an error the rules are checked on the entries that are sound. Their
        // warnings are then dropped, since one may stem from what is left out.
        let is_error = |finding: &Finding| finding.severity == Severity::Error;
        let whole = !findings.iter().any(is_error);
        let more = rules::check(&datafill).into_iter();
        findings.extend(more.filter(|finding| whole || is_error(finding)));
        datafill.sources.sort(&mut findings);
        if findings.iter().any(is_error) {
            return Err(LoadError::Invalid(findings));
        }
        datafill.warnings = findings;
        Ok(datafill)
    }
}
