//! What happens in a scenario.

use std::fmt;

use erec::{CallReference, CellId};
use erec_node::codec::SectorList;

use crate::{radio::OrdinaryCall, trace::Sectors};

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
    /// The driver switches the radio off.
    PowerOff,
    /// And on again.
    PowerOn,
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
            Self::PowerOff => f.write_str("is switched off"),
            Self::PowerOn => f.write_str("is switched on"),
            Self::Frmcs(action) => action.fmt(f),
        }
    }
}

/// What only a train with FRMCS equipment does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrmcsAction {
    /// The driver ends the alert, and not the voice communication.
    EndAlert,
    /// The radio loses FRMCS.
    LoseCoverage,
    /// It finds it again.
    RegainCoverage,
}

impl fmt::Display for FrmcsAction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::EndAlert => "the driver ends the alert",
            Self::LoseCoverage => "loses FRMCS",
            Self::RegainCoverage => "regains FRMCS",
        })
    }
}
