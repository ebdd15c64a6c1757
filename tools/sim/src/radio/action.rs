//! What a radio does.

use std::fmt;

use erec::{CallReference, Plmn};
use erec_node::codec::{FunctionalNumber, InternationalCode, Outcome, SectorList};
use serde::Serialize;

use super::{Cell, OrdinaryCall};

/// The three states of O-3151 §7.2 b.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Mode {
    /// Not registered for eREC. Joins every emergency call.
    Rec,
    /// Registered, with no active sector. Joins every emergency call.
    Standby,
    /// Joins the calls of sector 0 and of its active sectors.
    Erec,
}

/// Something for the world to carry out or to note. Octets are whole layer 3 messages.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Send IMMEDIATE SETUP 2. CONNECT or TERMINATION answers it.
    Setup {
        /// Such as 299 or 7299.
        dialled: u32,
        /// For [`erec::wire::Message::decode`].
        octets: Vec<u8>,
    },
    /// Send TERMINATION REQUEST. The radio stays in the call until the network ends it.
    Terminate {
        /// The call.
        reference: CallReference,
        /// For [`erec::wire::Message::decode`].
        octets: Vec<u8>,
    },
    /// Send a USSD request in REGISTER. RELEASE COMPLETE answers it.
    Ussd {
        /// The network whose node it is for, which after a border may be the old one.
        to: InternationalCode,
        /// The string.
        text: String,
        /// For [`erec_node::codec::ss::Message::decode`].
        octets: Vec<u8>,
    },
    /// Send the empty result that acknowledges the USSD notify just received.
    Acknowledge {
        /// For [`erec_node::codec::ss::Message::decode`].
        octets: Vec<u8>,
    },
    /// Call the acknowledgement centre of the network that the radio is in.
    Confirm {
        /// The call that is confirmed.
        reference: CallReference,
        /// For [`erec_node::codec::call::Message::decode`].
        octets: Vec<u8>,
    },
    /// The radio is in an emergency call.
    Joined {
        /// The call.
        reference: CallReference,
        /// Whether this radio has just set it up. One that rejoins does so as a listener.
        originator: bool,
    },
    /// It stays out of a call of another sector, unless its own sectors change in time.
    Declined(CallReference),
    /// It is out of an emergency call.
    Left {
        /// The call.
        reference: CallReference,
        /// Why.
        why: Leaving,
    },
    /// The mode or the sectors have changed.
    Changed {
        /// The mode now.
        mode: Mode,
        /// The active sectors now.
        sectors: SectorList,
        /// Why.
        why: Change,
    },
    /// It listens to this cell now, or to none.
    Camped(Option<Cell>),
    /// A line between application and module, if [`Config::trace_at`](super::Config) is set.
    At(AtLine),
    /// Something for the driver's display or a trace.
    Note(Note),
}

/// A line of the AT dialogue (O-3151 §7.3).
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AtLine {
    /// From the application to the module.
    Command(String),
    /// From the module to the application.
    Result(String),
}

/// Why a radio is out of an emergency call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Leaving {
    /// The call has ended.
    Ended,
    /// The radio's new cell is outside the call's area.
    LeftArea,
    /// The network is out of reach.
    CoverageLost,
    /// The radio was switched off.
    PowerOff,
}

/// Why the mode or the sectors changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    /// The network granted eREC service (O-3151 §7.2 d).
    Registered,
    /// An update by the driver (§7.2 e, g 2).
    Hmi,
    /// An update by a balise.
    Balise,
    /// An update by the network, pushed or pulled.
    Ussd,
    /// The cell's broadcast lacks a sector (§4.6 h, §7.2 g 1).
    Validation,
    /// Tsi ran out (§7.2 g 3).
    TsiExpired,
    /// In a group call no USSD update can arrive (§7.2 g 4).
    GroupCall,
    /// A registration went unanswered, so the node may have forgotten what it had told.
    Unanswered,
    /// Tsr ran out (§7.2 h 1).
    TsrExpired,
    /// The number was deregistered (§7.2 h 2).
    Deregistered,
    /// Another network was selected (§7.2 h 3).
    NetworkChanged,
    /// The radio was switched off.
    PowerOff,
}

