//! Histograms of waiting times, and what is reported of them.

use std::{hint::black_box, time::Instant};

use serde::Serialize;

const HOUR_NS: u64 = 3_600_000_000_000;
/// How many calls must lie beyond a percentile. With fewer it is the luck of a few calls.
pub(super) const BEYOND: u64 = 10;

/// Nanoseconds, to three digits. Recording never allocates.
pub struct Histogram(hdrhistogram::Histogram<u64>);

impl Default for Histogram {
    fn default() -> Self {
        let mut histogram =
            hdrhistogram::Histogram::new_with_max(24 * HOUR_NS, 3).expect("the bounds are sound");
        // Writes to every page now, so that none faults while calls wait.
        histogram.saturating_record(0);
        histogram.reset();
        Self(histogram)
    }
}

impl Histogram {
    /// Adds `count` calls that each waited `ns`.
    #[inline]
    pub fn record(&mut self, ns: u64, count: u64) {
        self.0.saturating_record_n(ns, count);
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.0.add(&other.0).expect("both have the same bounds");
    }

    /// `None` if it is empty.
    pub fn summary(&self) -> Option<Latency> {
        let (calls, at) = (self.0.len(), |share| self.0.value_at_quantile(share));
        let nines = (3..).map(|tenths| f64::from(tenths) / 10.0);
        let seen = nines.take_while(|&nines| nines <= (calls as f64 / BEYOND as f64).log10());
        // What all but one call in `count` kept to.
        let all_but = |count: u64| (calls >= BEYOND * count).then(|| at(1.0 - 1.0 / count as f64));
        let curve = seen.map(|nines| (nines, at(1.0 - 10_f64.powf(-nines))));
        (calls > 0).then(|| Latency {
            calls,
            p50_ns: all_but(2),
            p90_ns: all_but(10),
            p99_ns: all_but(100),
            p99_9_ns: all_but(1000),
            p99_99_ns: all_but(10_000),
            max_ns: self.0.max(),
            curve: curve.collect(),
        })
    }
}

/// How long calls waited, from when each was due until it was answered.
///
/// A percentile is `None` if fewer than ten calls lie beyond it.
#[derive(Clone, Debug, Serialize)]
pub struct Latency {
    /// How many were timed.
    pub calls: u64,
    /// The median.
    pub p50_ns: Option<u64>,
    /// What nine in ten kept to.
    pub p90_ns: Option<u64>,
    /// 99 in 100.
    pub p99_ns: Option<u64>,
    /// 999 in 1,000.
    pub p99_9_ns: Option<u64>,
    /// 9,999 in 10,000.
    pub p99_99_ns: Option<u64>,
    /// The longest.
    pub max_ns: u64,
    /// For plots: the number of nines in a percentile, and its value.
    #[serde(skip)]
    pub curve: Vec<(f64, u64)>,
}

impl Latency {
    /// From p50 to p99.99.
    pub fn percentiles(&self) -> [Option<u64>; 5] {
        [
            self.p50_ns,
            self.p90_ns,
            self.p99_ns,
            self.p99_9_ns,
            self.p99_99_ns,
        ]
    }
}

/// What one reading of the clock costs, in the quickest of some rounds.
pub(super) fn clock_cost_ns() -> f64 {
    const READINGS: u32 = 1000;
    let round = |_| {
        let start = Instant::now();
        (0..READINGS).for_each(|_| _ = black_box(start.elapsed().as_nanos()));
        start.elapsed().as_secs_f64() * 1e9 / f64::from(READINGS)
    };
    (0..10).map(round).fold(f64::INFINITY, f64::min)
}
