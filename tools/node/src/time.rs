//! The time, which callers supply.

use std::time::{Duration, SystemTime};

/// Milliseconds since 1970, or since the start of a simulation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize)]
pub struct Time(pub u64);

impl Time {
    /// The latest time that every store holds.
    pub const MAX: Self = Self(i64::MAX as u64);

    /// This time, `period` later.
    #[must_use]
    pub fn plus(self, period: Duration) -> Self {
        Self(self.0.saturating_add(millis(period))).min(Self::MAX)
    }

    /// This time, `period` earlier.
    #[must_use]
    pub fn minus(self, period: Duration) -> Self {
        Self(self.0.saturating_sub(millis(period)))
    }

    /// How long after `earlier` this is; zero if it is not after it.
    pub fn since(self, earlier: Self) -> Duration {
        Duration::from_millis(self.0.saturating_sub(earlier.0))
    }
}

impl From<SystemTime> for Time {
    fn from(time: SystemTime) -> Self {
        let since_1970 = time.duration_since(SystemTime::UNIX_EPOCH);
        Self(0).plus(since_1970.unwrap_or_default())
    }
}

fn millis(period: Duration) -> u64 {
    period.as_millis().try_into().unwrap_or(u64::MAX)
}
