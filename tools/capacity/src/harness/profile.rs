//! The profile file: what traffic a run has, and what else happens meanwhile.

use std::{ops::RangeInclusive, path::Path};

use erec::{
    CellId, LoadError,
    unstable::{
        datafill::Sources,
        text::{Read, Report, Table, Value},
    },
};
use serde::Serialize;

/// A kind of call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// An emergency call with a sector digit that the cell has an entry for.
    Erec,
    /// One with a digit that it has none for.
    Fallback,
    /// One without a digit.
    Plain,
    /// Any other group call.
    Ordinary,
    /// An unknown or unsubscribed caller, a call without an entry, or a barred one.
    Refused,
    /// A dispatcher dials a reference.
    Dispatcher,
}

impl Class {
    /// In the order of [`Profile::mix`].
    pub const ALL: [Self; 6] = [
        Self::Erec,
        Self::Fallback,
        Self::Plain,
        Self::Ordinary,
        Self::Refused,
        Self::Dispatcher,
    ];

    /// Its key in `[mix]`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Erec => "erec",
            Self::Fallback => "fallback",
            Self::Plain => "plain",
            Self::Ordinary => "ordinary",
            Self::Refused => "refused",
            Self::Dispatcher => "dispatcher",
        }
    }
}

/// What a run does. docs/capacity/bench.md explains each key.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    /// Chooses the subscribers, the calls and their times.
    pub seed: u64,
    /// How many are in the VLR; by default ten for each cell, and at least 1,000.
    pub subscribers: Option<usize>,
    /// Changes to the VLR each second, in the run with reloads.
    pub churn_per_s: f64,
    /// From the start of one reload to the next; 0 for none.
    pub reload_every_s: f64,
    /// The weight of each of [`Class::ALL`].
    pub mix: [f64; 6],
    /// An incident.
    pub burst: Burst,
    /// The real emergency calls, for which channels are needed.
    pub demand: Demand,
}

/// Many drivers near one cell press the button together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Burst {
    /// How many; 0 for no bursts.
    pub calls: u32,
    /// From the first to the last.
    pub within_ms: f64,
    /// From one burst to the next.
    pub every_s: f64,
    /// By default the cell that most emergency calls cover.
    pub cell: Option<CellId>,
}

/// How often emergency calls are made on the railway, and how long they last.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Demand {
    /// 299 calls that start in each cell in the busy hour.
    pub train_calls_per_cell_hour: f64,
    /// The same for 599.
    pub shunting_calls_per_cell_hour: f64,
    /// The mean length of a call.
    pub holding_s: f64,
    /// The share of calls that may find no free channel in a cell.
    pub blocking: f64,
}

impl Default for Profile {
    fn default() -> Self {
        Self {
            seed: 1,
            subscribers: None,
            churn_per_s: 1000.0,
            reload_every_s: 1.0,
            mix: [50.0, 15.0, 15.0, 10.0, 5.0, 5.0],
            burst: Burst {
                calls: 100,
                within_ms: 0.0,
                every_s: 0.1,
                cell: None,
            },
            demand: Demand {
                train_calls_per_cell_hour: 0.1,
                shunting_calls_per_cell_hour: 0.1,
                holding_s: 120.0,
                blocking: 0.0001,
            },
        }
    }
}

const KEYS: &[&str] = &[
    "seed",
    "subscribers",
    "churn_per_s",
    "reload_every_s",
    "mix",
    "burst",
    "channels",
];

impl Profile {
    /// Reads a file. What it leaves out keeps its default.
    ///
    /// # Errors
    /// It is unreadable, or has errors.
    pub fn load(file: &Path) -> Result<Self, LoadError> {
        let sources = Sources::load(file)?;
        let report = Report::new(&sources);
        let profile = match sources.files.len() {
            1 => report.document(0, read),
            _ => Err(report.general_error(
                "not-a-file",
                "a profile is one file, and this is a folder",
                "name the file",
            )),
        };
        report.finish(profile)
    }
}

/// A faulty value has been reported, so its default only lets the reading go on.
fn read(root: Value<'_, '_>) -> Read<Profile> {
    let (root, usual) = (root.table(KEYS)?, Profile::default());
    let seed = given(&root, "seed", |value| value.integer(0..=u64::MAX));
    let subscribers = |value: Value<'_, '_>| value.integer(1..=5_000_000_usize);
    Ok(Profile {
        seed: seed.unwrap_or(usual.seed),
        subscribers: given(&root, "subscribers", subscribers),
        churn_per_s: number(&root, "churn_per_s", 0.0..=1e6).unwrap_or(usual.churn_per_s),
        reload_every_s: number(&root, "reload_every_s", 0.0..=86_400.0)
            .unwrap_or(usual.reload_every_s),
        mix: given(&root, "mix", mix).unwrap_or(usual.mix),
        burst: given(&root, "burst", |value| burst(value, usual.burst)).unwrap_or(usual.burst),
        demand: given(&root, "channels", |value| demand(value, usual.demand))
            .unwrap_or(usual.demand),
    })
}

fn given<'a, 's, T>(
    table: &Table<'a, 's>,
    key: &'a str,
    read: impl FnOnce(Value<'a, 's>) -> Read<T>,
) -> Option<T> {
    table.optional(key, read).ok().flatten()
}

fn number(table: &Table<'_, '_>, key: &'static str, range: RangeInclusive<f64>) -> Option<f64> {
    given(table, key, |value| value.float(range))
}

fn mix(value: Value<'_, '_>) -> Read<[f64; 6]> {
    let names = Class::ALL.map(Class::name);
    let table = value.table(&names)?;
    let read = names.map(|name| table.optional(name, |value| value.float(0.0..=1e9)));
    let mut weights = [0.0; 6];
    for (weight, read) in weights.iter_mut().zip(read) {
        *weight = read?.unwrap_or(0.0);
    }
    table.all_known()?;
    if weights == [0.0; 6] {
        let help = "give a class a weight, such as `erec = 1`";
        return Err(table.error("empty-mix", "the mix has no calls", help));
    }
    Ok(weights)
}

fn burst(value: Value<'_, '_>, usual: Burst) -> Read<Burst> {
    let table = value.table(&["calls", "within_ms", "every_s", "cell"])?;
    Ok(Burst {
        calls: given(&table, "calls", |value| value.integer(0..=10_000)).unwrap_or(usual.calls),
        // So one burst is over before the next.
        within_ms: number(&table, "within_ms", 0.0..=100.0).unwrap_or(usual.within_ms),
        every_s: number(&table, "every_s", 0.1..=86_400.0).unwrap_or(usual.every_s),
        cell: given(&table, "cell", Value::parse),
    })
}

fn demand(value: Value<'_, '_>, usual: Demand) -> Read<Demand> {
    const TRAIN: &str = "train_calls_per_cell_hour";
    const SHUNTING: &str = "shunting_calls_per_cell_hour";
    let table = value.table(&[TRAIN, SHUNTING, "holding_s", "blocking"])?;
    let rate = |key| number(&table, key, 0.0..=3600.0);
    Ok(Demand {
        train_calls_per_cell_hour: rate(TRAIN).unwrap_or(usual.train_calls_per_cell_hour),
        shunting_calls_per_cell_hour: rate(SHUNTING).unwrap_or(usual.shunting_calls_per_cell_hour),
        holding_s: number(&table, "holding_s", 1.0..=86_400.0).unwrap_or(usual.holding_s),
        blocking: number(&table, "blocking", 1e-9..=0.5).unwrap_or(usual.blocking),
    })
}
