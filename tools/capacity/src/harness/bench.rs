//! A register under test, and the single measurements that can be made on it.

use std::{
    cmp::Reverse,
    collections::BTreeMap,
    fs, io,
    path::Path,
    thread,
    time::{Duration, Instant},
};

use erec::{Gcr, GroupId, Options, Service, unstable::datafill::Datafill};
use fastrand::Rng;
use tempfile::TempDir;

use super::{
    Burst, Checks, Error, Latency, Profile,
    background::{self, ReloadWindow},
    gate::{Gate, join, spawn},
    line::{Line, Paced, Waits},
    machine::Cores,
    pace::{Arrivals, open_loop},
    traffic::Traffic,
};
use crate::{Workload, synthetic};

/// No claim may expire, even if the process is stopped for a while.
const LEASE: Duration = Duration::from_secs(7 * 86_400);

/// A register on a scratch copy of a datafill, with its subscribers and traffic.
pub struct Bench {
    pub(super) workload: Workload,
    pub(super) profile: Profile,
    pub(super) traffic: Traffic,
    pub(super) gcr: Gcr,
    pub(super) checks: Checks,
    pub(super) first_load: Duration,
    pub(super) vlr_fill: Duration,
    scratch: TempDir,
}

/// One run at a fixed rate.
#[derive(Clone, Copy, Debug)]
pub struct Load {
    /// How many threads share the calls.
    pub threads: usize,
    /// Calls a second, over all of them.
    pub rate: f64,
    /// How long.
    pub time: Duration,
    /// With the profile's reloads and churn.
    pub reloads: bool,
    /// With the profile's bursts.
    pub bursts: bool,
    /// Each thread on a core of its own, and reloads and churn on the last core.
    pub pin: bool,
}

/// What such a run gave. A latency is `None` if no such call was made.
#[derive(Clone, Debug)]
pub struct Timed {
    /// Every call.
    pub all: Option<Latency>,
    /// Those that fell due while a reload was under way.
    pub during_reload: Option<Latency>,
    /// Those of the bursts.
    pub in_burst: Option<Latency>,
    /// Calls that were due and never reached. They count with their wait so far.
    pub unserved: u64,
    /// How long each reload took.
    pub reloads: Vec<Duration>,
    /// How many changes were made to the VLR.
    pub churn: u64,
}

impl Bench {
    /// Copies the datafill, opens a register on the copy and fills its VLR.
    ///
    /// # Errors
    /// The profile does not fit the datafill, or the copy cannot be written.
    pub fn new(datafill: Datafill, profile: Profile) -> Result<Self, Error> {
        let scratch = copy(&datafill).map_err(Error::Scratch)?;
        let count = (profile.subscribers).unwrap_or((10 * datafill.cells.len()).max(1000));
        let mut subscribers = synthetic::subscribers(count, &mut Rng::with_seed(profile.seed));
        let groups = groups(&datafill);
        for subscriber in &mut subscribers {
            subscriber.groups.clone_from(&groups);
        }
        let workload = Workload::new(datafill, subscribers, profile.seed)?;
        let traffic = Traffic::new(&workload, &profile)?;

        let options = Options::new().subscribers(count);
        let options = options.lease(LEASE).initial_talker(LEASE);
        let start = Instant::now();
        let gcr = options.open(scratch.path())?;
        let first_load = start.elapsed();
        workload.fill(&gcr);
        Ok(Self {
            vlr_fill: start.elapsed() - first_load,
            first_load,
            workload,
            profile,
            traffic,
            gcr,
            checks: Checks::default(),
            scratch,
        })
    }

    /// The register.
    pub fn gcr(&self) -> &Gcr {
        &self.gcr
    }

    /// The copy of the datafill, which is removed with this.
    pub fn folder(&self) -> &Path {
        self.scratch.path()
    }

    /// The answers so far.
    pub fn checks(&self) -> &Checks {
        &self.checks
    }

    /// Calls a second, with each thread calling as fast as it can for `time`.
    ///
    /// # Errors
    /// A thread does not start.
    pub fn throughput(&mut self, threads: usize, time: Duration) -> Result<f64, Error> {
        let gate = Gate::default();
        let run = |index, ready| {
            let mut line = Line::new(&self.gcr, &self.traffic, index, threads);
            let elapsed = line.closed_loop(gate.wait(ready), time);
            (line.finish(), elapsed)
        };
        let lines = thread::scope(|scope| gate.run(scope, threads, &run))?;
        let (mut calls, mut longest) = (0, Duration::ZERO);
        for (checks, elapsed) in lines {
            (calls, longest) = (calls + checks.checked, longest.max(elapsed));
            self.checks.add(checks);
        }
        Ok(calls as f64 / longest.as_secs_f64())
    }

