//! Captures from mirror ports: tunnelled, disordered, doubled and holed.

use std::time::Duration;

use erec_capture::Writer;
use serde_json::{Value, json};

use super::{REPLAY, SUBSCRIBERS, bytes, connect, termination};
use crate::support::{Lab, Run, SETUP_7299, assert_fields};

fn replay(capture: &[u8], flags: &str) -> Run {
    let lab = Lab::new();
    lab.write("a.pcap", capture);
    lab.sh(&format!("{REPLAY} a.pcap {flags}"))
}

fn summary(run: Run) -> Value {
    run.json_lines().pop().unwrap()
}

#[test]
fn the_call_in_a_tunnel_disagrees() {
    let run = replay(include_bytes!("captures/erspan.pcap"), "");
    run.exits(1).says("2: 1 agree, 1 disagree");
}

#[test]
fn a_hole_that_hides_a_call_is_not_read_as_agreement() {
    let capture = include_bytes!("captures/sctp-gap-hides-call.pcap");
    replay(capture, "")
        .exits(2)
        .says("1 agree, 0 disagree; calls may be missing")
        .warns(
            "calls may be missing: holes in the TSNs of an SCTP association: 1, first in packet 9",
        );
    let summary = summary(replay(capture, "--json").exits(2));
    assert_fields(&summary, &json!({"complete": false, "all_agree": false}));
    assert_eq!(summary["skipped"]["sctp_gap"]["loss"], true);
}

#[test]
fn a_handover_that_was_overtaken_still_comes_first() {
    let run = replay(include_bytes!("captures/sctp-out-of-order.pcap"), "--json");
    let lines = run.exits(0).json_lines();
    assert_fields(&lines[0], &json!({"packet": 3, "verdict": "agree"}));
    assert_fields(&lines[1], &json!({"complete": true, "all_agree": true}));
}

#[test]
fn a_setup_captured_twice_is_one() {
    let run = replay(include_bytes!("captures/gsmtap-twice.pcap"), "--cell 1-2");
    run.exits(0).says("1: 1 agree").says("2 duplicate");
}

#[test]
fn a_tunnel_that_is_not_opened_is_named() {
    // The protocol of its GRE headers.
    let mut capture = include_bytes!("captures/erspan.pcap").to_vec();
    while let Some(at) = capture.windows(2).position(|it| it == [0x88, 0xBE]) {
        capture[at] = 0x12;
    }
    let run = replay(&capture, "--json").exits(2);
    let run = run.warns("a tunnel that is not opened (GRE type 0x12be): 5, first in packet 6");
    assert_fields(
        &summary(run),
        &json!({"all_agree": false, "tunnels": ["GRE type 0x12be"]}),
    );
}

/// A call from 1-2 without its packet `lost`. After the request and its confirmation come a
/// message up (3), one down (4), the set-up (5), one down (6) and the answer.
fn without(lost: usize, setup: &str, answer: &str) -> Vec<u8> {
    let (mut writer, at) = (Writer::new(Vec::new()).unwrap(), Duration::ZERO);
    let request = bytes("05242903535f8105f4c0ffee01");
    let call = writer.open(at, "1-2".parse().unwrap(), &request).unwrap();
    for (up, down) in [("0514", "0521"), (setup, "0521")] {
        writer.up(at, &call, &bytes(up)).unwrap();
        writer.down(at, &call, &bytes(down)).unwrap();
    }
    writer.down(at, &call, &bytes(answer)).unwrap();
    writer.close(at, call).unwrap();
    let mut file = writer.finish().unwrap();
    let end = |start: usize| start + 16 + usize::from(file[start + 8]);
    let start = (1..lost).fold(24, |start, _| end(start));
    file.drain(start..end(start));
    file
}

#[test]
fn a_verdict_is_inconclusive_only_where_the_hole_could_change_it() {
    let (right, wrong, refused) = (connect(10027299), connect(10017299), termination(38));
    for (lost, setup, answer, flags, verdict, why) in [
        (3, SETUP_7299, &right, "", "inconclusive", Some("lost_cell")),
        (3, SETUP_7299, &wrong, "", "inconclusive", Some("lost_cell")),
        (3, "003b00", &termination(96), "", "agree", None),
        (4, SETUP_7299, &right, "", "agree", None),
        (
            4,
            SETUP_7299,
            &right,
            SUBSCRIBERS,
            "inconclusive",
            Some("lost_caller"),
        ),
        (4, SETUP_7299, &wrong, "", "disagree", Some("reference")),
        (9, SETUP_7299, &refused, "", "disagree", Some("outcome")),
        (6, SETUP_7299, &wrong, "", "disagree", Some("reference")),
        (
            6,
            SETUP_7299,
            &refused,
            "",
            "inconclusive",
            Some("lost_answer"),
        ),
    ] {
        let run = replay(&without(lost, setup, answer), &format!("--json {flags}"));
        let lines = run
            .exits(if verdict == "disagree" { 1 } else { 2 })
            .json_lines();
        assert_fields(&lines[0], &json!({"verdict": verdict, "why": why}));
        assert_eq!(lines[1]["all_agree"], false);
    }
}

#[test]
fn a_rule_on_the_imsi_makes_a_lost_one_matter() {
    let lab = Lab::new();
    lab.write("a.pcap", without(4, SETUP_7299, &connect(10027299)));
    let rule = "[[rule]]\nname = 'guests'\nwhen = { imsi = 'roaming', groups = [200] }\nthen = { bar = true }\n";
    lab.write("gcr-data/o3151/rule.toml", rule);
    lab.sh(&format!("{REPLAY} a.pcap --json"))
        .exits(2)
        .says("lost_caller");
}
