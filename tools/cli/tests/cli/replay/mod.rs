//! `erec replay`.

mod losses;
mod wireshark;

use std::{
    io::{BufRead, BufReader, Write},
    process::Stdio,
    time::Duration,
};

use erec_capture::Writer;
use serde_json::{Value, json};

use crate::support::{Lab, SETUP_7299, assert_fields};

const REPLAY: &str = "erec replay gcr-data/o3151";
const SUBSCRIBERS: &str = "--subscribers gcr-data/subscribers.toml";

fn bytes(text: &str) -> Vec<u8> {
    hex::decode(text).expect(text)
}

/// At priority level 0.
fn connect(reference: u32) -> String {
    format!("8033{:08x}01", reference << 5 | 0x1A)
}

fn termination(cause: u8) -> String {
    format!("803401{:02x}", 0x80 | cause)
}

/// A call a second, each a cell, a set-up, and an answer or "".
fn capture(calls: &[(&str, &str, &str)]) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new()).unwrap();
    for (second, (cell, setup, answer)) in (1_767_261_600..).zip(calls) {
        let answer = Some(bytes(answer)).filter(|answer| !answer.is_empty());
        let at = Duration::from_secs(second);
        (writer.call(at, cell.parse().unwrap(), &bytes(setup), answer.as_deref())).unwrap();
    }
    writer.finish().unwrap()
}

/// The calls of the manual's example.
fn example() -> Vec<u8> {
    capture(&[
        ("1-2", SETUP_7299, &connect(10027299)),
        ("1-1", SETUP_7299, &connect(10010299)),
        ("1-2", SETUP_7299, &termination(20)),
        ("1-5", SETUP_7299, &termination(38)),
    ])
}

#[test]
fn the_example_capture_is_what_the_writer_makes() {
    let path = crate::support::repo().join("gcr-data/o3151.pcap");
    if std::env::var_os("EREC_WRITE_EXAMPLE").is_some() {
        std::fs::write(&path, example()).unwrap();
    }
    assert!(
        std::fs::read(path).unwrap() == example(),
        "set EREC_WRITE_EXAMPLE to renew it"
    );
}

#[test]
fn each_answer_of_the_network_gets_its_verdict_and_exit_status() {
    let lab = Lab::new();
    let level_1 = format!("8033{:08x}01", 10027299 << 5 | 0x18);
    let no_level = format!("8033{:08x}01", 10027299 << 5);
    for (cell, answer, flags, verdict, why) in [
        ("1-2", connect(10027299), "", "agree", None),
        ("204-21-1-2", no_level, SUBSCRIBERS, "agree", None),
        ("1-2", connect(10020299), "", "disagree", Some("reference")),
        ("1-2", level_1, "", "disagree", Some("priority")),
        ("1-5", connect(10027299), "", "disagree", Some("outcome")),
        ("1-2", connect(7299), "", "inconclusive", Some("echo")),
        ("1-2", termination(20), "", "inconclusive", Some("ongoing")),
        ("1-5", termination(20), "", "disagree", Some("outcome")),
        (
            "1-2",
            termination(22),
            "",
            "inconclusive",
            Some("not_register"),
        ),
        (
            "1-2",
            termination(33),
            "",
            "inconclusive",
            Some("vlr_skipped"),
        ),
        (
            "1-2",
            termination(33),
            SUBSCRIBERS,
            "disagree",
            Some("outcome"),
        ),
        ("1-2", termination(38), "", "disagree", Some("outcome")),
        ("1-5", termination(38), "", "agree", None),
        ("1-5", termination(33), "", "agree", Some("cause")),
        ("1-2", String::new(), "", "unanswered", None),
    ] {
        lab.write("a.pcap", capture(&[(cell, SETUP_7299, &answer)]));
        let run = lab.sh(&format!("{REPLAY} a.pcap --json {flags}"));
        let lines = run.exits((verdict == "disagree").into()).json_lines();
        assert_fields(&lines[0], &json!({"verdict": verdict, "why": why}));
        assert_eq!(lines[1]["verdicts"][verdict], 1, "{answer}");
    }
}

#[test]
fn json_holds_the_decision_of_resolve() {
    let lab = Lab::new();
    let run = lab.sh(&format!(
        "{REPLAY} gcr-data/o3151.pcap --json {SUBSCRIBERS}"
    ));
    let lines = run.exits(1).json_lines();
    let resolve = format!("erec resolve gcr-data/o3151 --cell 1-2 --message {SETUP_7299} --json");
    let setup = json!({
        "type": "setup", "packet": 1, "time": "2026-01-01T10:00:00.000000Z", "message": SETUP_7299,
        "dialled": 7299, "verdict": "agree", "why": null,
        "decision": lab.sh(&format!("{resolve} {SUBSCRIBERS}")).json(),
        "network": {"message": "connect", "packet": 3, "reference": "10027299", "priority": "0"},
    });
    assert_eq!(lines[0], setup);
    assert_eq!(
        lines[2]["network"],
        json!({"message": "termination", "packet": 17, "cause": 20})
    );
    let summary = json!({
        "type": "summary", "format": "pcap", "packets": 28, "complete": true, "setups": 4,
        "all_agree": false, "tunnels": [],
        "verdicts": {"agree": 2, "disagree": 1, "inconclusive": 1, "unanswered": 0, "no_cell": 0},
        "skipped": {"other_bssmap": {"count": 8, "first_packet": 4, "loss": false}},
    });
    assert_eq!(lines[4..], [summary]);
}

