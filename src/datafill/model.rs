//! The checked model. Every name has been resolved to an index into the lists
//! of [`Datafill`], and no list of indices holds one twice.

use rustc_hash::FxHashMap;

use super::{Finding, Place, Sources};
use crate::{
    ids::{
        AreaId, CallReference, CellId, Channel, Digits, GroupId, Plmn, Priority, Sector, Service,
    },
    numbering::Numbering,
};

/// An index into [`Datafill::cells`].
pub type CellIndex = usize;
/// An index into [`Datafill::dispatchers`].
pub type DispatcherIndex = usize;
/// An index into [`Datafill::mscs`].
pub type MscIndex = usize;

/// A datafill without errors. Lists are in path order, then as written.
#[derive(Debug)]
pub struct Datafill {
    /// The text that it was read from.
    pub sources: Sources,
    /// What is doubtful but no error.
    pub warnings: Vec<Finding>,
    /// The `[network]` table.
    pub network: Network,
    /// Every MSC that is declared or named.
    pub mscs: Vec<Msc>,
    /// The `[[bsc]]` tables.
    pub bscs: Vec<Bsc>,
    /// The `[[dispatcher]]` tables.
    pub dispatchers: Vec<Dispatcher>,
    /// The `[[cell]]` tables.
    pub cells: Vec<Cell>,
    /// The `[[call]]` tables.
    pub calls: Vec<Call>,
    /// The `[[rule]]` tables, in the order in which they apply.
    pub rules: Vec<Rule>,
    /// The `[[waive]]` tables.
    pub waivers: Vec<Waiver>,
}

impl Datafill {
    /// The anchor MSC of a call.
    ///
    /// Where the datafill names no anchor it is the MSC of the first origin, or
    /// failing that of the first cell, so that all registers agree on one. A cell
    /// abroad that names no MSC is passed over: no register is its.
    pub fn anchor(&self, call: &Call) -> Option<MscIndex> {
        let mut cells = (call.origins.iter().chain(&call.cells)).map(|&cell| &self.cells[cell]);
        let first = cells.find(|cell| cell.msc.is_some() || cell.id.plmn().is_none());
        call.anchor.or_else(|| first?.msc)
    }

    /// Whether `cell` is one of `msc`. A cell that names no MSC is one of each in its network.
    pub fn msc_has(&self, msc: MscIndex, cell: CellIndex) -> bool {
        let Cell { msc: named, id, .. } = self.cells[cell];
        let in_its_network = || id.plmn().unwrap_or(self.network.plmn) == self.mscs[msc].plmn;
        named.map_or_else(in_its_network, |named| named == msc)
    }

    /// For each cell, the address of its BSC.
    pub fn bsc_addresses(&self) -> impl Iterator<Item = Option<&str>> {
        let bscs: FxHashMap<_, _> = self.bscs.iter().map(|bsc| (&bsc.name, bsc)).collect();
        (self.cells.iter()).map(move |cell| bscs.get(cell.bsc.as_ref()?)?.address.as_deref())
    }
}

/// The datafill's own network.
#[derive(Debug)]
pub struct Network {
    /// Where it is written.
    pub place: Place,
    /// MCC and MNC.
    pub plmn: Plmn,
    /// 2 or 3: how many digits of an IMSI are the MNC.
    pub mnc_digits: u32,
    /// The MSC that a register serves unless it is told another, and the one
    /// that has this network's cells unless they name another.
    pub msc: Option<MscIndex>,
    /// How the network is reached from abroad.
    pub numbering: Numbering,
    /// Cells whose emergency calls a reload may take away. They need not be
    /// declared. Short form for this network.
    pub retired_cells: Vec<CellId>,
    /// What calls have unless they say otherwise.
    pub channel: Channel,
}

/// A switch.
#[derive(Debug)]
pub struct Msc {
    /// Its `[[msc]]` table, or without one where it is first named.
    pub place: Place,
    /// Its name.
    pub name: String,
    /// The E.164 number by which other MSCs reach it.
    pub address: Option<Digits>,
    /// The network of its cells; the datafill's own if it has none.
    pub plmn: Plmn,
    /// Its own prefixes; in the datafill's own network, by default that network's.
    pub numbering: Numbering,
}

/// A base station controller.
#[derive(Debug)]
pub struct Bsc {
    /// Its `[[bsc]]` header.
    pub place: Place,
    /// What its cells call it.
    pub name: String,
    /// How its MSC reaches it, such as a point code.
    pub address: Option<String>,
}

/// A controller's terminal.
#[derive(Debug)]
pub struct Dispatcher {
    /// Where its name is written.
    pub place: Place,
    /// Its name.
    pub name: String,
    /// Its number, with a leading `+` turned into `00`.
    pub number: Digits,
}

