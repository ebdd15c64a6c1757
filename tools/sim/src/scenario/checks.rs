//! What a scenario expects.

use erec::{CallReference, CellId, Plmn};
use erec_node::codec::SectorList;

use crate::radio::OrdinaryCall;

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
    /// The trains that were in its area, and did neither.
    pub missed: Option<Vec<String>>,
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
    /// The other call that it is in, or that it is in none.
    pub other_call: Option<Option<OrdinaryCall>>,
    /// All the networks that hold a confirmation from it, in any order.
    pub confirmed_in: Option<Vec<Plmn>>,
    /// Why its red button last gave no call, or `none`.
    pub refused: Option<String>,
    /// All the events in its recorder, in order.
    pub recorder: Option<Vec<crate::recorder::Event>>,
}

/// What must hold of a group's first voice communication. Lists are whole, in any order.
#[derive(Clone, Debug, PartialEq)]
pub struct FrmcsCheck {
    /// The group.
    pub group: String,
    /// Who raised its alerts.
    pub initiators: Option<Vec<String>>,
    /// The other trains that took part over FRMCS.
    pub joined: Option<Vec<String>>,
    /// The references of the calls that were linked with it.
    pub linked: Option<Vec<String>>,
    /// Whether it has ended when the run does.
    pub ended: Option<bool>,
}
