//! `erec simulate`.

use serde_json::json;

use crate::support::{Lab, assert_fields, encodings};

const SMALLEST: &str = r#"datafill = "t2.toml"      # relative to this file
[[train]]
name = "A"
cell = "1-2"
sectors = [7]             # registered, in eREC Mode; [] for Standby; left out for a legacy radio
[[event]]
at = 10                   # seconds
train = "A"
do = "emergency"
"#;

/// `sub/s.toml` is the smallest scenario and `more`, on table 2 without an international code.
fn lab(more: &str) -> Lab {
    let lab = Lab::new();
    let datafill = lab.read("gcr-data/o3151/datafill.toml");
    let without = datafill.replace("international_code = \"031\"", "");
    assert_ne!(without, datafill);
    lab.write("sub/t2.toml", without);
    lab.write("sub/s.toml", format!("{SMALLEST}{more}"));
    lab
}

fn train(name: &str, cell: &str, sectors: &str) -> String {
    format!("[[train]]\nname = '{name}'\ncell = '{cell}'\n{sectors}\n")
}

#[test]
fn the_smallest_scenario_gives_one_call() {
    let lab = lab("");
    for line in ["erec simulate sub/s.toml", "cd sub && erec simulate s.toml"] {
        let run = lab.sh(&format!("{line} --json")).exits(0).says(
            r#"{"calls":[{"reference":"10027299","originator":"A","joined":[],"declined":[],"#,
        );
        assert!(run.stderr.is_empty(), "{run}");
    }
}

#[test]
fn trains_join_or_decline_by_their_mode_and_those_outside_do_neither() {
    let trains = [
        train("same", "1-3", "sectors = [7]"),
        train("other", "1-1", "sectors = [8]"),
        train("other in 3", "1-3", "sectors = [8]"),
        train("both", "1-2", "sectors = [8, 7]"),
        train("standby", "1-1", "sectors = []"),
        train("legacy", "1-2", ""),
        train("outside", "1-5", "sectors = [7]"),
    ];
    let run = lab(&trains.concat()).sh("erec simulate sub/s.toml --json");
    let wanted = json!({
        "joined": ["same", "both", "standby", "legacy"],
        "declined": ["other", "other in 3"],
        "missed": [],
        "dispatchers": ["D1"],
        "cells": ["1-1", "1-2", "1-3"],
        "started_ms": 10_100,
        "ended_ms": null,
    });
    assert_fields(&run.exits(0).json()["calls"][0], &wanted);
}

#[test]
fn a_failed_expectation_exits_1_and_names_its_line() {
    let lab = lab("[[expect]]\ncalls = 1\n[[expect]]\ndispatchers = ['D2']\n");
    let failure = "call 10027299: dispatchers is [D1], expected [D2]";
    let run = lab.sh("erec simulate sub/s.toml").exits(1);
    (run.says(&format!("sub/s.toml:12: {failure}"))).says("1 of 2 expectations met");
    let verdicts = json!([{ "line": 10, "failures": [] }, { "line": 12, "failures": [failure] }]);
    let run = lab.sh("erec simulate sub/s.toml --json").exits(1);
    run.has(json!({ "expectations": verdicts }));
}

#[test]
fn a_press_without_a_call_is_in_the_summary_the_json_and_the_page() {
    let lab = lab(
        "[[event]]\nat = 5\ntrain = 'A'\ndo = 'lose-coverage'\n[[expect]]\ntrain = 'A'\nrefused = 'none'\n",
    );
    let run = lab.sh("erec simulate sub/s.toml --html a.html").exits(1);
    run.says("A at 40 s: no_coverage (pressed at 10 s)");
    assert!(lab.read("a.html").contains("<code>no_coverage</code>"));
    let refusal = json!({ "at_ms": 40_000, "originator": "A", "reason": "no_coverage", "pressed_ms": 10_000 });
    let run = lab.sh("erec simulate sub/s.toml --json").exits(1);
    run.has(json!({ "refused": [refusal] }));
}

