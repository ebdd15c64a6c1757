//! Reads how the networks behave, and what goes wrong.

use erec::unstable::text::{Read, Table, Value};
use erec_node::ErecConfig;

use super::{
    model::{Fault, Faults, Network, Settings},
    values::{Names, period, set, time},
};

pub(super) fn settings(value: Value<'_, '_>) -> Read<Settings> {
    let table = &value.table(&[
        "latency_s",
        "broadcast_cycle",
        "notify_every_s",
        "report_every_s",
        "no_activity_s",
        "dual_coverage_s",
        "reselection_s",
        "handover",
        "safe_connection_s",
    ])?;
    let mut it = Settings::default();
    // With no latency, a radio and a node that disagree could talk for ever at one moment.
    set(table, "latency_s", &mut it.latency_ms, period);
    set(table, "broadcast_cycle", &mut it.cycle, Value::decimal);
    set(table, "notify_every_s", &mut it.notify_every_ms, period);
    set(table, "report_every_s", &mut it.report_every_ms, period);
    set(table, "no_activity_s", &mut it.no_activity_ms, |value| {
        period(value).map(Some)
    });
    set(table, "dual_coverage_s", &mut it.dual_coverage_ms, time);
    set(table, "reselection_s", &mut it.reselection_ms, time);
    set(table, "handover", &mut it.handover, Value::boolean);
    set(
        table,
        "safe_connection_s",
        &mut it.safe_connection_s,
        |value| value.integer(0..=3600),
    );
    Ok(it)
}

/// The `[[network]]` tables. What their `erec` leaves out is as in `usual`.
pub(super) fn networks(
    root: &Table<'_, '_>,
    names: &Names<'_>,
    usual: &ErecConfig,
) -> Vec<Network> {
    let mut seen = Vec::new();
    let (networks, _) = root.tables("network", &["plmn", "erec"], |table| {
        let plmn = table.required("plmn", |value| match names.network(value)? {
            plmn if seen.contains(&plmn) => Err(value.invalid("give each network one table")),
            plmn => Ok(plmn),
        });
        seen.extend(plmn);
        let erec = table.required("erec", |value| match value.raw().as_bool() {
            Some(has_erec) => Ok(has_erec.then(|| usual.clone())),
            None => usual.clone().read(value).map(Some),
        });
        Ok(Network {
            plmn: plmn?,
            erec: erec?,
        })
    });
    networks
}

/// One `[faults]` table, or several `[[faults]]`.
pub(super) fn faults(value: Value<'_, '_>, names: &Names<'_>) -> Read<Vec<Faults>> {
    let one = |value: Value<'_, '_>| {
        let mut it = Faults::default();
        let kinds = it.by_name();
        let keys = [
            &["train", "from", "until"][..],
            &kinds.each_ref().map(|kind| kind.0),
        ]
        .concat();
        let table = &value.table(&keys)?;
        for (key, setting) in kinds {
            set(table, key, setting, fault);
        }
        set(table, "train", &mut it.train, |value| {
            names.train(value).map(Some)
        });
        set(table, "from", &mut it.from_ms, time);
        set(table, "until", &mut it.until_ms, |value| {
            match time(value)? {
                until if until <= it.from_ms => {
                    Err(value.invalid("end the faults later than they begin"))
                }
                until => Ok(Some(until)),
            }
        });
        Ok(it)
    };
    match value.count() {
        Some(_) => value.list(one),
        None => Ok(vec![one(value)?]),
    }
}

fn fault(value: Value<'_, '_>) -> Read<Fault> {
    let table = value.table(&["lose", "late", "late_by_s"])?;
    let [lose, late] = ["lose", "late"].map(|key| table.optional(key, |it| it.float(0.0..=1.0)));
    let late_by_ms = match late {
        Ok(Some(_)) => Some(table.required("late_by_s", time)?),
        _ => table.optional("late_by_s", time)?,
    };
    Ok(Fault {
        lose: lose?.unwrap_or(0.0),
        late: late?.unwrap_or(late_by_ms.map_or(0.0, |_| 1.0)),
        late_by_ms: late_by_ms.unwrap_or(0),
    })
}
