//! The results in words and tables, the same for the terminal and the page.

use serde::Serialize;

use super::{
    Class, Profile, Results,
    latency::BEYOND,
    units::{bytes, counted, digits, duration, whole},
};

/// One topic.
#[derive(Clone, Debug, Serialize)]
pub struct Section {
    /// Its name in links.
    pub id: &'static str,
    /// Its heading.
    pub title: &'static str,
    /// The table's headings; none if it is a list of labels and values.
    pub columns: &'static [&'static str],
    /// The table. It may hold users' text.
    pub rows: Vec<Vec<String>>,
    /// What the figures mean.
    pub notes: Vec<String>,
}

macro_rules! row {
    ($($cell:expr),+ $(,)?) => { vec![$($cell.to_string()),+] };
}

/// Every topic, with at most `cells` cells in the table of channels.
pub fn sections(results: &Results, cells: usize) -> Vec<Section> {
    let sections = [
        Some(run(results)),
        baselines(results),
        Some(throughput(results)),
        Some(latency(results)),
        Some(budget(results)),
        Some(eirene(results)),
        Some(footprint(results)),
        Some(channels(results, cells)),
    ];
    sections.into_iter().flatten().collect()
}

fn run(results: &Results) -> Section {
    let (network, machine, answers) = (&results.network, &results.machine, &results.answers);
    let size = [
        counted(network.cells, "cell", "cells"),
        counted(network.references, "reference", "references"),
        counted(network.entries, "entry", "entries"),
        counted(network.rules, "rule", "rules"),
        counted(network.subscribers, "subscriber", "subscribers"),
    ];
    let hardware = [
        machine.processor.clone(),
        Some(counted(machine.cores, "core", "cores")),
        machine.memory_bytes.map(bytes),
        Some(machine.system.clone()),
    ];
    let hardware = Vec::from_iter(hardware.into_iter().flatten());
    let mix = Class::ALL
        .map(Class::name)
        .map(|name| match results.mix[name] {
            Some(share) => format!("{name} {:.0}%", share * 100.0),
            None => format!("{name} absent"),
        });
    let build = match machine.optimised {
        true => "optimised",
        false => "NOT OPTIMISED: the times say nothing about a release build",
    };
    let (checked, wrong) = (whole(answers.checked as f64), whole(answers.wrong as f64));
    let mut rows = vec![
        row!["command", results.command],
        row!["datafill", network.name],
        row!["size", size.join(", ")],
        row!["hardware", hardware.join(", ")],
        row!["build", format!("erec {}, {build}", machine.version)],
        row!["mix", mix.join(", ")],
        row!["answers", format!("{checked} checked, {wrong} wrong")],
    ];
    rows.extend((answers.first_wrong.iter()).map(|wrong| row!["WRONG", wrong]));
    if results.audit_lost > 0 {
        rows.push(row!["audit lost", whole(results.audit_lost as f64)]);
    }
    let absent = results.mix.values().any(Option::is_none);
    let absent = absent.then(|| "An absent class cannot occur on this datafill.".into());
    Section {
        id: "run",
        title: "Run",
        columns: &[],
        rows,
        notes: Vec::from_iter(absent),
    }
}

fn throughput(results: &Results) -> Section {
    let first = results.throughput[0].calls_per_s;
    let rows = results.throughput.iter().map(|one| {
        let ratio = format!("{:.2}", one.calls_per_s / first);
        row![one.threads, whole(one.calls_per_s), ratio]
    });
    Section {
        id: "throughput",
        title: "Throughput",
        columns: &["threads", "calls/s", "ratio"],
        rows: rows.collect(),
        notes: row![
            "Each call is decoded, checked in the VLR, claimed, answered and released, and the \
             audit trail is drained."
        ],
    }
}

