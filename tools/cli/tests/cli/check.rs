//! `erec check`.

use serde_json::json;

use crate::support::{Lab, assert_fields};

#[test]
fn every_example_is_clean() {
    let lab = Lab::new();
    let folders = lab.sh("ls -d gcr-data/*/").exits(0).stdout;
    for folder in folders.lines() {
        let run = lab.sh(&format!("erec check {folder} --strict --json"));
        assert_eq!(run.exits(0).json(), json!({"findings": []}), "{folder}");
    }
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
        "gcr-data/o3151/rules.toml",
        "[[rule]]\nname = \"idle\"\nwhen = { groups = [555] }\nthen = { bar = true }\n",
    );
    let lax = lab.sh("erec check gcr-data/o3151").exits(0);
    lax.says("warning[rule-never-matches]").says("1 warning");
    lab.sh("erec check gcr-data/o3151 --strict").exits(1);
    let call = lab.sh("erec resolve gcr-data/o3151 --cell 1-2 --dial 299 --json");
    let call = call.exits(0).warns("has 1 warning");
    call.has(json!({"reference": "10020299"}));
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
