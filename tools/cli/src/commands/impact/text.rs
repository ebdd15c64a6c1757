//! `erec impact`, for people.

use std::fmt::Display;

use erec::unstable::text::printable;
use erec_sim::impact::{Counts, Impact};

use super::{Listed, Report};
use crate::{Output, output::count};

/// Where an assumption is wrapped.
const WIDTH: usize = 100;

pub fn print(report: &Report<'_>, out: &mut Output) {
    let Report {
        traffic,
        conditions,
        ..
    } = report;
    writeln!(
        out,
        "{}, {}, seed {}; {} of updates lost, {} validation\n",
        count(traffic.trains as usize, "train"),
        count(traffic.incidents as usize, "incident"),
        traffic.seed,
        percent(conditions.loss),
        if conditions.validation { "with" } else { "no" },
    );
    totals(report.impact, out);
    cases(report, out);
    sweep(report.impact, out);
    writeln!(out, "\nAssumptions");
    for assumption in &report.assumptions {
        bullet(assumption, out);
    }
}

/// Without the noise that multiplying a fraction leaves.
fn percent(share: f64) -> String {
    format!("{}%", (share * 1e10).round() / 1e8)
}

fn totals(impact: &Impact, out: &mut Output) {
    let (rec, erec) = (&impact.rec, &impact.erec);
    writeln!(out, "{:<26}{:>11}{:>11}", "", "REC", "eREC");
    let mut row = |label: &str, figure: fn(&Counts) -> u64| {
        writeln!(out, "{label:<26}{:>11}{:>11}", figure(rec), figure(erec));
    };
    row("trains stopped", |counts| counts.stopped);
    row("  needlessly", |counts| counts.needless);
    row("trains at risk", Counts::at_risk);
    row("  endangered: not alerted", |counts| counts.endangered);
    if rec.calls_refused + erec.calls_refused > 0 {
        row("calls refused", |counts| counts.calls_refused);
    }
    let saved = impact.saved(erec);
    write!(out, "\nneedless stops saved: {saved}");
    if rec.needless > 0 {
        let share = 100.0 * saved as f64 / rec.needless as f64;
        write!(out, " ({share:.1}%)");
    }
    write!(out, "\nendangered with eREC: {}", erec.endangered);
    match erec.incidents_with_endangered as usize {
        0 if erec.at_risk() == 0 => {
            writeln!(out, ", but none was at risk; add trains or incidents")
        }
        0 => writeln!(out),
        incidents => writeln!(out, ", in {}", count(incidents, "incident")),
    }
}

fn cases(report: &Report<'_>, out: &mut Output) {
    for (cause, trains) in report.impact.causes() {
        writeln!(out, "\n{trains} not alerted because {cause}");
        let listed = report.listed.iter();
        (listed.filter(|listed| listed.case.cause == cause)).for_each(|listed| case(listed, out));
    }
    let (listed, found) = (report.listed.len(), report.impact.cases.len());
    if listed < found {
        writeln!(
            out,
            "\n{listed} of {found} cases are listed; --cases lists more."
        );
    }
    if report.listed.iter().any(|listed| listed.file.is_none()) {
        let gap = if listed < found { "" } else { "\n" };
        writeln!(
            out,
            "{gap}--scenarios DIR writes a scenario for each listed case."
        );
    }
}

fn case(listed: &Listed<'_>, out: &mut Output) {
    let case = listed.case;
    let call = (case.call).map_or("the call".into(), |call| call.to_string());
    let (line, train, caller) = (printable(&case.line), &case.train, &case.caller);
    writeln!(
        out,
        "{:>8}  line {line}: {train} misses {call} from {caller}",
        case.times
    );
    if let Some(file) = &listed.file {
        writeln!(out, "{:8}  {}", "", printable(&file.to_string_lossy()));
    }
}

fn sweep(impact: &Impact, out: &mut Output) {
    if impact.others.is_empty() {
        return;
    }
    writeln!(
        out,
        "\nupdates{:>26}{:>26}",
        "no validation", "with validation"
    );
    let mut row = |loss: &str, cells: [&dyn Display; 4]| {
        write!(out, "{loss:>7}");
        cells.iter().for_each(|cell| write!(out, "{cell:>13}"));
        writeln!(out);
    };
    row("lost", [&"endangered", &"saved", &"endangered", &"saved"]);
    for [(conditions, without), (_, with)] in impact.others.as_chunks().0 {
        let saved = [without, with].map(|counts| impact.saved(counts));
        row(
            &percent(conditions.loss),
            [&without.endangered, &saved[0], &with.endangered, &saved[1]],
        );
    }
}

fn bullet(text: &str, out: &mut Output) {
    let mut line = String::from("-");
    for word in text.split(' ') {
        if line.len() + word.len() >= WIDTH {
            writeln!(out, "{line}");
            line = " ".into();
        }
        line.extend([" ", word]);
    }
    writeln!(out, "{line}");
}