fn latency(results: &Results) -> Section {
    let all = &results.latency;
    let rows = all.rows().map(|(label, one)| {
        let times = one.percentiles().into_iter().chain([Some(one.max_ns)]);
        let mut row = row![label, whole(one.calls as f64)];
        row.extend(times.map(|ns| ns.map_or("-".into(), |ns| duration(ns as f64))));
        row
    });
    let mut notes = row![format!(
        "From when a set-up was due until its reply is encoded, at {} calls/s on {}{}. Each \
         time includes one or two readings of the clock, at {} each.",
        whole(all.calls_per_s),
        counted(all.threads, "thread", "threads"),
        if all.pinned { ", pinned" } else { "" },
        duration(all.clock_ns),
    )];
    if all.rows().any(|(_, one)| one.percentiles().contains(&None)) {
        notes.push(format!(
            "A percentile is left out if fewer than {BEYOND} calls lie beyond it: raise --seconds \
             or --rate to see it."
        ));
    }
    if all.reloads_and_churn.is_some() {
        notes.push(format!(
            "The second run had {} and {}.",
            counted(all.reloads, "reload", "reloads"),
            counted(all.vlr_changes as usize, "VLR change", "VLR changes"),
        ));
    }
    notes.extend(match (&all.burst_cell, all.burst_calls as usize) {
        (_, 0) => None,
        (None, _) => {
            Some("Bursts are absent: no emergency call from a mobile covers their cell.".into())
        }
        (Some(cell), calls) => Some(format!(
            "A burst is {} around cell {cell}.",
            counted(calls, "emergency call", "emergency calls")
        )),
    });
    if all.unserved > 0 {
        notes.push(format!(
            "OVERLOADED: {} calls were still waiting when their run ended. They count with their \
             wait so far, so the true times are longer.",
            whole(all.unserved as f64)
        ));
    }
    Section {
        id: "latency",
        title: "Latency",
        columns: &["", "calls", "p50", "p90", "p99", "p99.9", "p99.99", "max"],
        rows: rows.collect(),
        notes,
    }
}

/// A sentence, if the highest rate and the latency table cannot both be right.
pub fn contradiction(results: &Results) -> Option<String> {
    let (budget, rate) = (&results.budget, results.latency.calls_per_s);
    let did = match budget.highest_calls_per_s >= Some(rate) {
        true => "exceeded",
        false => "kept to",
    };
    budget.contradicts_latency.then(|| {
        format!(
            "the highest rate contradicts the latency table, whose quiet run {did} the budget at \
             {} calls/s: rely on neither, and measure for longer on an idle machine",
            whole(rate)
        )
    })
}

fn budget(results: &Results) -> Section {
    let budget = &results.budget;
    let undecided = budget.trials.iter().filter(|it| !it.within && !it.exceeded);
    let undecided = undecided.count();
    let highest = match budget.highest_calls_per_s {
        Some(rate) if budget.contradicts_latency => format!("{} calls/s, UNRELIABLE", whole(rate)),
        Some(rate) => format!("{} calls/s", whole(rate)),
        None if undecided > 0 => "not known".into(),
        None => format!(
            "none, down to {} calls/s",
            whole(budget.trials[0].calls_per_s)
        ),
    };
    let limit = format!("p99.9 within {}", duration(budget.p99_9_ns as f64));
    let rows = vec![row!["budget", limit], row!["highest", highest]];
    let mut notes = row![format!(
        "The highest of {} trials on {}, without reloads or bursts.",
        budget.trials.len(),
        counted(results.latency.threads, "thread", "threads"),
    )];
    notes.extend(contradiction(results).map(|text| format!("UNRELIABLE: {text}.")));
    if undecided > 0 {
        notes.push(format!(
            "{} had too few calls for a p99.9: raise --seconds.",
            counted(undecided, "trial", "trials")
        ));
    }
    Section {
        id: "budget",
        title: "Highest rate within the budget",
        columns: &[],
        rows,
        notes,
    }
}

fn eirene(results: &Results) -> Section {
    let eirene = &results.eirene;
    let part = |share: f64| {
        let time = duration(share * eirene.limit_s * 1e9);
        format!("{}% ({time})", digits(share * 100.0, 2))
    };
    let mut notes = row![
        "This is the register's part of set-up, not the radio's. Channel access, signalling \
         and notification are not measured, and take nearly all of the 2 s."
    ];
    let short = results.latency.rows().filter(|(_, it)| it.p99_ns.is_none());
    let short = Vec::from_iter(short.map(|(label, _)| label)).join("; ");
    if !short.is_empty() {
        notes.push(format!(
            "The worst p99 leaves out the rows with too few calls: {short}."
        ));
    }
    Section {
        id: "eirene",
        title: "Share of EIRENE's 2 s set-up time",
        columns: &[],
        rows: vec![
            row![
                "worst p99",
                eirene.p99_share.map_or("too few calls".into(), part)
            ],
            row!["slowest call", part(eirene.max_share)],
        ],
        notes,
    }
}

