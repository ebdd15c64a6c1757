//! The search for the highest rate, and whether the latency table bears it out.

use serde::Serialize;

use super::latency::Latency;

/// What the trials show.
#[derive(Clone, Debug, Serialize)]
pub struct Budget {
    /// What p99.9 may be.
    pub p99_9_ns: u64,
    /// `None` if no trial showed that it kept to that.
    pub highest_calls_per_s: Option<f64>,
    /// Whether the quiet latency at the fixed rate says otherwise.
    pub contradicts_latency: bool,
    /// By rate.
    pub trials: Vec<Trial>,
}

/// A quiet run at one rate.
#[derive(Clone, Debug, Serialize)]
pub struct Trial {
    /// The rate.
    pub calls_per_s: f64,
    /// How many were timed.
    pub calls: u64,
    /// `None` if they are too few.
    pub p99_9_ns: Option<u64>,
    /// Whether it showed that the rate keeps to the budget.
    pub within: bool,
    /// Whether it showed the opposite. A trial with too few calls may show neither.
    pub exceeded: bool,
}

impl Trial {
    /// Judges a run against `limit_ns`. It `kept_up` if no call was left waiting.
    pub fn new(calls_per_s: f64, latency: Option<&Latency>, kept_up: bool, limit_ns: u64) -> Self {
        let p99_9_ns = latency.and_then(|it| it.p99_9_ns);
        // A lower percentile over the limit puts p99.9 over it too.
        let known = latency.and_then(|it| p99_9_ns.or(it.p99_ns).or(it.p90_ns).or(it.p50_ns));
        let exceeded = !kept_up || known.is_some_and(|ns| ns > limit_ns);
        Self {
            calls_per_s,
            calls: latency.map_or(0, |it| it.calls),
            p99_9_ns,
            within: p99_9_ns.is_some() && !exceeded,
            exceeded,
        }
    }
}

impl Budget {
    /// `table` is the quiet row of the latency table, judged as one more trial.
    pub fn new(limit_ns: u64, mut trials: Vec<Trial>, table: &Trial) -> Self {
        trials.sort_by(|a, b| a.calls_per_s.total_cmp(&b.calls_per_s));
        let highest = trials.iter().rfind(|it| it.within).map(|it| it.calls_per_s);
        let rate = table.calls_per_s;
        let contradicts_latency = match highest {
            Some(highest) if table.exceeded => highest >= rate,
            Some(highest) => table.within && highest < rate,
            None => {
                table.within
                    && trials
                        .iter()
                        .any(|it| it.exceeded && it.calls_per_s <= rate)
            }
        };
        Self {
            p99_9_ns: limit_ns,
            highest_calls_per_s: highest,
            contradicts_latency,
            trials,
        }
    }
}