/// A radio cell.
#[derive(Debug)]
pub struct Cell {
    /// Where its identity is written.
    pub place: Place,
    /// Short form if it is in the datafill's own network, however it was written.
    pub id: CellId,
    /// What people call it.
    pub name: Option<String>,
    /// Latitude and longitude in degrees.
    pub position: Option<(f64, f64)>,
    /// The railway lines that it covers.
    pub lines: Vec<String>,
    /// As written: the relation is not made symmetric.
    pub neighbours: Vec<CellIndex>,
    /// The dispatchers in charge of its track.
    pub controllers: Vec<DispatcherIndex>,
    /// Labels for rules.
    pub tags: Vec<String>,
    /// Its base station controller.
    pub bsc: Option<String>,
    /// Its MSC; for a cell of the datafill's own network, by default that of `[network]`.
    pub msc: Option<MscIndex>,
    /// The sectors that trains here may have active, if the datafill says.
    pub sectors: Option<Vec<Sector>>,
    /// The sectors that trains on each of its `lines` have active here, if the datafill says;
    /// 0 for none. A line with several stands once for each, the one that is dialled first.
    pub line_sectors: Vec<(String, Sector)>,
    /// Each is two or more of its `lines` whose track meets here.
    pub junctions: Vec<Vec<String>>,
}

/// One group call reference and its attributes (TS 43.068 §8.1).
#[derive(Debug)]
pub struct Call {
    /// Its `[[call]]` header.
    pub place: Place,
    /// Group call or broadcast.
    pub service: Service,
    /// Absent where the group ID is the whole reference.
    pub area: Option<AreaId>,
    /// The group.
    pub group: GroupId,
    /// Area followed by group. Its value is unique within the service.
    pub reference: CallReference,
    /// Only on an emergency call; absent on a plain entry.
    pub sector: Option<Sector>,
    /// The cells that start it; empty if only dispatchers do.
    pub origins: Vec<CellIndex>,
    /// The cells that hear it; never empty.
    pub cells: Vec<CellIndex>,
    /// Called at set-up.
    pub dispatchers: Vec<DispatcherIndex>,
    /// Who may start it; the default has been filled in.
    pub may_initiate: Vec<DispatcherIndex>,
    /// Who may end it; the default has been filled in.
    pub may_terminate: Vec<DispatcherIndex>,
    /// Level 0 or above on an emergency call.
    pub priority: Option<Priority>,
    /// Seconds of silence after which the MSC ends it; never 0.
    pub no_activity_s: Option<u32>,
    /// Its radio channels; the network's defaults have been filled in.
    pub channel: Channel,
    /// The anchor MSC, if the datafill names one.
    pub anchor: Option<MscIndex>,
    /// The relay MSCs, as written.
    pub relays: Vec<MscIndex>,
}

/// An operator's acceptance of one safety finding of `erec check`.
#[derive(Debug)]
pub struct Waiver {
    /// Its `[[waive]]` header.
    pub place: Place,
    /// The finding's code.
    pub code: String,
    /// The call that the finding is about. It need not exist.
    pub call: Option<CallReference>,
    /// That call's service.
    pub service: Service,
    /// The cell that the finding is about, as written. It need not be declared.
    pub cell: Option<CellId>,
    /// If given, the waiver holds only while the finding concerns no other cell.
    pub cells: Option<Vec<CellId>>,
    /// Why the finding is accepted.
    pub reason: String,
}

/// An operator's rule.
#[derive(Debug)]
pub struct Rule {
    /// Its `[[rule]]` header.
    pub place: Place,
    /// Its name.
    pub name: String,
    /// The calls that it acts on.
    pub when: Condition,
    /// What it does to them.
    pub then: Action,
}

/// Every part that is given must hold; a list holds if any of its items does.
#[derive(Debug, Default)]
pub struct Condition {
    /// The group, without the sector digit.
    pub groups: Option<Vec<GroupId>>,
    /// The service.
    pub service: Option<Service>,
    /// The sector of the entry that matched; a plain entry has none.
    pub sectors: Option<Vec<Sector>>,
    /// The cell of origin; a dispatcher has none.
    pub cells: Option<Vec<CellIndex>>,
    /// A tag of the cell of origin.
    pub tags: Option<Vec<String>>,
    /// Who starts the call.
    pub origin: Option<Origin>,
    /// Whose IMSI the caller has; holds for neither if the IMSI is not known.
    pub imsi: Option<Nationality>,
    /// What the VLR says of the caller.
    pub subscriber: Option<Vec<Standing>>,
}

/// Who starts a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// A mobile.
    Subscriber,
    /// A dispatcher.
    Dispatcher,
}

/// Whether an IMSI is of the network that the register serves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nationality {
    /// It is.
    Home,
    /// It is another network's.
    Roaming,
}

/// What the VLR says of a caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Standing {
    /// Known, and in the group.
    Subscribed,
    /// Known, but not in the group.
    NotSubscribed,
    /// Not known.
    Unknown,
}

/// What a rule does. Where rules disagree the later one wins.
#[derive(Debug, Default)]
pub struct Action {
    /// Refuse the call, or with `false` lift an earlier rule's bar.
    pub bar: Option<bool>,
    /// Run the call at this level.
    pub priority: Option<Priority>,
    /// Call these too.
    pub add_dispatchers: Vec<DispatcherIndex>,
    /// Link the call to this FRMCS group.
    pub frmcs_group: Option<String>,
    /// Let an emergency call through that the VLR would refuse, or with
    /// `false` take an earlier rule's leave back.
    pub admit: Option<bool>,
}
