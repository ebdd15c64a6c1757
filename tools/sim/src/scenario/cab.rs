//! A train's equipment, and its driver's habits.

use erec::{
    Plmn,
    unstable::text::{Table, Value},
};

use super::values::{Names, set};
use crate::radio::DialTemplate;

/// What a `[[train]]` says of its cab.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cab {
    /// Whether the driver selects the next network unasked.
    pub driver_selects: bool,
    /// How many functional numbers it holds: the function codes from 01 up.
    pub numbers: u8,
    /// Whether it registers them in one request at a border.
    pub bulk: bool,
    /// Whether the trace has the AT lines between application and module.
    pub trace_at: bool,
    /// The AT line that dials a sector.
    pub dial_template: DialTemplate,
    /// Whether it also has the ETCS radio with two modules.
    pub etcs: bool,
    /// How many attempts to attach fail at each border, for each of its radios.
    pub failed_attaches: u8,
    /// How many calls to the new RBC fail there. O-8300 §3.2 has a zone allow for one.
    pub failed_rbc_calls: u8,
    /// The networks that refuse to register its numbers.
    pub barred_in: Vec<Plmn>,
}

impl Default for Cab {
    fn default() -> Self {
        Self {
            driver_selects: true,
            numbers: 1,
            bulk: true,
            trace_at: false,
            dial_template: DialTemplate::default(),
            etcs: false,
            failed_attaches: 0,
            failed_rbc_calls: 1,
            barred_in: Vec::new(),
        }
    }
}

pub(super) fn read(table: &Table<'_, '_>, names: &Names<'_>) -> Cab {
    let mut it = Cab::default();
    set(
        table,
        "driver_selects",
        &mut it.driver_selects,
        Value::boolean,
    );
    // O-8300 §2.2 allows time for ten.
    set(table, "numbers", &mut it.numbers, |value| {
        value.integer(1..=10)
    });
    set(table, "bulk", &mut it.bulk, Value::boolean);
    set(table, "trace_at", &mut it.trace_at, Value::boolean);
    set(table, "dial_template", &mut it.dial_template, |value| {
        let template = value.name()?.parse::<DialTemplate>();
        template.map_err(|why| value.invalid(why.to_string()))
    });
    set(table, "etcs", &mut it.etcs, Value::boolean);
    set(table, "failed_attaches", &mut it.failed_attaches, |value| {
        value.integer(0..=100)
    });
    set(
        table,
        "failed_rbc_calls",
        &mut it.failed_rbc_calls,
        |value| match it.etcs {
            true => value.integer(0..=2),
            false => Err(value.error(
                "unknown-key",
                "failed_rbc_calls has no meaning for a train without an ETCS radio",
                "add etcs = true, or remove it",
            )),
        },
    );
    set(table, "barred_in", &mut it.barred_in, |list| {
        list.list(|item| names.network(item))
    });
    it
}
