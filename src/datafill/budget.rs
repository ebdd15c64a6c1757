//! A limit on the memory that one load may take.
//!
//! Each stage says what it is about to allocate, from counts that it has beforehand, and the load
//! is refused if the sum passes the limit. The counts err on the high side.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::{Finding, LoadError, Severity};
use crate::os::limit;

/// The bytes that a load may take, and has taken.
#[derive(Debug)]
pub struct Budget {
    limit: u64,
    used: AtomicU64,
}

impl Budget {
    /// Six times what is counted for 50,000 cells, which is ten times the largest network.
    pub const DEFAULT: u64 = 4 << 30;

    /// One of `limit` bytes.
    pub fn new(limit: u64) -> Self {
        Self {
            limit,
            used: 0.into(),
        }
    }

    /// How much has been asked for.
    pub fn used(&self) -> u64 {
        self.used.load(Relaxed)
    }

    /// How much may still be asked for.
    pub(crate) fn left(&self) -> usize {
        usize::try_from(self.limit.saturating_sub(self.used())).unwrap_or(usize::MAX)
    }

    /// Asks for `bytes` more, for `what` in `file`. `help` says how to need less.
    pub(crate) fn take(
        &self,
        bytes: usize,
        file: &str,
        what: &str,
        help: &str,
    ) -> Result<(), LoadError> {
        let total = self.used.fetch_add(bytes as u64, Relaxed) + bytes as u64;
        if total <= self.limit {
            return Ok(());
        }
        let mib = |bytes: u64| bytes.div_ceil(1 << 20);
        let message = format!(
            "with {what} the load would take {} MiB or more, and its memory budget is {} MiB",
            mib(total),
            self.limit >> 20
        );
        let help = format!("{help}, or raise the budget");
        let finding = Finding::of_file(file, Severity::Error, "over-budget", &message, &help);
        Err(LoadError::Unreadable(Box::new(finding)))
    }
}

/// Less where the process may not have that much.
impl Default for Budget {
    fn default() -> Self {
        let limits = ["Max address space", "Max data size"].map(limit);
        Self::new(limits.into_iter().flatten().fold(Self::DEFAULT, u64::min))
    }
}
