//! The network, dispatchers and cells that the input uses and does not declare.

use std::collections::BTreeMap;

use erec::{
    CellId, Digits,
    unstable::{
        datafill::keys::{Form, TABLES},
        text::quoted,
    },
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Entry, Log, Options, Spot};
use crate::write::{Table, Value};

/// The keys that name dispatchers.
const DISPATCHER_KEYS: [&str; 5] = [
    "dispatchers",
    "may_initiate",
    "may_terminate",
    "controllers",
    "then.add_dispatchers",
];
/// How many names a warning lists.
const NAMED: usize = 20;

/// Where the input declares any dispatcher or any cell, it must declare all:
/// a name that is missing from its list is more likely a slip than new.
pub(super) fn what_is_missing(entries: &mut Vec<Entry>, options: &Options, log: &mut Log) {
    let has = |entries: &[Entry], name| entries.iter().any(|entry| entry.table.name == name);
    network(entries, options, log);
    if !has(entries, "dispatcher") {
        dispatchers(entries, options, log);
    }
    given_numbers(entries, options, log);
    if !has(entries, "cell") {
        cells(entries);
    }
    entries.sort_by_key(|entry| {
        TABLES
            .iter()
            .position(|keys| keys.table == entry.table.name)
    });
}

fn network(entries: &mut Vec<Entry>, options: &Options, log: &mut Log) {
    if !entries.iter().any(|entry| entry.table.name == "network") {
        let mut table = Table::new("network", "");
        table.set("mcc", Value::text("001"));
        table.set("mnc", Value::text("01"));
        if options.network.is_none() {
            table.comment = "PLACEHOLDER: 001-01 is a test network.".into();
            let message = "the network is a placeholder, 001-01; give --mcc and --mnc";
            log.warn(&Spot::Whole, message);
        }
        entries.push(Entry::new(table, Spot::Whole));
    }
    let network = entries
        .iter_mut()
        .find(|entry| entry.table.name == "network");
    if let Some((entry, (mcc, mnc))) = network.zip(options.network) {
        replace(&mut entry.table, "mcc", mcc);
        replace(&mut entry.table, "mnc", mnc);
    }
}

fn dispatchers(entries: &mut Vec<Entry>, options: &Options, log: &mut Log) {
    let given: FxHashSet<_> = options
        .numbers
        .iter()
        .map(|(name, _)| name.as_str())
        .collect();
    let (mut seen, mut made_up, mut new) = (FxHashSet::default(), Vec::new(), Vec::new());
    for entry in entries.iter() {
        let names = DISPATCHER_KEYS
            .iter()
            .flat_map(|key| texts(&entry.table, key));
        for name in names.filter(|&name| seen.insert(name)) {
            let mut table = Table::new("dispatcher", "");
            // Registers list dispatchers by number, and so may a sheet.
            let is_number =
                name.len() > 4 && name.trim_start_matches('+').parse::<Digits>().is_ok();
            let number = if is_number || given.contains(name) {
                name.into()
            } else {
                made_up.push(quoted(name));
                table.comment = "PLACEHOLDER: this number reaches nobody.".into();
                // After the international prefix 00, no country code starts with 0.
                format!("000{:04}", made_up.len())
            };
            table.set("name", Value::text(name));
            table.set("number", Value::Text(number));
            new.push(Entry::new(table, entry.spot.clone()));
        }
    }
    entries.append(&mut new);
    if !made_up.is_empty() {
        let more = match made_up.len().saturating_sub(NAMED) {
            0 => String::new(),
            count => format!(" and {count} more"),
        };
        made_up.truncate(NAMED);
        let message = format!(
            "placeholder numbers, which reach nobody, stand for {}{more}; give --dispatcher \
             NAME=NUMBER for each",
            made_up.join(", ")
        );
        log.warn(&Spot::Whole, message);
    }
}

fn given_numbers(entries: &mut [Entry], options: &Options, log: &mut Log) {
    let tables = entries.iter_mut().map(|entry| &mut entry.table);
    let mut by_name: FxHashMap<String, &mut Table> = tables
        .filter(|table| table.name == "dispatcher")
        .filter_map(|table| Some((texts(table, "name").first()?.to_string(), table)))
        .collect();
    // A row that is in error may be the one that names it.
    let is_whole = !log.has_errors();
    for (name, number) in &options.numbers {
        match by_name.get_mut(name) {
            Some(table) => replace(table, "number", *number),
            None if is_whole => {
                let message = format!(
                    "--dispatcher names {}, and the input does not",
                    quoted(name)
                );
                log.error(&Spot::Whole, message);
            }
            None => {}
        }
    }
}

fn cells(entries: &mut Vec<Entry>) {
    let own = entries.iter().find(|entry| entry.table.name == "network");
    let code = |key| texts(&own?.table, key).first()?.parse().ok();
    let own = (code("mcc").zip(code("mnc"))).and_then(|(mcc, mnc)| erec::Plmn::new(mcc, mnc).ok());
    let mut used = BTreeMap::new();
    // Retired and waived cells need not exist.
    for keys in TABLES
        .iter()
        .filter(|keys| ["call", "rule"].contains(&keys.table))
    {
        for entry in entries
            .iter()
            .filter(|entry| entry.table.name == keys.table)
        {
            let lists = keys.iter().filter(|key| key.form == Form::CellId);
            let cells = lists.flat_map(|key| texts(&entry.table, key.name));
            for cell in cells.flat_map(str::parse::<CellId>) {
                let cell = own.map_or(cell, |own| cell.seen_from(own));
                used.entry(cell).or_insert_with(|| entry.spot.clone());
            }
        }
    }
    let declared =
        |(id, spot)| Entry::new(Table::new("cell", "").with("id", Value::text(id)), spot);
    entries.extend(used.into_iter().map(declared));
}

/// The string of `key`, or those in its list.
fn texts<'a>(table: &'a Table, key: &str) -> Vec<&'a str> {
    let items = match table.get(key) {
        Some(Value::List(items)) => items,
        other => other.map(std::slice::from_ref).unwrap_or_default(),
    };
    let text = |item: &'a Value| match item {
        Value::Text(text) => Some(text.as_str()),
        _ => None,
    };
    items.iter().filter_map(text).collect()
}

fn replace(table: &mut Table, key: &str, digits: Digits) {
    for (_, value) in table.values.iter_mut().filter(|(name, _)| *name == key) {
        *value = Value::text(digits);
    }
}
