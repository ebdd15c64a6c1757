//! The checked model as tables again, with names for indices and defaults left out.

use erec::{
    CellId, Service,
    unstable::datafill::{self as model, Datafill, Nationality, Origin, Standing},
};

use crate::write::{Call, Cell, Dispatcher, Msc, Network, Table, Value};

pub(super) fn of(datafill: &Datafill) -> Vec<Table> {
    let names = Names(datafill);
    let dispatcher = |d: &model::Dispatcher| Dispatcher::new(&d.name, d.number).into();
    let mut tables = vec![names.network().into()];
    tables.extend(datafill.mscs.iter().map(|msc| names.own_msc(msc).into()));
    tables.extend(datafill.dispatchers.iter().map(dispatcher));
    tables.extend(datafill.cells.iter().map(|cell| names.cell(cell).into()));
    tables.extend(datafill.calls.iter().map(|call| names.call(call).into()));
    tables.extend(datafill.rules.iter().map(|rule| names.rule(rule)));
    tables.extend(datafill.waivers.iter().map(waiver));
    tables
}

struct Names<'a>(&'a Datafill);

impl Names<'_> {
    fn cells(&self, indices: &[usize]) -> Vec<CellId> {
        indices.iter().map(|&cell| self.0.cells[cell].id).collect()
    }

    fn dispatchers(&self, indices: &[usize]) -> Vec<String> {
        let name = |&index: &usize| self.0.dispatchers[index].name.clone();
        indices.iter().map(name).collect()
    }

    fn msc(&self, index: usize) -> String {
        self.0.mscs[index].name.clone()
    }

    fn network(&self) -> Network {
        let network = &self.0.network;
        Network {
            mnc_digits: network.mnc_digits as usize,
            msc: network.msc.map(|msc| self.msc(msc)),
            international_code: network.numbering.international_code,
            public_prefix: network.numbering.public_prefix,
            retired_cells: network.retired_cells.clone(),
            ..Network::new(network.plmn)
        }
    }

    fn own_msc(&self, msc: &model::Msc) -> Msc {
        let (own, network) = (msc.numbering, &self.0.network);
        let unless_default = |value: Option<_>, default| {
            value.filter(|_| msc.plmn != network.plmn || value != default)
        };
        let default = network.numbering;
        Msc {
            comment: String::new(),
            name: msc.name.clone(),
            address: msc.address,
            international_code: unless_default(own.international_code, default.international_code),
            public_prefix: unless_default(own.public_prefix, default.public_prefix),
        }
    }

    fn cell(&self, cell: &model::Cell) -> Cell {
        let is_default = cell.id.plmn().is_none() && cell.msc == self.0.network.msc;
        Cell {
            comment: String::new(),
            id: cell.id,
            name: cell.name.clone(),
            position: cell.position,
            lines: cell.lines.clone(),
            neighbours: self.cells(&cell.neighbours),
            controllers: self.dispatchers(&cell.controllers),
            tags: cell.tags.clone(),
            bsc: cell.bsc.clone(),
            msc: cell.msc.filter(|_| !is_default).map(|msc| self.msc(msc)),
            sectors: cell.sectors.clone(),
            line_sectors: cell.line_sectors.clone(),
        }
    }

    fn call(&self, call: &model::Call) -> Call {
        let unless_default =
            |list: &[_]| (list != call.dispatchers).then(|| self.dispatchers(list));
        let default_priority =
            (call.group.is_emergency(call.service)).then_some(erec::Priority::Level0);
        Call {
            comment: String::new(),
            area: call.area,
            group: call.group,
            sector: call.sector,
            service: call.service,
            origins: self.cells(&call.origins),
            cells: self.cells(&call.cells),
            dispatchers: self.dispatchers(&call.dispatchers),
            may_initiate: unless_default(&call.may_initiate),
            may_terminate: unless_default(&call.may_terminate),
            priority: call.priority.filter(|_| call.priority != default_priority),
            no_activity_s: call.no_activity_s,
            anchor: call.anchor.map(|msc| self.msc(msc)),
            relays: call.relays.iter().map(|&msc| self.msc(msc)).collect(),
        }
    }

    fn rule(&self, rule: &model::Rule) -> Table {
        let (when, then) = (&rule.when, &rule.then);
        let mut table = Table::new("rule", "");
        table.set("name", Value::text(&rule.name));
        table.set("when.groups", when.groups.as_ref().map(Value::texts));
        table.set("when.service", when.service.map(Value::text));
        table.set("when.sectors", when.sectors.as_ref().map(Value::texts));
        let cells = when.cells.as_ref().map(|cells| self.cells(cells));
        table.set("when.cells", cells.map(Value::texts));
        table.set("when.tags", when.tags.as_ref().map(Value::texts));
        table.set("when.origin", when.origin.map(origin).map(Value::text));
        table.set("when.imsi", when.imsi.map(nationality).map(Value::text));
        let standings = when.subscriber.as_ref().map(|all| all.iter().map(standing));
        table.set("when.subscriber", standings.map(Value::texts));
        table.set("then.bar", then.bar.map(Value::Boolean));
        table.set("then.priority", then.priority.map(Value::text));
        let added = Some(self.dispatchers(&then.add_dispatchers)).filter(|all| !all.is_empty());
        table.set("then.add_dispatchers", added.map(Value::texts));
        table.set(
            "then.frmcs_group",
            then.frmcs_group.as_ref().map(Value::text),
        );
        table.set("then.admit", then.admit.map(Value::Boolean));
        table
    }
}

fn waiver(waiver: &model::Waiver) -> Table {
    let mut table = Table::new("waive", "");
    table.set("code", Value::text(&waiver.code));
    table.set("call", waiver.call.map(Value::text));
    let service = Some(waiver.service).filter(|&service| service != Service::Vgcs);
    table.set("service", service.map(Value::text));
    table.set("cell", waiver.cell.map(Value::text));
    table.set("cells", waiver.cells.as_ref().map(Value::texts));
    // The one text that may hold control characters, and the sheet may go to a terminal.
    let lines: Vec<_> = waiver.reason.lines().map(model::printable).collect();
    table.set("reason", Value::Text(lines.join("\n")));
    table
}

fn origin(origin: Origin) -> &'static str {
    match origin {
        Origin::Subscriber => "subscriber",
        Origin::Dispatcher => "dispatcher",
    }
}

fn nationality(nationality: Nationality) -> &'static str {
    match nationality {
        Nationality::Home => "home",
        Nationality::Roaming => "roaming",
    }
}

fn standing(standing: &Standing) -> &'static str {
    match standing {
        Standing::Subscribed => "subscribed",
        Standing::NotSubscribed => "not_subscribed",
        Standing::Unknown => "unknown",
    }
}
