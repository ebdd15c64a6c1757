//! A scenario, with its networks, its faults and its trains.

use std::path::PathBuf;

use erec::{CellId, Plmn};
use erec_node::{
    ErecConfig,
    broadcast::Cycle,
    codec::{SectorList, Validation},
};

use super::{
    cab::Cab,
    checks::{Check, Expectation},
    events::Event,
};
use crate::frmcs::Access;

/// One run's input. [`Default`] gives what a file's missing keys mean.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scenario {
    /// As written: relative to the scenario's file.
    pub datafill: PathBuf,
    /// What it shows.
    pub title: Option<String>,
    /// Decides which messages are lost or late.
    pub seed: u64,
    /// When the run ends. By default, a while after the last event and the last train's arrival.
    pub until_ms: Option<u64>,
    /// How the networks behave.
    pub settings: Settings,
    /// The networks that differ from that.
    pub networks: Vec<Network>,
    /// What goes wrong on the air. Where several apply to a message, each has its chance.
    pub faults: Vec<Faults>,
    /// The gateway to a simulated FRMCS, if there is one.
    pub frmcs: Option<Frmcs>,
    /// The trains.
    pub trains: Vec<Train>,
    /// What happens. Events of one moment happen in this order.
    pub events: Vec<Event>,
    /// What should come of it.
    pub expectations: Vec<Expectation>,
    /// Where things are in its file.
    pub lines: Lines,
}

/// The lines of a scenario's trains, legs and events. They make no two scenarios differ.
#[derive(Clone, Debug, Default)]
pub struct Lines {
    pub(super) trains: Vec<(u32, Vec<u32>)>,
    pub(super) events: Vec<u32>,
}

impl PartialEq for Lines {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// Each gives 0 for what is in no file.
impl Lines {
    pub(crate) fn train(&self, train: usize) -> u32 {
        self.trains.get(train).map_or(0, |it| it.0)
    }

    pub(crate) fn leg(&self, train: usize, leg: usize) -> u32 {
        let line = self.trains.get(train).and_then(|it| it.1.get(leg));
        line.copied().unwrap_or(0)
    }

    pub(crate) fn event(&self, event: usize) -> u32 {
        self.events.get(event).copied().unwrap_or(0)
    }
}

/// One `[[network]]` table.
#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    /// Which.
    pub plmn: Plmn,
    /// Its node's settings; `None` if it has no eREC (O-3151 §6.1 b).
    pub erec: Option<ErecConfig>,
}

impl Scenario {
    /// A network's eREC settings, if it has eREC.
    pub fn erec(&self, plmn: Plmn) -> Option<&ErecConfig> {
        let own = self.networks.iter().find(|it| it.plmn == plmn);
        own.map_or(Some(&self.settings.erec), |it| it.erec.as_ref())
    }

    /// The time of the last event, change of cell or expectation.
    pub fn last_ms(&self) -> u64 {
        let legs = self.trains.iter().flat_map(|train| &train.route);
        let checks = self.expectations.iter().filter_map(|it| match &it.check {
            Check::Train(check) => check.at_ms,
            _ => None,
        });
        let events = self.events.iter().map(Event::at_ms);
        let all = events.chain(legs.map(|leg| leg.at_ms)).chain(checks);
        all.max().unwrap_or(0)
    }
}

/// How the networks behave.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// The nodes' `[erec]`. Validation is off unless asked for, so that a train keeps the
    /// sectors that the scenario gives it.
    pub erec: ErecConfig,
    /// How long a message takes.
    pub latency_ms: u64,
    /// How often a cell repeats its page.
    pub cycle: Cycle,
    /// How often a cell repeats the notification of a running call.
    pub notify_every_ms: u64,
    /// How often the location system repeats a position.
    pub report_every_ms: u64,
    /// After how much silence a call ends, if the datafill does not say. `None` is never.
    pub no_activity_ms: Option<u64>,
    /// How long after a border the old network's last cell stays in reach.
    pub dual_coverage_ms: u64,
    /// A radio's silent period when it changes networks.
    pub reselection_ms: u64,
    /// Whether the networks hand calls over to each other (O-8300 §6).
    pub handover: bool,
    /// How long an ETCS module's safe connection to an RBC takes.
    pub safe_connection_s: u16,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            erec: ErecConfig {
                validation: Validation::None,
                ..ErecConfig::default()
            },
            latency_ms: 100,
            cycle: Cycle::DEFAULT,
            notify_every_ms: 1000,
            report_every_ms: 60_000,
            no_activity_ms: None,
            // O-8300 §2.2.
            dual_coverage_ms: 50_000,
            reselection_ms: 20_000,
            handover: false,
            safe_connection_s: 0,
        }
    }
}

/// What goes wrong with each kind of message.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Faults {
    /// The train whose messages it concerns; by default all.
    pub train: Option<usize>,
    /// It concerns those that are sent from this time.
    pub from_ms: u64,
    /// And before this one.
    pub until_ms: Option<u64>,
    /// Reports of the train location system to the node.
    pub position: Fault,
    /// Follow Me and eREC strings, in both directions.
    pub ussd: Fault,
    /// Cell broadcast pages.
    pub broadcast: Fault,
    /// Call notifications.
    pub notification: Fault,
    /// Set-up and termination, and their answers.
    pub call: Fault,
    /// Confirmations, and their answers.
    pub confirmation: Fault,
}

impl Faults {
    /// Each kind, with its key in a file.
    pub(super) fn by_name(&mut self) -> [(&'static str, &mut Fault); 6] {
        [
            ("position", &mut self.position),
            ("ussd", &mut self.ussd),
            ("broadcast", &mut self.broadcast),
            ("notification", &mut self.notification),
            ("call", &mut self.call),
            ("confirmation", &mut self.confirmation),
        ]
    }
}

/// The chances, 0 to 1, for each message of one kind.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Fault {
    /// That it never arrives.
    pub lose: f64,
    /// That it is late.
    pub late: f64,
    /// By how much at most. The delay is uniform.
    pub late_by_ms: u64,
}

/// A train and its cab radio.
#[derive(Clone, Debug, PartialEq)]
pub struct Train {
    /// Unique.
    pub name: String,
    /// Where it starts.
    pub cell: CellId,
    /// Its active sectors at the start, unless its line gives them. NULL is Standby, and `None`
    /// a legacy radio.
    pub sectors: Option<SectorList>,
    /// Its line. Such a train has the line's sectors at the start, and is told them as it runs.
    pub line: Option<String>,
    /// The cells that it enters, in order of time.
    pub route: Vec<Leg>,
    /// Whether its emergency call is 599.
    pub shunting: bool,
    /// The systems that its radio has, the preferred one first.
    pub systems: Vec<Access>,
    /// Its other equipment, and its driver.
    pub cab: Cab,
}

impl Train {
    /// A train that stands in `cell`.
    pub fn new(name: impl Into<String>, cell: CellId, sectors: Option<SectorList>) -> Self {
        Self {
            name: name.into(),
            cell,
            sectors,
            line: None,
            route: Vec::new(),
            shunting: false,
            systems: vec![Access::Gsmr],
            cab: Cab::default(),
        }
    }
}

/// A train enters a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Leg {
    /// When.
    pub at_ms: u64,
    /// Which.
    pub cell: CellId,
}

/// The `[frmcs]` table.
#[derive(Clone, Debug, PartialEq)]
pub struct Frmcs {
    /// The dispatcher that is the gateway.
    pub gateway: String,
    /// Where FRMCS has coverage; `None` is everywhere.
    pub cells: Option<Vec<CellId>>,
}
