//! From the text of a datafill to tables that may follow those in service.

use std::path::Path;

use super::{error::ReloadError, guard::Verdict};
use crate::{
    datafill::{Budget, Cores, Datafill, Finding, LoadError, Severity, Sources, with_cores},
    options::Options,
    table::{Site, Tables},
};

/// A datafill that has been read, and what is left of its load's budget.
pub(super) struct Text {
    pub sources: Sources,
    pub digest: u64,
    budget: Budget,
}

impl Text {
    pub(super) fn read(path: &Path, options: &Options) -> Result<Self, LoadError> {
        let budget = options.budget();
        Ok(Self::new(Sources::load_within(path, &budget)?, budget))
    }

    pub(super) fn new(sources: Sources, budget: Budget) -> Self {
        Self {
            digest: sources.digest(),
            sources,
            budget,
        }
    }

    pub(super) fn compile(self, options: &Options, cores: Cores) -> Result<Candidate, LoadError> {
        with_cores(cores, || {
            let datafill = Datafill::parse_within(self.sources, &self.budget)?;
            let site = Site::new(&datafill, options.msc.as_deref())?;
            let tables = Tables::compile_within(&site, &self.budget)?;
            Ok(Candidate {
                sources: datafill.sources,
                digest: self.digest,
                tables,
                warnings: datafill.warnings,
                has_losses: false,
            })
        })
    }
}

/// A datafill that is ready to serve.
pub(super) struct Candidate {
    pub sources: Sources,
    pub digest: u64,
    pub tables: Tables,
    pub warnings: Vec<Finding>,
    pub has_losses: bool,
}

impl Candidate {
    /// Puts the change from `old` to the guard, and takes on its warnings.
    pub(super) fn follow(
        &mut self,
        old: &Tables,
        strict: bool,
        forced: bool,
    ) -> Result<(), ReloadError> {
        let verdict = Verdict::of(old, &self.tables);
        let mut refusals: Vec<_> = verdict.refusals(strict).collect();
        self.has_losses = !refusals.is_empty() || !verdict.losses.is_empty();
        match (refusals.is_empty(), forced) {
            (true, _) => {}
            (false, true) => self.force_past(refusals),
            (false, false) => return Err(refusals.swap_remove(0)),
        }
        self.warnings.extend(verdict.losses);
        Ok(())
    }

    /// Force gets past the guard, but not in silence.
    pub(super) fn force_past(&mut self, refusals: Vec<ReloadError>) {
        let reasons = refusals.into_iter().flat_map(|refusal| match refusal {
            ReloadError::WouldHarm(harms) => harms.into_iter().map(|harm| harm.message).collect(),
            other => vec![other.cause()],
        });
        let reasons = Vec::from_iter(reasons).join("; ");
        let message = format!("the guard was overridden: {reasons}");
        self.warn("forced", &message, "check that this was meant");
    }

    pub(super) fn warn(&mut self, code: &'static str, message: &str, help: &str) {
        let warning = Finding::of_file(&self.sources.name, Severity::Warning, code, message, help);
        self.warnings.push(warning);
    }
}
