//! The rows of table 2 as calls.

use std::collections::hash_map::Entry::{Occupied, Vacant};

use erec::unstable::datafill::keys::CALL;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Entry, Log, Spot,
    fields::Fields,
    problem::{Logged, Read},
    reference::Reference,
};
use crate::{
    sheet::MAX_FIELDS,
    write::{Table, Value},
};

/// In a CSV file, a field that was merged with the one above is blank too.
const DOUBTFUL_BLANKS: [(&str, &str); 2] = [
    ("sector", "a blank sector is read as \"-\", a plain entry"),
    (
        "dispatchers",
        "a blank is read as \"-\", an emergency call without dispatchers",
    ),
];

#[derive(Default)]
pub(super) struct Calls {
    entries: Vec<Entry>,
    /// Where each call is in `entries`, by service and reference.
    by_reference: FxHashMap<(bool, String), usize>,
    /// Each call's index with each of its origins.
    origins: FxHashSet<(usize, String)>,
    /// For a row that leaves its cell of origin blank.
    origins_above: Option<Read<Vec<Value>>>,
    /// How many origins the rows have had, counting those from above.
    origin_count: usize,
    /// The emergency calls that leave each of [`DOUBTFUL_BLANKS`] blank.
    blanks: [Vec<Spot>; 2],
}

impl Calls {
    /// A cell of origin does not reach past a header, or a row that is skipped.
    pub fn forget_origins(&mut self) {
        self.origins_above = None;
    }

    /// After a row that could not be read, those that continue it cannot be either.
    pub fn lose_origins(&mut self, logged: Logged) {
        self.origins_above = Some(Err(logged));
    }

    pub fn add(&mut self, fields: &mut Fields<'_>) {
        let origins = self.origins(fields);
        let reference = Reference::read(fields);
        let entry = fields.entry(|key| !["origins", "area", "group"].contains(&key));
        let (Ok(origins), Ok(reference), Ok(mut entry)) = (origins, reference, entry) else {
            return;
        };
        for ((key, _), spots) in DOUBTFUL_BLANKS.iter().zip(&mut self.blanks) {
            if reference.is_emergency && fields.get(key).is_none() {
                spots.push(fields.spot(key));
            }
        }
        if reference.is_emergency && origins.is_empty() {
            let message = "no cell can start this emergency call; a blank repeats the cell above";
            fields.warn("origins", message);
        }
        doubt_lone_cell(&origins, &entry.table, fields);

        let Reference { area, group, .. } = reference;
        let table = &mut entry.table;
        let is_broadcast = table.get("service") == Some(&Value::text("vbs"));
        let identity = (is_broadcast, format!("{area}{group}"));
        table.set("area", (!area.is_empty()).then_some(Value::Text(area)));
        table.set("group", Value::number(group));
        table.set("origins", Value::List(Vec::new()));
        table.values.retain(|(key, value)| !is_default(key, value));
        let position = |name| CALL.iter().position(|key| key.name == name);
        table.values.sort_by_key(|&(name, _)| position(name));
        self.merge(identity, entry, origins, fields);
    }

    fn origins(&mut self, fields: &mut Fields<'_>) -> Read<Vec<Value>> {
        let key = CALL.iter().find(|key| key.name == "origins");
        match key.map_or(Ok(None), |key| fields.value(key)) {
            Ok(Some(Value::List(cells))) => self.origins_above = Some(Ok(cells)),
            Ok(_) => {}
            Err(logged) => self.lose_origins(logged),
        }
        if let Some(Ok(cells)) = &self.origins_above {
            self.origin_count += cells.len();
            if self.origin_count > MAX_FIELDS {
                let message = format!("the rows have more than {MAX_FIELDS} origins together");
                self.lose_origins(fields.error("origins", message));
            }
        }
        self.origins_above.clone().unwrap_or_else(|| {
            let message =
                "no cell of origin here or in the row above; write \"-\" if only dispatchers start it";
            Err(fields.error("origins", message))
        })
    }

    /// Table 2 has a row for each cell of origin, so cells that share an area repeat it.
    fn merge(
        &mut self,
        identity: (bool, String),
        entry: Entry,
        origins: Vec<Value>,
        fields: &mut Fields<'_>,
    ) {
        let (index, is_repeat) = match self.by_reference.entry(identity) {
            Vacant(free) => {
                self.entries.push(entry);
                (*free.insert(self.entries.len() - 1), false)
            }
            Occupied(taken) => {
                let first = &mut self.entries[*taken.get()];
                if let Some(key) = difference(&first.table, &entry.table) {
                    let (reference, other) = (&taken.key().1, &first.spot);
                    let message = format!(
                        "{other} has the reference {reference} too, but differs in {key}; make \
                         the two agree, or give one another area"
                    );
                    fields.error(key, message);
                    return;
                }
                if !first.table.comment.contains(&entry.table.comment) {
                    let both = format!("{}\n{}", first.table.comment, entry.table.comment);
                    first.table.comment = both.trim_start().into();
                }
                (*taken.get(), true)
            }
        };
        let is_new = |cell: &Value| self.origins.insert((index, cell.to_string()));
        let new: Vec<_> = origins.into_iter().filter(is_new).collect();
        let first = &mut self.entries[index];
        if is_repeat && new.is_empty() {
            (fields.log).warn(&fields.spot, format!("it repeats {}", first.spot));
        }
        let mut values = first.table.values.iter_mut();
        if let Some((_, Value::List(all))) = values.find(|(key, _)| *key == "origins") {
            all.extend(new);
        }
    }

    pub fn finish(self, log: &mut Log) -> Vec<Entry> {
        for ((_, message), spots) in DOUBTFUL_BLANKS.iter().zip(&self.blanks) {
            match spots.as_slice() {
                [] => {}
                [only] => log.warn(only, *message),
                [first, ..] => log.warn(first, format!("{message} ({} rows)", spots.len())),
            }
        }
        self.entries
    }
}

fn is_default(key: &str, value: &Value) -> bool {
    match value {
        Value::List(items) => items.is_empty() && ["dispatchers", "relays"].contains(&key),
        Value::Text(text) => key == "service" && text == "vgcs",
        _ => false,
    }
}

/// A spreadsheet turns the list `1,200` into the number 1200, and leaves no other trace.
fn doubt_lone_cell(origins: &[Value], call: &Table, fields: &mut Fields<'_>) {
    if let Some(Value::List(cells)) = call.get("cells")
        && let [cell] = cells.as_slice()
        && !origins.is_empty()
        && !origins.contains(cell)
    {
        let message = format!(
            "the only cell, {cell}, is no cell of origin; has a spreadsheet made a number of a list?"
        );
        fields.warn("cells", message);
    }
}

/// A key besides the origins in which two calls differ. Order in a list is no difference.
fn difference(a: &Table, b: &Table) -> Option<&'static str> {
    let set = |value: &Value| -> FxHashSet<String> {
        match value {
            Value::List(items) => items.iter().map(Value::to_string).collect(),
            single => [single.to_string()].into_iter().collect(),
        }
    };
    let mut keys = CALL.iter().map(|key| key.name);
    keys.find(|&key| key != "origins" && a.get(key).map(set) != b.get(key).map(set))
}