/// What a radio has to tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Note {
    /// The driver should enter a sector (O-3151 §4.6 h 3).
    EnterSector,
    /// An input had no effect, for this reason.
    Ignored(&'static str),
    /// The emergency call is not up after 2 s (EIRENE SRS §4.4.3).
    SetupSlow,
    /// The emergency call is not up after 30 s, and the radio gives up (SRS §4.3.5).
    SetupFailed,
    /// An ordinary call gave way to an emergency call.
    PreEmpted(OrdinaryCall),
    /// An ordinary call was lost with the network.
    Dropped(OrdinaryCall),
    /// The radio holds a number.
    Holds(FunctionalNumber),
    /// It no longer does.
    Released(FunctionalNumber),
    /// The network refused a request about a number.
    Refused(FunctionalNumber, Outcome),
    /// A request about a number got no answer, however often it was sent.
    Unanswered(FunctionalNumber),
    /// The centre has the confirmation of a call.
    Confirmed(CallReference),
    /// The radio has given up confirming a call.
    Unconfirmed(CallReference),
    /// The change to this network waits for the end of a call (O-8300 §2.4.3 to §2.4.7).
    SelectionWaits(Plmn),
    /// The silent period begins.
    Reselecting(Plmn),
    /// The silent period is over.
    Attached(Plmn),
    /// The radio is not attached when the silent period ends (O-8300 §2.4.2 step 4 c).
    SelectionFailed(Plmn),
    /// The call goes on in a cell of this network (O-8300 §6).
    HandedOver(Plmn),
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Rec => "REC Mode",
            Self::Standby => "eREC Standby Mode",
            Self::Erec => "eREC Mode",
        })
    }
}

impl fmt::Display for AtLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Command(line) => write!(f, "> {line}"),
            Self::Result(line) => write!(f, "< {line}"),
        }
    }
}

impl fmt::Display for Leaving {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Ended => "the call ended",
            Self::LeftArea => "left its area",
            Self::CoverageLost => "coverage lost",
            Self::PowerOff => "switched off",
        })
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Registered => "registered",
            Self::Hmi => "update by the driver",
            Self::Balise => "update by balise",
            Self::Ussd => "update by USSD",
            Self::Validation => "validation",
            Self::TsiExpired => "Tsi expired",
            Self::GroupCall => "in a group call",
            Self::Unanswered => "registration unanswered",
            Self::TsrExpired => "Tsr expired",
            Self::Deregistered => "deregistered",
            Self::NetworkChanged => "network changed",
            Self::PowerOff => "switched off",
        })
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EnterSector => f.write_str("asks the driver for a sector"),
            Self::Ignored(what) => write!(f, "ignores {what}"),
            Self::SetupSlow => f.write_str("has no emergency call after 2 s, and keeps trying"),
            Self::SetupFailed => f.write_str("has no emergency call after 30 s, and gives up"),
            Self::PreEmpted(_) => f.write_str("leaves its call for the emergency call"),
            Self::Dropped(_) => f.write_str("loses its call"),
            Self::Holds(number) => write!(f, "holds {number}"),
            Self::Released(number) => write!(f, "no longer holds {number}"),
            Self::Refused(number, outcome) => write!(f, "gets outcome {outcome} for {number}"),
            Self::Unanswered(number) => write!(f, "gets no answer for {number}, and gives up"),
            Self::Confirmed(call) => write!(f, "has confirmed {call}"),
            Self::Unconfirmed(call) => write!(f, "gives up confirming {call}"),
            Self::SelectionWaits(plmn) => write!(f, "will select {plmn} after its call"),
            Self::Reselecting(plmn) => write!(f, "is silent while it selects {plmn}"),
            Self::Attached(plmn) => write!(f, "is attached to {plmn}"),
            Self::SelectionFailed(plmn) => write!(f, "cannot attach to {plmn}"),
            Self::HandedOver(plmn) => write!(f, "is handed over to {plmn}"),
        }
    }
}
