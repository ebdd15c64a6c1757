//! The hardware, and which of its cores a thread runs on.

use std::{env, fs, num::NonZero, thread};

use core_affinity::CoreId;
use serde::Serialize;

use super::{
    gate::join,
    procfs::{field, kilobytes},
};

/// What a run was made on. What the system does not tell is `None`.
#[derive(Clone, Debug, Serialize)]
pub struct Machine {
    /// The processor's model.
    pub processor: Option<String>,
    /// How many cores the process may use.
    pub cores: usize,
    /// The size of the main memory.
    pub memory_bytes: Option<u64>,
    /// The operating system, its release and the architecture.
    pub system: String,
    /// The version of erec.
    pub version: &'static str,
    /// Whether this is a release build.
    pub optimised: bool,
}

impl Machine {
    /// This one.
    pub fn this() -> Self {
        let release = fs::read_to_string("/proc/sys/kernel/osrelease").unwrap_or_default();
        let parts = [env::consts::OS, release.trim(), env::consts::ARCH];
        Self {
            processor: field("/proc/cpuinfo", "model name"),
            cores: cores(),
            memory_bytes: kilobytes("/proc/meminfo", "MemTotal"),
            system: Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join(" "),
            version: env!("CARGO_PKG_VERSION"),
            optimised: !cfg!(debug_assertions),
        }
    }
}

/// How many cores the calling thread may use.
pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, NonZero::get)
}

/// Runs `work` on a thread that has one core, so that a load starts one worker.
pub fn on_one_core<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let cores = Cores::new(true);
    thread::scope(|scope| {
        join(scope.spawn(|| {
            cores.pin_to_last();
            work()
        }))
    })
}

/// The cores to pin threads to; none if threads may roam.
pub(super) struct Cores(Vec<CoreId>);

impl Cores {
    pub(super) fn new(pin: bool) -> Self {
        let cores = pin.then(core_affinity::get_core_ids).flatten();
        Self(cores.unwrap_or_default())
    }

    pub(super) fn pin_reader(&self, index: usize) {
        if let Some(&core) = self.0.iter().cycle().nth(index) {
            core_affinity::set_for_current(core);
        }
    }

    /// The threads that this one starts stay there too.
    pub(super) fn pin_to_last(&self) {
        if let Some(&core) = self.0.last() {
            core_affinity::set_for_current(core);
        }
    }
}
