//! What a whole run found. Serialised, this is the output of `erec bench --json`.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{Budget, Checks, Demand, Latency, Machine, Memory, channels::CellChannels};

/// What a whole run found. docs/cli.md explains each field.
#[derive(Clone, Debug, Serialize)]
pub struct Results {
    /// The command line.
    pub command: String,
    /// What it ran on.
    pub machine: Machine,
    /// What was loaded.
    pub network: Network,
    /// The share of each class of call; `None` if the datafill has no such call.
    pub mix: BTreeMap<&'static str, Option<f64>>,
    /// How the answers compared with the model's.
    pub answers: Checks,
    /// Audit records that found their queue full.
    pub audit_lost: u64,
    /// In the order in which the thread counts were given.
    pub throughput: Vec<Throughput>,
    /// At the fixed rate.
    pub latency: Latencies,
    /// The search for the highest rate.
    pub budget: Budget,
    /// The register's part of a call's set-up.
    pub eirene: Eirene,
    /// From files to tables.
    pub load: LoadTime,
    /// `None` where the system does not tell.
    pub memory: Option<Memory>,
    /// Nanoseconds for a whole call, by contender.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub whole_call_ns: Option<BTreeMap<&'static str, f64>>,
    /// Nanoseconds for a decision, by contender.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub compare_ns: Option<BTreeMap<&'static str, f64>>,
    /// What the cells need.
    pub channels: Channels,
}

#[derive(Clone, Debug, Serialize)]
pub struct Network {
    pub name: String,
    pub cells: usize,
    pub references: usize,
    /// One for each reference and cell of origin.
    pub entries: usize,
    pub rules: usize,
    pub subscribers: usize,
}

#[derive(Clone, Debug, Serialize)]
pub struct Throughput {
    pub threads: usize,
    pub calls_per_s: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct Latencies {
    pub calls_per_s: f64,
    pub threads: usize,
    pub pinned: bool,
    pub clock_ns: f64,
    pub quiet: Option<Latency>,
    pub reloads_and_churn: Option<Latency>,
    pub during_reload: Option<Latency>,
    pub in_burst: Option<Latency>,
    pub reloads: usize,
    pub vlr_changes: u64,
    pub burst_calls: u32,
    pub burst_cell: Option<String>,
    pub unserved: u64,
}

impl Latencies {
    /// Those that were measured, each with its label.
    pub(super) fn rows(&self) -> impl Iterator<Item = (&'static str, &Latency)> {
        let rows = [
            ("quiet", &self.quiet),
            ("reloads and churn", &self.reloads_and_churn),
            ("during a reload", &self.during_reload),
            ("in a burst", &self.in_burst),
        ];
        (rows.into_iter()).filter_map(|(label, latency)| Some((label, latency.as_ref()?)))
    }
}

/// The worst of the latencies, as shares of the limit.
#[derive(Clone, Debug, Serialize)]
pub struct Eirene {
    pub limit_s: f64,
    /// Of the rows that have a p99, if any has.
    pub p99_share: Option<f64>,
    pub max_share: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct LoadTime {
    pub open_s: f64,
    pub vlr_s: f64,
    pub slowest_reload_s: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Channels {
    #[serde(flatten)]
    pub demand: Demand,
    /// The neediest first.
    pub cells: Vec<CellChannels>,
}