#[test]
fn warnings_go_to_standard_error_the_json_and_the_page_and_leave_the_status() {
    let lab = lab(&"[[expect]]\nalerted = []\n".repeat(52));
    let run = lab.sh("erec simulate sub/s.toml --html a.html").exits(0);
    (run.says("52 of 52 expectations met; 52 warnings"))
        .warns("sub/s.toml:10: warning: alerted cannot fail")
        .warns("and 2 more");
    assert!(lab.read("a.html").contains("Line 112: alerted cannot fail"));
    let run = lab.sh("erec simulate sub/s.toml --json").exits(0);
    assert_fields(
        &run.json()["warnings"][51],
        &json!({ "line": 112, "code": "cannot-fail" }),
    );
}

#[test]
fn a_scenario_reads_the_same_however_it_was_saved() {
    let lab = lab("");
    for (name, bytes) in encodings(&format!("{SMALLEST}{}", train("Zürich", "1-1", ""))) {
        lab.write("sub/s.toml", bytes);
        let run = lab.sh("erec simulate sub/s.toml --json").exits(0);
        assert_eq!(
            run.json()["calls"][0]["joined"],
            json!(["Zürich"]),
            "{name}"
        );
    }
}

#[test]
fn a_wrong_file_is_named() {
    let lab = lab(&train("B", "1-9", ""));
    let run = lab.sh("erec simulate sub/s.toml");
    run.fails("the datafill has no cell 1-9")
        .warns("sub/s.toml:12");
    lab.sh("erec simulate sub").fails("a scenario is one file");
    lab.sh("erec simulate nowhere.toml").fails("not-found");
    lab.write("empty.toml", "");
    lab.sh("erec simulate empty.toml").fails("has no datafill");
    let run = lab.sh("cp sub/s.toml . && erec simulate s.toml");
    run.fails("there is no datafill at t2.toml")
        .warns("s.toml:1");
    let run = lab.sh("echo '[[cell]' > t2.toml && erec simulate s.toml");
    run.fails("t2.toml:1");
}

#[test]
fn the_seed_flag_replaces_the_scenarios() {
    let lab = lab("[faults]\ncall = { late_by_s = 1 }\n");
    let trace = |flags| {
        (lab.sh(&format!("erec simulate sub/s.toml --trace {flags}")))
            .exits(0)
            .stdout
    };
    assert_eq!(trace(""), trace("--seed 0"));
    assert_ne!(trace(""), trace("--seed 1"));
}

#[test]
fn replay_agrees_with_every_call_in_the_capture() {
    let lab = Lab::new();
    lab.sh("erec simulate scenarios/two-lines.toml --pcap a.pcap")
        .exits(0);
    let run = lab.sh("erec replay scenarios/datafill/two-lines.toml a.pcap");
    run.exits(0)
        .says("2: 2 agree")
        .says("7299  10027299")
        .says("8299  10028299");
    lab.sh("erec simulate scenarios/border.toml --pcap b.pcap")
        .exits(0);
    let run = lab.sh("erec replay gcr-data/border b.pcap --msc east");
    run.exits(0).says("1: 1 agree");
}

#[test]
fn a_capture_replaces_nothing_unasked() {
    let lab = lab("");
    lab.write("old.pcap", "mine");
    let simulate = |flags| lab.sh(&format!("erec simulate sub/s.toml --pcap {flags}"));
    simulate("old.pcap").fails("--force");
    assert_eq!(lab.read("old.pcap"), "mine");
    simulate("old.pcap --force").exits(0);
    simulate("sub/s.toml --force").fails("is an input");
    simulate("sub/t2.toml --force").fails("is an input");
    simulate("sub/new.toml").fails("a name for datafill");
    simulate("old.pcap --html sub/../old.pcap --force").fails("the same file");
    simulate("new.pcap --html sub/../new.pcap").fails("the same file");
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_the_capture() {
    let lab = Lab::new();
    for (name, texts) in [
        (
            "two-lines",
            [
                "Call Reference: 10027299",
                "**214*03120000001***EREC0001,0002,,,,,,,#",
            ],
        ),
        (
            "stale-sector",
            [
                "Paging Response",
                "##214*EREC700000000,HXUX,204,021,S,21600,86400#",
            ],
        ),
        ("border", ["CM Service Request", "1612"]),
    ] {
        let line = format!(
            "erec simulate scenarios/{name}.toml --pcap {name}.pcap > /dev/null && \
             HOME=$PWD tshark -n -V -r {name}.pcap"
        );
        let run = lab.sh(&line).exits(0).says(texts[0]).says(texts[1]);
        assert!(!run.stdout.contains("Malformed"), "{run}");
    }
}
