//! `erec check`.

use serde_json::{Value, json};

use crate::support::{Lab, Run, assert_fields};

/// "CODE CELL CELL" for each finding.
fn findings(report: &Value) -> Vec<String> {
    let line = |finding: &Value| {
        let words = [&finding["code"]]
            .into_iter()
            .chain(finding["cells"].as_array().unwrap());
        Vec::from_iter(words.map(|word| word.as_str().unwrap())).join(" ")
    };
    report["findings"]
        .as_array()
        .unwrap()
        .iter()
        .map(line)
        .collect()
}

#[test]
fn each_example_has_exactly_its_findings() {
    // Table 2 has no entry for the cells at its edges.
    let table_2 = [
        "no-emergency-call 1-0",
        "no-emergency-call 1-5",
        "no-emergency-call 1-6",
        "deaf-train 1-3",
    ];
    let lab = Lab::new();
    let folders = lab.sh("ls -d gcr-data/*/").exits(0).stdout;
    for folder in folders.lines() {
        let wanted = match folder {
            "gcr-data/o3151/" => &table_2[..],
            "gcr-data/o3151-note3/" => &table_2[..3],
            _ => &[],
        };
        lab.sh(&format!("erec check {folder}")).exits(0);
        let run = lab.sh(&format!("erec check {folder} --strict --json"));
        let report = run.exits(i32::from(!wanted.is_empty())).json();
        assert_eq!(findings(&report), wanted, "{folder}");
    }
}

#[test]
fn a_waiver_silences_its_finding_and_changes_no_call() {
    let lab = Lab::new();
    let waiver = "[[waive]]\ncode = \"deaf-train\"\ncall = 10031299\n";
    lab.write("gcr-data/o3151/waivers.toml", waiver);
    lab.sh("erec check gcr-data/o3151")
        .exits(1)
        .says("waive has no reason");
    lab.write(
        "gcr-data/o3151/waivers.toml",
        format!("{waiver}reason = \"Note 3\""),
    );
    lab.sh("erec check gcr-data/o3151")
        .exits(0)
        .says("3 warnings, 1 waived");
    let report = lab.sh("erec check gcr-data/o3151 --json").json();
    let fields = json!({"call": "10031299", "cell": null, "cells": ["1-3"], "reason": "Note 3"});
    assert_fields(&report["waived"][0], &fields);
    let call = lab.sh("erec resolve gcr-data/o3151 --cell 1-4 --dial 299 --json");
    call.exits(0).has(json!({"reference": "10031299"}));
}

#[test]
fn many_warnings_of_one_code_are_counted_unless_all_are_asked_for() {
    let lab = Lab::new();
    let cells = (1..=25).map(|ci| format!("[[cell]]\nid = \"9-{ci}\"\n"));
    lab.write("gcr-data/junction/more.toml", String::from_iter(cells));
    let shown = |run: &Run| run.stdout.matches("warning[no-emergency-call]").count();
    let short = lab.sh("erec check gcr-data/junction").exits(0);
    assert_eq!(
        shown(&short.says("15 more not shown").says("25 warnings")),
        10
    );
    assert_eq!(shown(&lab.sh("erec check gcr-data/junction --all")), 25);
    assert_eq!(
        findings(&lab.sh("erec check gcr-data/junction --json").json()).len(),
        25
    );
}

#[test]
fn several_datafills_are_checked_together() {
    let lab = Lab::new();
    let east = lab.read("gcr-data/border/datafill.toml");
    lab.write(
        "east.toml",
        east.replace("\"1-1\", \"1-2\", \"262", "\"1-2\", \"262")
            .replace("[\"1-1\", \"1-2\"]", "[\"1-1\"]"),
    );
    lab.sh("erec check --strict east.toml").exits(0);
    lab.sh("erec check --strict gcr-data/border gcr-data/border")
        .exits(0);
    let run = lab
        .sh("erec check --strict gcr-data/border east.toml")
        .exits(1);
    run.says("cell 204-21-1-1 only here")
        .says("east.toml: 0 errors, 1 warning");
    lab.sh("erec check gcr-data/border nowhere")
        .fails("not-found");
}

#[test]
fn all_errors_come_at_once_with_their_places() {
    let (lab, file) = (Lab::new(), "gcr-data/o3151/more.toml");
    lab.write(
        file,
        "[[cell]]\nid = \"1-7\"\ntag = [\"yard\"]\nneighbours = [\"1-9\"]\n",
    );
    let report = lab.sh("erec check gcr-data/o3151 --json").exits(1).json();
    let findings = report["findings"].as_array().unwrap();
    let wanted = [("unknown-key", 3, "tag"), ("undeclared-cell", 4, "\"1-9\"")];
    assert_eq!(findings.len(), wanted.len(), "{report}");
    for (finding, (code, line, marked)) in findings.iter().zip(wanted) {
        let fields = json!({
            "severity": "error", "code": code, "file": file, "line": line, "marked": marked,
        });
        assert_fields(finding, &fields);
        assert!(finding["message"].is_string() && finding["help"].is_string());
    }
    let plain = lab.sh("erec check gcr-data/o3151").exits(1);
    assert_eq!(plain.stderr, "");
    plain.says("more.toml:3:1").says("^^^").says("2 errors");
}

#[test]
fn a_warning_fails_only_a_strict_check() {
    let lab = Lab::new();
    lab.write(
        "gcr-data/junction/rules.toml",
        "[[rule]]\nname = \"idle\"\nwhen = { groups = [555] }\nthen = { bar = true }\n",
    );
    let lax = lab.sh("erec check gcr-data/junction").exits(0);
    lax.says("warning[rule-never-matches]").says("1 warning");
    lab.sh("erec check gcr-data/junction --strict").exits(1);
    let call = lab.sh("erec resolve gcr-data/junction --cell 1-2 --dial 299 --json");
    let call = call.exits(0).warns("has 1 warning");
    call.has(json!({"reference": "10010299"}));
}

#[test]
fn a_rule_that_could_bar_an_emergency_call_is_an_error() {
    let lab = Lab::new();
    let rule = "[[rule]]\nname = \"all\"\nthen = { bar = true }\n";
    lab.write("gcr-data/o3151/rules.toml", rule);
    let run = lab.sh("erec check gcr-data/o3151").exits(1);
    run.says("rules.toml:").says("1 error");
}

#[test]
fn an_empty_datafill_is_wrong_and_a_missing_one_cannot_be_checked() {
    let lab = Lab::new();
    lab.write("empty.toml", "");
    let empty = lab.sh("erec check empty.toml").exits(1);
    empty.says("empty-datafill");
    lab.sh("erec check nowhere").fails("not-found");
    let report = lab.sh("erec check nowhere --json").exits(2).json();
    assert_eq!(report["findings"][0]["code"], "not-found");
}

#[test]
fn subscribers_in_the_datafill_are_sent_elsewhere() {
    let run =
        Lab::new().sh("cp gcr-data/subscribers.toml gcr-data/o3151; erec check gcr-data/o3151");
    run.exits(1).says("subscribers are not datafill");
}