#[test]
fn a_faulty_setup_is_refused_as_in_the_switch() {
    let lab = Lab::new();
    // The second is sound, and starts as BSSMAP does.
    lab.write(
        "a.pcap",
        capture(&[
            ("1-2", "003b00", &termination(96)),
            ("1-2", "003257050000", ""),
        ]),
    );
    let lines = lab
        .sh(&format!("{REPLAY} a.pcap --json"))
        .exits(0)
        .json_lines();
    assert_fields(&lines[0], &json!({"verdict": "agree", "dialled": null}));
    assert_eq!(lines[0]["decision"]["reason"], "malformed");
    assert_eq!(lines[1]["decision"]["reason"], "no_entry");
}

#[test]
fn the_cell_flag_serves_only_where_the_capture_names_none() {
    let lab = Lab::new();
    let mut writer = Writer::new(Vec::new()).unwrap();
    let at = Duration::ZERO;
    let connection = writer.open(at, "1-2".parse().unwrap(), &[5, 8]).unwrap();
    writer.up(at, &connection, &bytes("003200040d7a")).unwrap();
    writer
        .down(at, &connection, &bytes(&connect(10028299)))
        .unwrap();
    // Without its first packet, whose length the record's header gives.
    let mut file = writer.finish().unwrap();
    file.drain(24..40 + usize::from(file[32]));
    lab.write("late.pcap", file);
    lab.sh(&format!("{REPLAY} late.pcap"))
        .exits(2)
        .says("1 without a cell")
        .warns("use --cell");
    // No caller is known either, so the VLR is not asked.
    lab.sh(&format!("{REPLAY} late.pcap --cell 1-2 {SUBSCRIBERS}"))
        .exits(0)
        .says("1 agree");
    lab.sh(&format!("{REPLAY} gcr-data/o3151.pcap --cell 1-2"))
        .says("2 agree, 1 disagree")
        .warns("--cell is not used for 2 set-ups");
}

#[test]
fn a_stale_tmsi_is_explained() {
    let lab = Lab::new();
    let stranger = SETUP_7299.replace("c0ffee01", "00000001");
    lab.write("a.pcap", capture(&[("1-2", &stranger, &connect(10027299))]));
    lab.sh(&format!("{REPLAY} a.pcap {SUBSCRIBERS}"))
        .exits(1)
        .says("unknown_subscriber")
        .warns("lacks the TMSI of 1 set-up");
}

#[test]
fn a_cut_capture_warns_and_a_damaged_one_fails_after_what_it_held() {
    let lab = Lab::new();
    lab.sh(&format!("head -c 500 gcr-data/o3151.pcap | {REPLAY} -"))
        .exits(0)
        .says("1: 1 agree")
        .says("not complete")
        .warns("standard input is cut short after 3 whole packets");
    lab.write("bad.pcap", [example(), vec![0xFF; 20]].concat());
    lab.sh(&format!("{REPLAY} bad.pcap"))
        .exits(2)
        .says("4: 2 agree")
        .warns(&format!("bad.pcap is damaged at byte {}", example().len()));
    lab.sh(&format!("head -c 24 gcr-data/o3151.pcap | {REPLAY} -"))
        .exits(0)
        .warns("holds no set-up");
}

#[test]
fn what_is_no_capture_is_named() {
    let lab = Lab::new();
    lab.write("a.zst", [0x28, 0xB5, 0x2F, 0xFD, 0]);
    lab.write("short.pcap", &example()[..10]);
    for (file, why) in [
        ("a.zst", "compressed with zstd"),
        ("short.pcap", "ends inside its header"),
        ("/dev/null", "it is empty"),
        ("gcr-data/subscribers.toml", "it is text"),
        ("gcr-data", "cannot read gcr-data"),
        ("nowhere.pcap", "cannot read nowhere.pcap"),
        ("gcr-data/o3151.pcap --msc nowhere", "nowhere"),
    ] {
        lab.sh(&format!("{REPLAY} {file}")).fails(why);
    }
}

#[test]
fn gzip_is_read_and_a_closed_pipe_leaves_the_exit_status_true() {
    let lab = Lab::new();
    let plain = lab.sh(&format!("{REPLAY} gcr-data/o3151.pcap")).stdout;
    let packed = lab.sh(&format!("gzip < gcr-data/o3151.pcap > a.gz; {REPLAY} a.gz"));
    assert_eq!(packed.exits(1).stdout, plain);

    let answer = connect(10027299);
    let mut calls = vec![("1-2", SETUP_7299, &*answer); 600];
    calls.push(("1-1", SETUP_7299, &answer));
    lab.write("long.pcap", capture(&calls));
    lab.sh(&format!(
        "({REPLAY} long.pcap --json; echo exit $? >&2) | head -c 1"
    ))
    .warns("exit 1");
}

#[test]
fn a_live_capture_is_answered_as_it_arrives() {
    let lab = Lab::new();
    let mut command = lab.command(&format!("timeout 60 {REPLAY} - --json"));
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut input = child.stdin.take().unwrap();
    input
        .write_all(&capture(&[("1-2", SETUP_7299, &connect(10027299))]))
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let first: Value = serde_json::from_str(&lines.next().unwrap().unwrap()).unwrap();
    assert_eq!(first["verdict"], "agree");
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_capture_from_another_msc_is_noticed() {
    let lab = Lab::new();
    lab.write("east.pcap", capture(&[("262-10-2-3", SETUP_7299, "")]));
    lab.sh("erec replay gcr-data/border east.pcap")
        .warns("cells of MSC \"east\": use --msc");
    let run = lab
        .sh("erec replay gcr-data/border east.pcap --msc east --json")
        .exits(0);
    assert!(!run.stderr.contains("--msc"), "{run}");
    assert_fields(
        &run.json_lines()[0]["decision"],
        &json!({"outcome": "accepted", "cell": "2-3"}),
    );
}