    /// Latency at a fixed rate. It goes on until a reload that is under way has ended.
    ///
    /// # Errors
    /// A thread does not start, or a reload fails.
    pub fn latency(&mut self, load: Load) -> Result<Timed, Error> {
        let (gate, window) = (Gate::default(), ReloadWindow::default());
        let (cores, profile) = (Cores::new(load.pin), &self.profile);
        let answer = |index, ready| {
            cores.pin_reader(index);
            self.paced(load, index, &window, || gate.wait(ready))
        };
        let span = || {
            cores.pin_to_last();
            (gate.sleep(), load.time)
        };
        let every = Duration::from_secs_f64(profile.reload_every_s);
        let reload = || background::reload(&self.gcr, span(), every, &window);
        let callers = &self.workload.subscribers;
        let churn = || {
            background::churn(
                self.gcr.vlr(),
                span(),
                profile.churn_per_s,
                callers,
                &window,
            )
        };

        let (lines, reloads, churn) = thread::scope(|scope| {
            let reloader = (load.reloads && !every.is_zero()).then(|| spawn(scope, reload));
            let churner = (load.reloads && profile.churn_per_s > 0.0).then(|| spawn(scope, churn));
            let lines = gate.run(scope, load.threads, &answer)?;
            let reloads = reloader.transpose()?.map(join).transpose()?;
            Ok::<_, Error>((lines, reloads, churner.transpose()?.map(join)))
        })?;
        self.gcr.reclaim();

        let (mut waits, mut unserved) = (Waits::default(), 0);
        for (checks, own, owed) in lines {
            self.checks.add(checks);
            waits.all.add(&own.all);
            waits.during_reload.add(&own.during_reload);
            waits.in_burst.add(&own.in_burst);
            unserved += owed;
        }
        Ok(Timed {
            all: waits.all.summary(),
            during_reload: waits.during_reload.summary(),
            in_burst: waits.in_burst.summary(),
            unserved,
            reloads: reloads.unwrap_or_default(),
            churn: churn.unwrap_or_default(),
        })
    }

    /// The part of `load` that falls to thread `index`.
    fn paced(
        &self,
        load: Load,
        index: usize,
        reload: &ReloadWindow,
        wait: impl FnOnce() -> Instant,
    ) -> (Checks, Waits, u64) {
        let whole = self.profile.burst;
        let burst = (load.bursts && self.traffic.junction.is_some()).then_some(Burst {
            calls: (whole.calls + index as u32) / load.threads as u32,
            ..whole
        });
        let (rate, end) = (load.rate / load.threads as f64, load.time.as_nanos() as u64);
        let seed = self.profile.seed.wrapping_add(index as u64);
        let arrivals = Arrivals::new(rate, burst, end, seed);
        let mut line = Line::new(&self.gcr, &self.traffic, index, load.threads);
        let mut waits = Waits::default();
        let mut paced = Paced {
            line: &mut line,
            waits: &mut waits,
            reload,
            kept: 0,
            start: wait(),
        };
        let unserved = open_loop(&mut paced, arrivals);
        (line.finish(), waits, unserved)
    }
}

/// The text as it was read, so that nothing done to the user's files can reach a run.
fn copy(datafill: &Datafill) -> io::Result<TempDir> {
    let folder = TempDir::with_prefix("erec-bench-")?;
    for (index, file) in datafill.sources.files.iter().enumerate() {
        // Rules apply in path order, which these names keep.
        fs::write(folder.path().join(format!("{index:07}.toml")), &file.text)?;
    }
    Ok(folder)
}

/// Both emergency groups, and the two others that have the most entries.
fn groups(datafill: &Datafill) -> Vec<GroupId> {
    let mut entries = BTreeMap::<_, usize>::new();
    for call in &datafill.calls {
        if call.service == Service::Vgcs && !call.group.is_emergency(call.service) {
            *entries.entry(call.group.get()).or_default() += call.origins.len();
        }
    }
    let mut others = Vec::from_iter(entries);
    others.sort_by_key(|&(_, entries)| Reverse(entries));
    let others = others.iter().flat_map(|&(group, _)| GroupId::new(group));
    let emergency = [GroupId::TRAIN_EMERGENCY, GroupId::SHUNTING_EMERGENCY];
    emergency.into_iter().chain(others.take(2)).collect()
}
