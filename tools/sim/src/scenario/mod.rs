//! What a simulation is given: trains, events, faults and expectations.
//!
//! Times are milliseconds from the start. A train is named by its index in [`Scenario::trains`].

mod cab;
mod expect;
mod frmcs;
mod read;
mod route;
mod values;
mod write;

use std::{fmt, path::PathBuf};

use erec::{CallReference, CellId};
use erec_node::{
    ErecConfig,
    broadcast::Cycle,
    codec::{SectorList, Validation},
};

use crate::{radio::OrdinaryCall, trace::Sectors};

use crate::frmcs::Access;
pub use cab::Cab;
pub use frmcs::{Frmcs, FrmcsAction, FrmcsCheck};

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
    /// What goes wrong on the air.
    pub faults: Faults,
    /// The gateway to a simulated FRMCS, if there is one.
    pub frmcs: Option<Frmcs>,
    /// The trains.
    pub trains: Vec<Train>,
    /// What happens. Events of one moment happen in this order.
    pub events: Vec<Event>,
    /// What should come of it.
    pub expectations: Vec<Expectation>,
}

impl Scenario {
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
    /// Every node's `[erec]`. Validation is off unless asked for, so that a train keeps the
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
    fn by_name(&mut self) -> [(&'static str, &mut Fault); 6] {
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
    /// Its active sectors at the start. NULL is Standby, and `None` a legacy radio.
    pub sectors: Option<SectorList>,
    /// Its line. The location system reports the `line_sectors` of such a train's cell.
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

/// Something that happens.
#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// To a train.
    Train {
        /// When.
        at_ms: u64,
        /// Which.
        train: usize,
        /// What.
        action: Action,
    },
    /// A dispatcher dials a call, or ends it.
    Dispatcher {
        /// When.
        at_ms: u64,
        /// Its name in the datafill.
        name: String,
        /// The call.
        call: CallReference,
        /// Whether it ends the call.
        end: bool,
    },
}

impl Event {
    /// When it happens.
    pub fn at_ms(&self) -> u64 {
        match self {
            Self::Train { at_ms, .. } | Self::Dispatcher { at_ms, .. } => *at_ms,
        }
    }
}

/// What a train or its driver does.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// The driver presses the emergency button.
    Emergency,
    /// The driver ends or leaves the call.
    End,
    /// The train enters a cell.
    Move {
        /// The cell.
        cell: CellId,
        /// Its line from here on, if that changes.
        line: Option<String>,
    },
    /// The driver enters a sector, or with NULL none.
    Hmi(SectorList),
    /// The train passes a balise.
    Balise(SectorList),
    /// The location system reports these sectors, once.
    Position(SectorList),
    /// The driver registers the train number.
    Register,
    /// The driver erases it.
    Deregister,
    /// The driver selects the network of the train's cell.
    SelectNetwork,
    /// The operator erases the train number, and the node notifies the radio.
    Erase,
    /// A call that is no emergency call begins.
    Call(OrdinaryCall),
    /// The radio loses the network.
    LoseCoverage,
    /// It finds it again.
    RegainCoverage,
    /// Something on FRMCS.
    Frmcs(FrmcsAction),
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Emergency => f.write_str("emergency button"),
            Self::End => f.write_str("the driver hangs up"),
            Self::Move { cell, .. } => write!(f, "enters {cell}"),
            Self::Hmi(sectors) => write!(f, "the driver enters {}", Sectors(*sectors)),
            Self::Balise(sectors) => write!(f, "balise with {}", Sectors(*sectors)),
            Self::Position(sectors) => write!(f, "is located in {}", Sectors(*sectors)),
            Self::Register => f.write_str("the driver registers"),
            Self::Deregister => f.write_str("the driver deregisters"),
            Self::SelectNetwork => f.write_str("the driver selects the network"),
            Self::Erase => f.write_str("the operator erases its number"),
            Self::Call(OrdinaryCall::PointToPoint) => f.write_str("starts a point-to-point call"),
            Self::Call(OrdinaryCall::Listener) => f.write_str("listens to a group call"),
            Self::Call(OrdinaryCall::Talker) => f.write_str("talks in a group call"),
            Self::LoseCoverage => f.write_str("loses coverage"),
            Self::RegainCoverage => f.write_str("regains coverage"),
            Self::Frmcs(action) => action.fmt(f),
        }
    }
}

/// One `[[expect]]` table.
#[derive(Clone, Debug, PartialEq)]
pub struct Expectation {
    /// Its line in the file; 0 without one.
    pub line: u32,
    /// What must hold.
    pub check: Check,
}

/// What must hold. Parts that are `None` are not looked at.
#[derive(Clone, Debug, PartialEq)]
pub enum Check {
    /// So many calls are set up.
    Calls(usize),
    /// Of one call.
    Call(CallCheck),
    /// Of one train.
    Train(TrainCheck),
    /// Of one FRMCS voice communication.
    Frmcs(FrmcsCheck),
}

/// What must hold of a call. Lists are whole, in any order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CallCheck {
    /// Which call, counted from 1. By default, the first with the `originator`, or else
    /// with the `reference`, or else the first of all.
    pub call: Option<usize>,
    /// A train or a dispatcher.
    pub originator: Option<String>,
    /// Its reference.
    pub reference: Option<CallReference>,
    /// The trains that joined.
    pub joined: Option<Vec<String>>,
    /// The trains that declined, and never joined.
    pub declined: Option<Vec<String>>,
    /// Trains that must be among those that joined.
    pub alerted: Option<Vec<String>>,
    /// The dispatchers in the call.
    pub dispatchers: Option<Vec<String>>,
    /// The trains whose confirmation reached a centre.
    pub confirmed: Option<Vec<String>>,
}

/// What must hold of a train.
#[derive(Clone, Debug, PartialEq)]
pub struct TrainCheck {
    /// Which.
    pub train: usize,
    /// When; by default at the end.
    pub at_ms: Option<u64>,
    /// Its radio's mode.
    pub mode: Option<crate::trace::Mode>,
    /// Its active sectors, in order.
    pub sectors: Option<SectorList>,
    /// Its cell.
    pub cell: Option<CellId>,
    /// Whether it is in an emergency call.
    pub in_call: Option<bool>,
    /// Whether its ETCS radio has been without an RBC.
    pub rbc_lost: Option<bool>,
    /// Why the register last refused its call.
    pub refused: Option<String>,
    /// All the events in its recorder, in order.
    pub recorder: Option<Vec<crate::recorder::Event>>,
}
