//! What a simulation gives. Times are milliseconds from the start.

use std::fmt::{self, Display};

use erec::{CallReference, CellId, Plmn};
use erec_node::codec::SectorList;
use serde::{Serialize, Serializer};

use crate::{frmcs::VoiceRecord, radio::OrdinaryCall, recorder::Entry};

/// One run's result. It serialises as `erec simulate --json`, without actors and steps.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Run {
    /// The calls that were set up, in order.
    pub calls: Vec<CallRecord>,
    /// The voice communications of the simulated FRMCS, in order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub frmcs: Vec<VoiceRecord>,
    /// The set-ups that a register refused, and the other presses of a red button that gave no
    /// call. Repeats of one attempt count once.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub refused: Vec<Refusal>,
    /// One for each `[[expect]]`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub expectations: Vec<Verdict>,
    /// Why a pass may mean less than it seems, in order of line.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<Warning>,
    /// Each train at the end, in the scenario's order.
    pub trains: Vec<TrainState>,
    /// When the run ended.
    pub ended_ms: u64,
    /// Who takes part in [`steps`](Self::steps). The trains come first, in the scenario's order.
    #[serde(skip)]
    pub actors: Vec<Actor>,
    /// All that happened, in order. Empty unless the run was traced.
    #[serde(skip)]
    pub steps: Vec<Step>,
}

impl Run {
    /// Whether every expectation held.
    pub fn passed(&self) -> bool {
        (self.expectations.iter()).all(|verdict| verdict.failures.is_empty())
    }
}

/// One call. Lists of trains are in the scenario's order.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct CallRecord {
    /// Its group call reference.
    #[serde(serialize_with = "text")]
    pub reference: CallReference,
    /// The train or dispatcher that started it.
    pub originator: String,
    /// The trains that joined at any time, without the originator.
    pub joined: Vec<String>,
    /// The trains that were notified, declined, and never joined.
    pub declined: Vec<String>,
    /// The trains that were in its area, but neither joined nor declined.
    pub missed: Vec<String>,
    /// The trains that heard it over a link to FRMCS. They have not missed it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub on_frmcs: Vec<String>,
    /// The dispatchers in the call.
    pub dispatchers: Vec<String>,
    /// The trains whose confirmation reached a centre.
    pub confirmed: Vec<String>,
    /// Its area.
    #[serde(serialize_with = "texts")]
    pub cells: Vec<CellId>,
    /// When the anchor accepted it.
    pub started_ms: u64,
    /// When it ended, if it did.
    pub ended_ms: Option<u64>,
    /// What each train did about it, in order of time.
    #[serde(skip)]
    pub parts: Vec<Part>,
}

/// A train's part in a call changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    /// When.
    pub at_ms: u64,
    /// An index into the scenario's trains.
    pub train: usize,
    /// How.
    pub role: Role,
    /// Where the train was.
    pub cell: CellId,
}

/// What a train does about a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It is in the area as the call starts, or comes into it.
    InArea,
    /// It started the call.
    Originated,
    /// It joins, perhaps again.
    Joined,
    /// It hears the call over a link to FRMCS.
    OnFrmcs,
    /// It declines.
    Declined,
    /// It is no longer in the call.
    Left,
    /// A centre has stored its confirmation.
    Confirmed,
}

/// An attempt that gave no call.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Refusal {
    /// When.
    pub at_ms: u64,
    /// The train or dispatcher.
    pub originator: String,
    /// As `erec resolve` names it, or one of [`Refusal::UNANSWERED`].
    pub reason: &'static str,
    /// For a train, when its driver pressed the button.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pressed_ms: Option<u64>,
}

impl Refusal {
    /// The cell has no MSC.
    pub const NO_MSC: &str = "no_msc";
    /// The radio gave up without having had a network.
    pub const NO_COVERAGE: &str = "no_coverage";
    /// The radio gave up after its set-ups, or what should have followed them, were lost.
    pub const NO_ANSWER: &str = "no_answer";
    /// The radio was in an emergency call, and ignored the button.
    pub const IN_CALL: &str = "in_call";
    /// The radio was off, or was switched off while it tried.
    pub const SWITCHED_OFF: &str = "switched_off";
    /// The run ended first.
    pub const STILL_TRYING: &str = "still_trying";
    /// The reasons that come from no register.
    pub const UNANSWERED: [&str; 6] = [
        Self::NO_MSC,
        Self::NO_COVERAGE,
        Self::NO_ANSWER,
        Self::IN_CALL,
        Self::SWITCHED_OFF,
        Self::STILL_TRYING,
    ];
}

/// Something in a scenario that may let it pass by accident.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Warning {
    /// Its line in the scenario; 0 without one.
    pub line: u32,
    /// A stable name for its kind.
    pub code: &'static str,
    /// What is wrong. It may hold a user's text.
    pub message: String,
}

