//! What passes between the parts, and what is due later.

use erec::{CallId, CallReference, CellId, Digits, Imsi, wire::Cause};
use erec_node::{Time, codec::SectorList};

use crate::frmcs;

/// One who sends or receives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Party {
    Train(usize),
    Switch(usize),
    Node(usize),
    Location,
    Dispatcher(usize),
    Frmcs,
}

/// What the queue holds.
pub enum Due {
    /// An index into the scenario's events.
    Event(usize),
    /// An index into its expectations.
    Expectation(usize),
    /// A train enters a cell of its route.
    Leg { train: usize, cell: usize },
    /// A train is past the last cell of the network that it has left.
    OutOfReach { train: usize, cell: usize },
    /// A radio's deadline.
    Radio(usize),
    /// An ETCS radio's deadline.
    Etcs(usize),
    /// A node's deadline.
    Node(usize),
    /// The location system repeats a train's position.
    Report(usize),
    /// A train that has only FRMCS stops trying to raise an alarm.
    GiveUp(usize),
    /// A train's cell broadcasts its page.
    Page(usize),
    /// A train's cell notifies its calls again.
    Renotify(usize),
    /// A call's leases are renewed.
    Refresh(usize),
    /// Nobody has spoken in a call for too long.
    Silence(usize),
    /// A message arrives. `step` is its place in the trace.
    Arrival {
        message: Message,
        step: Option<usize>,
    },
}

pub enum Message {
    Radio {
        train: usize,
        what: ToRadio,
    },
    Switch(ToSwitch),
    Node(ToNode),
    /// A report of the location system.
    Position(Report),
    /// To or from the gateway or FRMCS.
    Frmcs(Box<Frmcs>),
}

pub enum ToRadio {
    /// Layer 3.
    Octets(Vec<u8>, About),
    /// A cell's page.
    Page { cell: usize },
    /// A cell notifies one call, or lists them all.
    Notification { cell: usize, call: Option<usize> },
    /// A call's channel is released.
    Released { call: usize },
}

pub enum ToSwitch {
    /// IMMEDIATE SETUP 2.
    Setup(Uplink),
    /// TERMINATION REQUEST, and the switch's claim for the call on whose uplink it is sent.
    Terminate(Uplink, Option<CallId>),
    /// A relay passes on the set-up of its waiting talker.
    Relayed { talker: u64, anchor: usize },
    /// The anchor has refused that.
    Rejected { talker: u64, cause: Cause },
    /// The anchor has a relay set up its cells.
    Prepare { call: usize, relay: usize },
    /// A relay passes on the originator's wish to end a call.
    RelayedEnd {
        call: usize,
        number: Digits,
        imsi: Imsi,
    },
    /// A dispatcher dials a call, or ends it.
    Dialled {
        dispatcher: usize,
        switch: usize,
        reference: CallReference,
        end: bool,
    },
}

pub enum ToNode {
    /// A USSD request.
    Ussd(Uplink),
    /// The result that acknowledges the notice with this ID.
    Acknowledge(Uplink, u64),
    /// The SETUP of a confirmation.
    Confirm(Uplink),
}

pub struct Report {
    pub train: usize,
    pub network: usize,
    pub sectors: SectorList,
    pub at: Time,
    /// Counts the reports about its train.
    pub serial: u64,
}

pub enum Frmcs {
    ToGateway(frmcs::Input),
    ToMsc(frmcs::Action),
    ToPeer(frmcs::Action),
    /// A driver raises an alert in these cells.
    Raise {
        train: usize,
        group: String,
        reference: Option<CallReference>,
        cells: Vec<CellId>,
    },
    EndAlert(String),
    EndVoice(String),
    /// What a train is in from now on.
    ToTrain(usize, Option<Hearing>),
    /// The gateway's deadline.
    Timeout,
    /// A dual radio is out of its emergency, and free to choose.
    Reselect(usize),
}

/// What FRMCS tells a train that it is in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Hearing {
    /// The voice communication's serial.
    pub voice: u64,
    pub alerted: bool,
}

/// Layer 3 from a radio.
pub struct Uplink {
    pub train: usize,
    pub cell: usize,
    /// The switch, or the network whose node it is for.
    pub to: usize,
    pub octets: Vec<u8>,
}

/// What the world must know of a message to a radio.
#[derive(Clone, Copy)]
pub enum About {
    Nothing,
    /// It connects the radio to this call.
    Call(usize),
    /// It is a node's notice, which the radio may acknowledge.
    Notice {
        network: usize,
        id: u64,
    },
}

impl Message {
    /// Its layer 3, if it has any.
    pub fn octets(&self) -> &[u8] {
        match self {
            Self::Switch(ToSwitch::Setup(up) | ToSwitch::Terminate(up, _))
            | Self::Node(ToNode::Ussd(up) | ToNode::Acknowledge(up, _) | ToNode::Confirm(up)) => {
                &up.octets
            }
            Self::Radio {
                what: ToRadio::Octets(octets, _),
                ..
            } => octets,
            _ => &[],
        }
    }
}
