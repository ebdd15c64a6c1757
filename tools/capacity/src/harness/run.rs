//! A whole run: every measurement in turn, each with its share of the time.

use std::time::{Duration, Instant};

use erec::{Gcr, unstable::Site};

use super::{
    Bench, Budget, Class, Error, Load, Machine, Memory, Results, Timed, Trial, channels,
    latency::clock_cost_ns,
    results::{Channels, Eirene, Latencies, LoadTime, Network, Throughput},
};

/// EIRENE FRS table 3-1: the set-up of a railway emergency call.
const SETUP_LIMIT_S: f64 = 2.0;
/// Thread counts take turns this often, and the median counts.
const ROUNDS: usize = 3;
/// Halvings in the search for the highest rate.
const TRIALS: usize = 7;

// The parts of the measuring time.
const OPEN: f64 = 5.0;
const THROUGHPUT: f64 = 20.0;
const QUIET: f64 = 15.0;
const RELOADS: f64 = 25.0;
const BURSTS: f64 = 10.0;
const SEARCH: f64 = 25.0;
const COMPARE: f64 = 20.0;

/// How a run is made.
#[derive(Clone, Debug)]
pub struct Settings {
    /// What to call the datafill.
    pub name: String,
    /// The command line, for the record.
    pub command: String,
    /// For all the measurements together.
    pub time: Duration,
    /// The thread counts for throughput, at least one. The first is also that for latency.
    pub threads: Vec<usize>,
    /// Calls a second for latency.
    pub rate: f64,
    /// What p99.9 may be at the highest rate.
    pub budget: Duration,
    /// See [`Load::pin`].
    pub pin: bool,
    /// Whether to race the baselines.
    pub compare: bool,
}

/// Hands out the time, and tells how much of it has gone.
struct Timetable<'a> {
    time: Duration,
    parts: f64,
    used: f64,
    progress: &'a dyn Fn(&str, f64),
}

impl Timetable<'_> {
    fn take(&mut self, step: &str, parts: f64) -> Duration {
        (self.progress)(step, self.used / self.parts);
        self.used += parts;
        self.time.mul_f64(parts / self.parts)
    }
}

impl Bench {
    /// Measures everything. `progress` hears each step's name, and the share that is done.
    ///
    /// # Errors
    /// A thread does not start, or the scratch copy no longer loads.
    pub fn run(
        mut self,
        settings: &Settings,
        progress: &dyn Fn(&str, f64),
    ) -> Result<Results, Error> {
        let compare = if settings.compare { COMPARE } else { 0.0 };
        let times = &mut Timetable {
            time: settings.time,
            parts: OPEN + THROUGHPUT + QUIET + RELOADS + BURSTS + SEARCH + compare,
            used: 0.0,
            progress,
        };
        let open = self.quickest_open(times.take("load", OPEN))?;
        let throughput = self.by_threads(&settings.threads, times)?;
        let load = Load {
            threads: settings.threads[0],
            rate: settings.rate,
            time: Duration::ZERO,
            reloads: false,
            bursts: false,
            pin: settings.pin,
        };
        let (latency, slowest_reload) = self.latencies(load, times)?;
        let limit_ns = settings.budget.as_nanos() as u64;
        let trials = self.search(load, throughput[0].calls_per_s, limit_ns, times)?;
        let table = Trial::new(load.rate, latency.quiet.as_ref(), true, limit_ns);
        let budget = Budget::new(limit_ns, trials, &table);
        let compared = match settings.compare {
            true => self.compare(times.take("baselines", COMPARE))?,
            false => None,
        };
        let (whole_call_ns, compare_ns) = compared.unzip();
        times.take("memory and channels", 0.0);
        let network = self.network(&settings.name);
        let names = Class::ALL.map(Class::name);
        Ok(Results {
            command: settings.command.clone(),
            machine: Machine::this(),
            mix: names.into_iter().zip(self.traffic.shares).collect(),
            audit_lost: self.gcr.counters().get("audit_lost").unwrap_or_default(),
            throughput,
            eirene: eirene(&latency),
            latency,
            budget,
            load: LoadTime {
                open_s: open.as_secs_f64(),
                vlr_s: self.vlr_fill.as_secs_f64(),
                slowest_reload_s: slowest_reload.map(|time| time.as_secs_f64()),
            },
            memory: Memory::of(&self.workload, network.entries),
            network,
            whole_call_ns,
            compare_ns,
            channels: self.channels()?,
            answers: self.checks,
        })
    }

    fn quickest_open(&self, time: Duration) -> Result<Duration, Error> {
        let (start, mut quickest) = (Instant::now(), self.first_load);
        while start.elapsed() + quickest < time {
            let began = Instant::now();
            let _gcr = Gcr::open(self.folder())?;
            quickest = quickest.min(began.elapsed());
        }
        Ok(quickest)
    }

