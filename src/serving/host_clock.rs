//! The host's time between the moments at which it gives it.

use std::time::Instant;

use crate::os::system_clocks;

/// Tells a reload whether a lease has lapsed, also if no request has come since.
pub(super) struct HostClock {
    opened: [u64; 2],
    /// The latest time that the host gave, and when that was first noticed.
    latest: Option<(u64, Instant)>,
}

impl HostClock {
    pub(super) fn new() -> Self {
        Self {
            opened: system_clocks(),
            latest: None,
        }
    }

    /// Exact for a host on one of the system's clocks. For any other it may lag, and so take a
    /// lapsed lease for a running call, which is the safe side.
    pub(super) fn now(&mut self, times: &[u64]) -> u64 {
        // A coarse clock lags by a tick.
        const TICK: u64 = 20;
        for (opened, now) in self.opened.into_iter().zip(system_clocks()) {
            let since = opened.saturating_sub(TICK)..=now;
            if times.iter().any(|time| since.contains(time)) {
                return now;
            }
        }
        let Some(&latest) = times.iter().max() else {
            return 0;
        };
        self.latest.take_if(|&mut (known, _)| known != latest);
        let (_, noticed) = self.latest.get_or_insert_with(|| (latest, Instant::now()));
        latest.wrapping_add(noticed.elapsed().as_millis() as u64)
    }
}
