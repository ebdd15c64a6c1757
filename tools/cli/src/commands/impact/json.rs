//! `erec impact --json`.

use std::collections::BTreeMap;

use erec_sim::impact::{Cause, Conditions, Counts, Party, Traffic};
use serde::Serialize;
use serde_json::{Value, json};

use super::{Listed, Report};
use crate::Output;

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    traffic: Traffic,
    #[serde(flatten)]
    conditions: Conditions,
    at_risk: u64,
    rec: Counts,
    erec: Counts,
    needless_stops_saved: i64,
    causes: BTreeMap<Cause, u64>,
    cases_found: usize,
    cases: Vec<Value>,
    sweep: Vec<Row>,
    assumptions: &'a [String],
}

#[derive(Serialize)]
struct Row {
    #[serde(flatten)]
    conditions: Conditions,
    #[serde(flatten)]
    counts: Counts,
    needless_stops_saved: i64,
}

pub fn print(report: &Report<'_>, out: &mut Output) {
    let impact = report.impact;
    let sweep = impact.others.iter().map(|&(conditions, counts)| Row {
        conditions,
        counts,
        needless_stops_saved: impact.saved(&counts),
    });
    out.json(&Json {
        traffic: report.traffic,
        conditions: report.conditions,
        at_risk: impact.rec.at_risk(),
        rec: impact.rec,
        erec: impact.erec,
        needless_stops_saved: impact.saved(&impact.erec),
        causes: impact.causes(),
        cases_found: impact.cases.len(),
        cases: report.listed.iter().map(case).collect(),
        sweep: sweep.collect(),
        assumptions: &report.assumptions,
    });
}

fn case(listed: &Listed<'_>) -> Value {
    let case = listed.case;
    json!({
        "times": case.times,
        "incident": case.incident,
        "cause": case.cause,
        "line": case.line,
        "reference": case.call.map(|call| call.to_string()),
        "caller": party(&case.caller),
        "train": party(&case.train),
        "scenario": listed.scenario,
        "file": listed.file.as_ref().map(|file| file.to_string_lossy()),
    })
}

fn party(party: &Party) -> Value {
    json!({
        "cell": party.cell.to_string(),
        "sectors": party.sectors,
        "right_sectors": party.right_sectors,
    })
}
