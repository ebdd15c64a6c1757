//! The datafill's tables as plain values. Each field is the key of that name in
//! `docs/datafill.md`; one that is `None` or empty is left out where the format allows.
#![allow(missing_docs, reason = "the fields are the keys of docs/datafill.md")]

use std::fmt::Display;

use erec::{AreaId, CellId, Digits, GroupId, Plmn, Priority, Sector, Service};

use super::{Table, Value};

/// `[network]`.
#[derive(Clone, Debug)]
pub struct Network {
    /// Written above the table, as in all of these.
    pub comment: String,
    pub plmn: Plmn,
    /// 2 or 3.
    pub mnc_digits: usize,
    pub msc: Option<String>,
    pub international_code: Option<Digits>,
    pub public_prefix: Option<Digits>,
    pub retired_cells: Vec<CellId>,
}

impl Network {
    /// With the required keys only.
    pub fn new(plmn: Plmn) -> Self {
        Self {
            comment: String::new(),
            plmn,
            mnc_digits: 2,
            msc: None,
            international_code: None,
            public_prefix: None,
            retired_cells: Vec::new(),
        }
    }
}

impl From<Network> for Table {
    fn from(network: Network) -> Self {
        let mut table = Self::new("network", network.comment);
        let (plmn, width) = (network.plmn, network.mnc_digits);
        table.set("mcc", Value::Text(format!("{:03}", plmn.mcc())));
        table.set("mnc", Value::Text(format!("{:0width$}", plmn.mnc())));
        table.set("msc", network.msc.map(Value::Text));
        let code = network.international_code;
        table.set("international_code", code.map(Value::text));
        table.set("public_prefix", network.public_prefix.map(Value::text));
        table.set("retired_cells", unless_empty(&network.retired_cells));
        table
    }
}

/// `[[msc]]`.
#[derive(Clone, Debug, Default)]
pub struct Msc {
    pub comment: String,
    pub name: String,
    pub address: Option<Digits>,
    pub international_code: Option<Digits>,
    pub public_prefix: Option<Digits>,
}

impl From<Msc> for Table {
    fn from(msc: Msc) -> Self {
        let mut table = Self::new("msc", msc.comment);
        table.set("name", Value::Text(msc.name));
        table.set("address", msc.address.map(Value::text));
        let code = msc.international_code;
        table.set("international_code", code.map(Value::text));
        table.set("public_prefix", msc.public_prefix.map(Value::text));
        table
    }
}

/// `[[dispatcher]]`.
#[derive(Clone, Debug)]
pub struct Dispatcher {
    pub comment: String,
    pub name: String,
    pub number: Digits,
}

impl Dispatcher {
    /// Without a comment.
    pub fn new(name: impl Into<String>, number: Digits) -> Self {
        Self {
            comment: String::new(),
            name: name.into(),
            number,
        }
    }
}

impl From<Dispatcher> for Table {
    fn from(dispatcher: Dispatcher) -> Self {
        let mut table = Self::new("dispatcher", dispatcher.comment);
        table.set("name", Value::Text(dispatcher.name));
        table.set("number", Value::text(dispatcher.number));
        table
    }
}

/// `[[cell]]`.
#[derive(Clone, Debug)]
pub struct Cell {
    pub comment: String,
    pub id: CellId,
    pub name: Option<String>,
    /// `lat` and `lon`.
    pub position: Option<(f64, f64)>,
    pub lines: Vec<String>,
    pub neighbours: Vec<CellId>,
    pub controllers: Vec<String>,
    pub tags: Vec<String>,
    pub bsc: Option<String>,
    pub msc: Option<String>,
    pub sectors: Option<Vec<Sector>>,
    pub line_sectors: Vec<(String, Sector)>,
}

impl Cell {
    /// With the required key only.
    pub fn new(id: CellId) -> Self {
        Self {
            comment: String::new(),
            id,
            name: None,
            position: None,
            lines: Vec::new(),
            neighbours: Vec::new(),
            controllers: Vec::new(),
            tags: Vec::new(),
            bsc: None,
            msc: None,
            sectors: None,
            line_sectors: Vec::new(),
        }
    }
}

impl From<Cell> for Table {
    fn from(cell: Cell) -> Self {
        let mut table = Self::new("cell", cell.comment);
        table.set("id", Value::text(cell.id));
        table.set("name", cell.name.map(Value::Text));
        table.set("lat", cell.position.map(|(lat, _)| Value::Float(lat)));
        table.set("lon", cell.position.map(|(_, lon)| Value::Float(lon)));
        table.set("lines", unless_empty(&cell.lines));
        table.set("neighbours", unless_empty(&cell.neighbours));
        table.set("controllers", unless_empty(&cell.controllers));
        table.set("tags", unless_empty(&cell.tags));
        table.set("bsc", cell.bsc.map(Value::Text));
        table.set("msc", cell.msc.map(Value::Text));
        let numbers = |sectors: Vec<_>| Value::List(sectors.iter().map(Value::number).collect());
        table.set("sectors", cell.sectors.map(numbers));
        let pair = |(line, sector)| (line, Value::number(sector));
        let pairs: Vec<_> = cell.line_sectors.into_iter().map(pair).collect();
        table.set(
            "line_sectors",
            (!pairs.is_empty()).then_some(Value::Table(pairs)),
        );
        table
    }
}

/// `[[call]]`.
#[derive(Clone, Debug)]
pub struct Call {
    pub comment: String,
    pub area: Option<AreaId>,
    pub group: GroupId,
    pub sector: Option<Sector>,
    pub service: Service,
    pub origins: Vec<CellId>,
    pub cells: Vec<CellId>,
    pub dispatchers: Vec<String>,
    pub may_initiate: Option<Vec<String>>,
    pub may_terminate: Option<Vec<String>>,
    pub priority: Option<Priority>,
    pub no_activity_s: Option<u32>,
    pub anchor: Option<String>,
    pub relays: Vec<String>,
}

impl Call {
    /// A plain group call that has no cells yet.
    pub fn new(area: Option<AreaId>, group: GroupId) -> Self {
        Self {
            comment: String::new(),
            area,
            group,
            sector: None,
            service: Service::Vgcs,
            origins: Vec::new(),
            cells: Vec::new(),
            dispatchers: Vec::new(),
            may_initiate: None,
            may_terminate: None,
            priority: None,
            no_activity_s: None,
            anchor: None,
            relays: Vec::new(),
        }
    }
}

impl From<Call> for Table {
    fn from(call: Call) -> Self {
        let mut table = Self::new("call", call.comment);
        table.set("area", call.area.map(Value::text));
        table.set("group", Value::number(call.group));
        table.set("sector", call.sector.map(Value::number));
        let service = Some(call.service).filter(|&service| service != Service::Vgcs);
        table.set("service", service.map(Value::text));
        table.set("origins", Value::texts(call.origins));
        table.set("cells", Value::texts(call.cells));
        table.set("dispatchers", unless_empty(&call.dispatchers));
        table.set("may_initiate", call.may_initiate.map(Value::texts));
        table.set("may_terminate", call.may_terminate.map(Value::texts));
        table.set("priority", call.priority.map(Value::number));
        table.set("no_activity_s", call.no_activity_s.map(Value::number));
        table.set("anchor", call.anchor.map(Value::Text));
        table.set("relays", unless_empty(&call.relays));
        table
    }
}

fn unless_empty(items: &[impl Display]) -> Option<Value> {
    (!items.is_empty()).then(|| Value::texts(items))
}