fn footprint(results: &Results) -> Section {
    let load = &results.load;
    let mut rows = vec![row!["load", duration(load.open_s * 1e9)]];
    let reload = load.slowest_reload_s;
    rows.extend(reload.map(|time| row!["slowest reload", duration(time * 1e9)]));
    rows.push(row!["filling the VLR", duration(load.vlr_s * 1e9)]);
    let mut notes = row!["A load reads, checks and compiles the files; a reload ran beside calls."];
    if let Some(memory) = &results.memory {
        let (all, cell) = (bytes(memory.tables_bytes), bytes(memory.bytes_per_cell));
        let entry = memory.bytes_per_entry.map(bytes);
        let entry = entry.map_or(String::new(), |entry| format!(", or {entry} an entry"));
        rows.push(row!["tables", format!("{all}: {cell} a cell{entry}")]);
        let (all, each) = (bytes(memory.vlr_bytes), bytes(memory.bytes_per_subscriber));
        rows.push(row!["VLR", format!("{all}: {each} a subscriber")]);
    }
    notes.push(match results.memory {
        Some(_) => "Memory is what one more copy adds to the resident set.".into(),
        None => "Memory is not measured: this system does not tell the resident set.".into(),
    });
    Section {
        id: "footprint",
        title: "Load time and memory",
        columns: &[],
        rows,
        notes,
    }
}

fn baselines(results: &Results) -> Option<Section> {
    let (calls, decisions) = (
        results.whole_call_ns.as_ref()?,
        results.compare_ns.as_ref()?,
    );
    let rows = calls.keys().map(|&name| {
        let mut row = row![name];
        for times in [calls, decisions] {
            let ratio = times[name] / times["erec"];
            row.extend([duration(times[name]), format!("{ratio:.2}")]);
        }
        row
    });
    Some(Section {
        id: "baselines",
        title: "The whole call, beside baselines",
        columns: &["", "whole call", "ratio", "decision alone", "ratio"],
        rows: rows.collect(),
        notes: row![
            "Emergency calls on one thread, with warm caches. A whole call is set up and claimed, \
             has its cells and dispatchers read and its reply encoded, and is released; each waits \
             for the last. Decisions run back to back. erec is called through the C ABI. The floor \
             is two bare hash probes, and only finds the reference."
        ],
    })
}

fn channels(results: &Results, most: usize) -> Section {
    let (demand, cells) = (&results.channels.demand, &results.channels.cells);
    let rows = cells.iter().take(most).map(|cell| {
        let label = match &cell.name {
            Some(name) => format!("{} {name}", cell.cell),
            None => cell.cell.clone(),
        };
        let erlangs = digits(cell.erlangs, 3);
        row![label, cell.worst_case, erlangs, cell.channels]
    });
    let mut notes = row![format!(
        "The worst case is the number of different emergency calls that can cover the cell at \
         once, each on a channel of its own. Channels are the fewest that block at most {}% \
         (Erlang B), if each cell starts {} train and {} shunting emergency calls an hour, of {} s \
         each. That takes calls as independent, and those of one incident are not.",
        digits(demand.blocking * 100.0, 2),
        demand.train_calls_per_cell_hour,
        demand.shunting_calls_per_cell_hour,
        demand.holding_s,
    )];
    if *demand == Profile::default().demand {
        notes.push("The rates are placeholders: give your own with --profile.".into());
    }
    if cells.len() > most {
        let (most, all) = (whole(most as f64), whole(cells.len() as f64));
        notes.push(format!(
            "These are the {most} cells of {all} with the highest worst case; --json has all."
        ));
    }
    Section {
        id: "channels",
        title: "Group channels for emergency calls",
        columns: &["cell", "worst case", "erlangs", "channels"],
        rows: rows.collect(),
        notes,
    }
}
