//! The open loop: calls come when they are due, however late the register is.
//!
//! Times are nanoseconds from the start of a run. The clock is the [`Server`]'s.

use fastrand::Rng;

use super::Burst;

/// In this many steps the calls that a run never reached are accounted for.
const BACKLOG_STEPS: f64 = 10_000.0;

/// How far a run's end stays ahead while its server is busy.
const EXTENSION: u64 = 10_000_000;

/// A call's time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arrival {
    /// When it is due.
    pub due: u64,
    /// In a burst, how many of its calls are still to come after this one.
    pub burst: Option<u32>,
    /// How many calls it stands for: one, except in a backlog.
    pub weight: u64,
}

/// A Poisson stream of calls, merged with bursts.
pub struct Arrivals {
    rng: Rng,
    mean_gap: f64,
    next: f64,
    weight: u64,
    end: u64,
    burst: Option<Burst>,
    burst_calls_made: u64,
}

impl Arrivals {
    /// `per_second` calls on average, until `end`. The first burst comes at once.
    pub fn new(per_second: f64, burst: Option<Burst>, end: u64, seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            mean_gap: 1e9 / per_second,
            next: 0.0,
            weight: 1,
            end,
            burst: burst.filter(|burst| burst.calls > 0),
            burst_calls_made: 0,
        }
    }

    fn next_of_burst(&self) -> Option<Arrival> {
        let burst = self.burst?;
        let calls = u64::from(burst.calls);
        let (number, place) = (self.burst_calls_made / calls, self.burst_calls_made % calls);
        let start = number as f64 * burst.every_s * 1e9;
        Some(Arrival {
            due: (start + burst.within_ms * 1e6 * place as f64 / calls as f64) as u64,
            burst: Some((calls - 1 - place) as u32),
            weight: 1,
        })
    }

    /// Lets each later arrival stand for many, so that a vast backlog is quick to count.
    fn thin(&mut self) {
        let left = (self.end as f64 - self.next) / self.mean_gap;
        self.weight = (left / BACKLOG_STEPS).max(1.0) as u64;
    }
}

impl Iterator for Arrivals {
    type Item = Arrival;

    fn next(&mut self) -> Option<Arrival> {
        let due = self.next as u64;
        let arrival = match self.next_of_burst() {
            Some(arrival) if arrival.due <= due => {
                self.burst_calls_made += 1;
                arrival
            }
            _ => {
                let weight = self.weight;
                self.next -= (1.0 - self.rng.f64()).ln() * self.mean_gap * weight as f64;
                let burst = None;
                Arrival { due, burst, weight }
            }
        };
        (arrival.due < self.end).then_some(arrival)
    }
}

/// What answers the calls.
pub trait Server {
    /// The time.
    fn now(&mut self) -> u64;
    /// Answers one call. This is what is timed.
    fn answer(&mut self, arrival: Arrival, now: u64);
    /// Notes how long after its due time a call was answered.
    fn record(&mut self, arrival: Arrival, latency: u64);
    /// Work between calls, with `idle` to spare before the next.
    fn tidy(&mut self, idle: u64);
    /// Whether something is under way that the run must see the end of.
    fn is_busy(&self, now: u64) -> bool;
}

/// Serves `arrivals`, and times each from when it was due.
///
/// A server that is still behind a tenth past the end is stopped. The calls that
/// it owes are recorded with their wait so far, and their number is returned.
pub fn open_loop(server: &mut impl Server, mut arrivals: Arrivals) -> u64 {
    let mut next = arrivals.next();
    while let Some(arrival) = next {
        let mut now = server.now();
        while now < arrival.due {
            now = server.now();
        }
        if now + EXTENSION > arrivals.end && server.is_busy(now) {
            arrivals.end = now + EXTENSION;
        }
        if now > arrivals.end + arrivals.end / 10 {
            arrivals.thin();
            let owed = [arrival].into_iter().chain(arrivals);
            let owed = owed.inspect(|&owed| server.record(owed, now - owed.due));
            return owed.map(|owed| owed.weight).sum();
        }
        server.answer(arrival, now);
        let answered = server.now();
        server.record(arrival, answered - arrival.due);
        next = arrivals.next();
        server.tidy(next.map_or(u64::MAX, |next| next.due.saturating_sub(answered)));
    }
    0
}
