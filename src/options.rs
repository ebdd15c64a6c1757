//! How a register is opened.

use std::{
    hash::{BuildHasher, RandomState},
    path::PathBuf,
    time::Duration,
};

use crate::{calls::Terms, datafill::Budget};

/// Settings that last as long as the register.
///
/// ```
/// let gcr = erec::Options::new().subscribers(50_000).open("gcr-data/o3151")?;
/// assert_eq!(gcr.generation(), 1);
/// # Ok::<(), erec::LoadError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) msc: Option<String>,
    pub(crate) state_folder: Option<PathBuf>,
    pub(crate) subscribers: usize,
    pub(crate) audit_records: usize,
    pub(crate) memory_budget: Option<u64>,
    pub(crate) strict_guard: bool,
    pub(crate) lease: u32,
    pub(crate) initial_talker: u32,
}

impl Options {
    pub(crate) const MAX_SUBSCRIBERS: usize = 1 << 24;
    pub(crate) const MAX_AUDIT_RECORDS: usize = 1 << 20;

    /// The defaults.
    pub fn new() -> Self {
        Self {
            msc: None,
            state_folder: None,
            subscribers: 0,
            audit_records: 1024,
            memory_budget: None,
            strict_guard: false,
            lease: 30_000,
            initial_talker: 5_000,
        }
    }

    /// The MSC to serve, in place of the datafill's `[network] msc`.
    pub fn msc(self, name: impl Into<String>) -> Self {
        Self {
            msc: Some(name.into()),
            ..self
        }
    }

    /// A folder, for this register alone, in which to keep the last good datafill.
    /// If the datafill is broken at the next start, that one serves: see [`Gcr::stale`](crate::Gcr::stale).
    pub fn state_folder(self, path: impl Into<PathBuf>) -> Self {
        Self {
            state_folder: Some(path.into()),
            ..self
        }
    }

    /// Sizes the VLR for this many subscribers, or at most 2²⁴. It grows past that if it must.
    pub fn subscribers(self, count: usize) -> Self {
        Self {
            subscribers: count.min(Self::MAX_SUBSCRIBERS),
            ..self
        }
    }

    /// How many audit records each reader can queue, at most 2²⁰. The default is 1,024.
    pub fn audit_records(self, count: usize) -> Self {
        Self {
            audit_records: count.min(Self::MAX_AUDIT_RECORDS),
            ..self
        }
    }

    /// How many bytes one load may take, besides the tables in service. The default is 4 GiB, or
    /// the process's limit on its memory if that is less. A load that would take more is refused
    /// before it does, as unreadable.
    pub fn memory_budget(self, bytes: u64) -> Self {
        Self {
            memory_budget: Some(bytes),
            ..self
        }
    }

    pub(crate) fn budget(&self) -> Budget {
        self.memory_budget.map_or_else(Budget::default, Budget::new)
    }

    /// Whether the reload guard refuses any loss to an emergency call, such as one cell of an
    /// area, in place of warning of it. By default it does not.
    pub fn strict_guard(self, strict: bool) -> Self {
        Self {
            strict_guard: strict,
            ..self
        }
    }

    /// How long a call holds its reference without a refresh: 1 ms to 49 days, by default 30 s.
    pub fn lease(mut self, duration: Duration) -> Self {
        self.lease = millis(duration);
        self
    }

    /// How long a relay waits for the anchor to prepare a subscriber's call
    /// (timer T3 of TS 43.068 §11.6): 1 ms to 49 days, by default 5 s.
    pub fn initial_talker(mut self, duration: Duration) -> Self {
        self.initial_talker = millis(duration);
        self
    }

    /// Each register has its own.
    pub(crate) fn terms(&self) -> Terms {
        Terms {
            lease: self.lease,
            initial_talker: self.initial_talker,
            step: RandomState::new().hash_one(()) as u32 | 1,
        }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

fn millis(duration: Duration) -> u32 {
    u32::try_from(duration.as_millis())
        .unwrap_or(u32::MAX)
        .max(1)
}