    fn by_threads(
        &mut self,
        counts: &[usize],
        times: &mut Timetable<'_>,
    ) -> Result<Vec<Throughput>, Error> {
        let mut rates = vec![[0.0; ROUNDS]; counts.len()];
        for round in 0..ROUNDS {
            for (&threads, rates) in counts.iter().zip(&mut rates) {
                let time = times.take("throughput", THROUGHPUT / (ROUNDS * counts.len()) as f64);
                rates[round] = self.throughput(threads, time)?;
            }
        }
        let medians = counts.iter().zip(rates).map(|(&threads, mut rates)| {
            rates.sort_by(f64::total_cmp);
            Throughput {
                threads,
                calls_per_s: rates[ROUNDS / 2].round(),
            }
        });
        Ok(medians.collect())
    }

    /// Also gives the slowest reload.
    fn latencies(
        &mut self,
        load: Load,
        times: &mut Timetable<'_>,
    ) -> Result<(Latencies, Option<Duration>), Error> {
        let profile = self.profile.clone();
        let reloads = profile.reload_every_s > 0.0 || profile.churn_per_s > 0.0;
        let junction = self.traffic.junction.filter(|_| profile.burst.calls > 0);
        let mut unserved = 0;
        let mut run = |wanted: bool, time, load| -> Result<Option<Timed>, Error> {
            let timed = wanted.then(|| self.latency(Load { time, ..load }));
            Ok((timed.transpose()?).inspect(|timed| unserved += timed.unserved))
        };
        let quiet = run(true, times.take("latency", QUIET), load)?;
        let time = times.take("latency with reloads", RELOADS);
        let busy = run(reloads, time, Load { reloads, ..load })?;
        let (time, bursts) = (times.take("bursts", BURSTS), junction.is_some());
        let incident = run(bursts, time, Load { bursts, ..load })?;

        let reloads = busy.as_ref().map_or(&[][..], |busy| &busy.reloads);
        let latencies = Latencies {
            calls_per_s: load.rate,
            threads: load.threads,
            pinned: load.pin,
            clock_ns: clock_cost_ns(),
            quiet: quiet.and_then(|quiet| quiet.all),
            reloads_and_churn: busy.as_ref().and_then(|busy| busy.all.clone()),
            during_reload: busy.as_ref().and_then(|busy| busy.during_reload.clone()),
            in_burst: incident.and_then(|incident| incident.in_burst),
            reloads: reloads.len(),
            vlr_changes: busy.as_ref().map_or(0, |busy| busy.churn),
            burst_calls: profile.burst.calls,
            burst_cell: junction.map(|cell| cell.to_string()),
            unserved,
        };
        Ok((latencies, reloads.iter().max().copied()))
    }

    /// Bisects between nothing and the throughput, which no fixed rate can beat.
    fn search(
        &mut self,
        load: Load,
        throughput: f64,
        limit_ns: u64,
        times: &mut Timetable<'_>,
    ) -> Result<Vec<Trial>, Error> {
        let (mut low, mut high, mut trials) = (0.0_f64, throughput, Vec::new());
        for _ in 0..TRIALS {
            let rate = low.midpoint(high).ceil();
            let time = times.take("highest rate", SEARCH / TRIALS as f64);
            let timed = self.latency(Load { rate, time, ..load })?;
            let trial = Trial::new(rate, timed.all.as_ref(), timed.unserved == 0, limit_ns);
            // After too few calls it goes up, since a lower rate would have fewer still.
            *(if trial.exceeded { &mut high } else { &mut low }) = rate;
            trials.push(trial);
        }
        Ok(trials)
    }

    fn network(&self, name: &str) -> Network {
        let datafill = &self.workload.datafill;
        Network {
            name: name.into(),
            cells: datafill.cells.len(),
            references: datafill.calls.len(),
            entries: datafill.calls.iter().map(|call| call.origins.len()).sum(),
            rules: datafill.rules.len(),
            subscribers: self.workload.subscribers.len(),
        }
    }

    fn channels(&self) -> Result<Channels, Error> {
        let (site, demand) = (
            Site::new(&self.workload.datafill, None)?,
            self.profile.demand,
        );
        let mut cells = channels::per_cell(&site, &self.workload.model, &demand);
        cells.sort_by(|a, b| {
            (b.worst_case.cmp(&a.worst_case)).then(b.erlangs.total_cmp(&a.erlangs))
        });
        Ok(Channels { demand, cells })
    }
}

fn eirene(latencies: &Latencies) -> Eirene {
    let worst = |figure: fn(&super::Latency) -> Option<u64>| {
        let ns = latencies
            .rows()
            .filter_map(|(_, latency)| figure(latency))
            .max();
        ns.map(|ns| ns as f64 / 1e9 / SETUP_LIMIT_S)
    };
    Eirene {
        limit_s: SETUP_LIMIT_S,
        p99_share: worst(|latency| latency.p99_ns),
        max_share: worst(|latency| Some(latency.max_ns)).unwrap_or_default(),
    }
}