/// What came of one `[[expect]]`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Verdict {
    /// Its line in the scenario.
    pub line: u32,
    /// What did not hold.
    pub failures: Vec<String>,
}

/// A train at one moment.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct TrainState {
    /// Its name.
    pub name: String,
    /// Its cell.
    #[serde(serialize_with = "text")]
    pub cell: CellId,
    /// Its radio's mode.
    pub mode: Mode,
    /// Its active sectors.
    #[serde(serialize_with = "digits")]
    pub sectors: SectorList,
    /// Whether it is in an emergency call.
    pub in_call: bool,
    /// The other call that it is in.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "other_call")]
    pub other_call: Option<OrdinaryCall>,
    /// The networks whose centres hold a confirmation from it, in the order of the first.
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "texts")]
    pub confirmed_in: Vec<Plmn>,
    /// With an ETCS radio: whether it has been without an RBC at any time so far.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rbc_lost: Option<bool>,
    /// What its recorder holds. Only a finished run has it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub recorder: Vec<Entry>,
}

/// The states of O-3151 §7.2. A legacy radio is always in the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Mode {
    /// REC Mode.
    Rec,
    /// eREC Standby Mode.
    Standby,
    /// eREC Mode.
    Erec,
}

impl Mode {
    /// As in scenarios and JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rec => "rec",
            Self::Standby => "standby",
            Self::Erec => "erec",
        }
    }
}

/// A column of a message sequence chart.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Actor {
    /// What it is.
    pub kind: ActorKind,
    /// What to call it.
    pub name: String,
}

/// What an [`Actor`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ActorKind {
    /// A cab radio.
    Train,
    /// A switch with its register, its VLR and its cells.
    Msc,
    /// A network's Follow Me node, eREC Node and acknowledgement centre.
    Node,
    /// The train location system.
    Location,
    /// A controller's terminal.
    Dispatcher,
    /// The simulated FRMCS.
    Frmcs,
}

/// A message, or with `from == to` something that happens to one actor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// When it is sent.
    pub at_ms: u64,
    /// When it arrives; `None` if it is lost.
    pub arrives_ms: Option<u64>,
    /// An index into [`Run::actors`].
    pub from: usize,
    /// The same.
    pub to: usize,
    /// What it is.
    pub kind: StepKind,
    /// A few words, such as `IMMEDIATE SETUP 2 7299`. It may hold a user's text.
    pub label: String,
    /// The layer 3 message or the page, if it is one.
    pub octets: Vec<u8>,
    /// Where the train is, if one takes part.
    pub cell: Option<CellId>,
}

/// What a [`Step`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepKind {
    /// An event of the scenario.
    Event,
    /// A train enters a cell.
    Move,
    /// A radio's mode or sectors are now these. Each train has one at time 0.
    Mode(Mode, SectorList),
    /// Anything else that an actor does or decides.
    Note,
    /// Group call control between a radio and an MSC.
    Call,
    /// A cell notifies a running call.
    Notification,
    /// Between MSCs, or an MSC and a dispatcher.
    Trunk,
    /// A Follow Me or eREC string.
    Ussd,
    /// A cell broadcast page.
    Broadcast,
    /// A report of the location system.
    Position,
    /// A confirmation, or its answer.
    Confirmation,
    /// Between FRMCS and a train or the gateway.
    Frmcs,
    /// A radio writes to its recorder.
    Recorder,
}

/// "sector 7", "sectors 7, 8" or "no sector".
pub(crate) struct Sectors(pub SectorList);

impl Display for Sectors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits: Vec<_> = self.0.iter().map(|it| it.to_string()).collect();
        match digits.len() {
            0 => f.write_str("no sector"),
            1 => write!(f, "sector {}", digits[0]),
            _ => write!(f, "sectors {}", digits.join(", ")),
        }
    }
}

/// As in scenarios and JSON.
pub(crate) fn other_call_name(call: Option<OrdinaryCall>) -> &'static str {
    match call {
        None => "none",
        Some(OrdinaryCall::PointToPoint) => "point-to-point",
        Some(OrdinaryCall::Listener) => "listener",
        Some(OrdinaryCall::Talker) => "talker",
    }
}

fn other_call<S: Serializer>(call: &Option<OrdinaryCall>, to: S) -> Result<S::Ok, S::Error> {
    to.serialize_str(other_call_name(*call))
}

fn text<S: Serializer>(value: &impl Display, to: S) -> Result<S::Ok, S::Error> {
    to.collect_str(value)
}

fn texts<S: Serializer>(values: &[impl Display], to: S) -> Result<S::Ok, S::Error> {
    to.collect_seq(values.iter().map(ToString::to_string))
}

fn digits<S: Serializer>(sectors: &SectorList, to: S) -> Result<S::Ok, S::Error> {
    to.collect_seq(sectors.iter().map(erec::Sector::get))
}
