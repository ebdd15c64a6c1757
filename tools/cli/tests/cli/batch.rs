//! `erec resolve --batch`.

use std::{
    io::{BufRead, BufReader, Write},
    process::Stdio,
};

use serde_json::{Value, json};

use crate::support::{Lab, SETUP_7299, assert_fields, encodings};

const BATCH: &str = "erec resolve gcr-data/o3151 --json --batch";

/// A row of O-3151 table 2: cell of origin, sector, reference, cells, dispatchers.
type Row = (u8, Option<u32>, u32, &'static [u8], &'static [&'static str]);

const TABLE_2: [Row; 9] = [
    (1, Some(0), 10010299, &[0, 1, 2], &["D1", "D2"]),
    (1, Some(7), 10017299, &[0, 1, 2], &["D1"]),
    (1, Some(8), 10018299, &[0, 1, 2], &["D2"]),
    (2, Some(0), 10020299, &[1, 2, 3, 5], &["D1", "D2"]),
    (2, Some(7), 10027299, &[1, 2, 3], &["D1"]),
    (2, Some(8), 10028299, &[1, 2, 5], &["D2"]),
    (3, Some(0), 10030299, &[2, 3, 4], &["D1", "D2"]),
    (3, Some(7), 10037299, &[2, 3, 4], &["D1"]),
    (4, None, 10031299, &[3, 4, 6], &["D1"]),
];

/// IMMEDIATE SETUP 2 at priority 0.
fn setup(value: u32) -> String {
    format!("003b0003535f81c0ffee01{:08x}1cbe991a14", value << 5 | 0x1a)
}

fn answer_of_table_2(origin: u8, digit: u32) -> Value {
    let row = |sector| {
        TABLE_2
            .iter()
            .find(|row| (row.0, row.1) == (origin, sector))
    };
    let found = row(Some(digit)).or(row(Some(0))).or(row(None));
    let &(_, sector, reference, cells, dispatchers) = found.unwrap();
    json!({
        "outcome": "accepted", "reference": reference.to_string(), "group": 299,
        "sector": (digit != 0).then_some(digit),
        "matched": match sector { None => "plain", Some(0) => "default", _ => "sector" },
        "cells": cells.iter().map(|ci| format!("1-{ci}")).collect::<Vec<_>>(),
        "dispatchers": dispatchers,
    })
}

fn references(answers: &[Value]) -> Value {
    let each = answers.iter().map(|answer| answer["reference"].clone());
    each.collect()
}

#[test]
fn all_40_answers_of_table_2() {
    let calls = (1..=4).flat_map(|origin| (0..=9).map(move |digit| (origin, digit)));
    let line = |(origin, digit)| format!("1-{origin} {}\n", setup(digit * 1000 + 299));
    let lab = Lab::new();
    lab.write("calls", calls.clone().map(line).collect::<String>());
    for input in [
        "calls",
        "- < calls",
        "calls --subscribers gcr-data/subscribers.toml",
    ] {
        let answers = lab.sh(&format!("{BATCH} {input}")).exits(0).json_lines();
        assert_eq!(answers.len(), 40);
        for (answer, (origin, digit)) in answers.iter().zip(calls.clone()) {
            assert_fields(answer, &answer_of_table_2(origin, digit));
        }
    }
}

#[test]
fn a_bad_line_gets_its_own_answer_and_the_batch_goes_on() {
    let long = format!("1-2 {}", "00".repeat(100_000));
    let bad: [(&[u8], &str); 9] = [
        (b"cell 1-2 0032", r#""cell" is neither a cell"#),
        (b"1/2 0032", r#""1/2" is neither a cell"#),
        (b"1-x 0032", r#""1-x" is no cell"#),
        (b"1-2", "the message is empty"),
        (b"1-2 00320", "odd number of digits"),
        (b"1-2 003b20", "truncated"),
        (b"1-2 \xff\xfe", "is not hex"),
        (b"00320003907a", "no cell is given"),
        (long.as_bytes(), "over 4096 bytes"),
    ];
    let (lab, good) = (Lab::new(), format!("\n1-2 {SETUP_7299}\n"));
    let lines = bad.map(|(line, _)| [line, good.as_bytes()].concat());
    lab.write("calls", lines.concat());
    let answers = lab.sh(&format!("{BATCH} calls")).exits(0).json_lines();
    assert_eq!(answers.len(), 2 * bad.len());
    for (index, (pair, (_, why))) in answers.chunks(2).zip(bad).enumerate() {
        let refusal = json!({"outcome": "refused", "reason": "malformed", "line": 2 * index + 1});
        assert_fields(&pair[0], &refusal);
        let error = pair[0]["error"].as_str().unwrap();
        assert!(error.contains(why), "{error}");
        assert_eq!(pair[1]["reference"], "10027299");
    }
}

#[test]
fn a_file_gives_the_same_answers_however_it_was_saved() {
    let lab = Lab::new();
    let text = format!("1-2 {SETUP_7299} # Köln\n\n# é\n1-4 {}\n", setup(299));
    for (name, bytes) in encodings(&text) {
        lab.write(name, bytes);
        for input in [format!("'{name}'"), format!("- < '{name}'")] {
            let run = lab.sh(&format!("{BATCH} {input}")).exits(0);
            let found = references(&run.json_lines());
            assert_eq!(found, json!(["10027299", "10031299"]), "{run}");
        }
    }
}

#[test]
fn rows_from_a_spreadsheet_are_read() {
    let lines = [
        "1-2,00320003907a",
        "1-2;00320003907a;;",
        " 1-2 ; 00 32 00 03 90 7A ",
        "1-2\t0x00320003907a",
        "1-2\u{a0}00:32:00:03:90:7a",
        r#""1-2","00320003907a""#,
        r#","57 05050100010002 1706 00320003907a""#,
    ];
    let lab = Lab::new();
    let rows = lines.join("\n,,\n\"\";\"\"\n");
    lab.write("calls.csv", format!("sep=;\nCell;Message (hex)\n{rows}"));
    let run = lab.sh(&format!("{BATCH} calls.csv")).exits(0);
    let all = json!(vec!["10027299"; lines.len()]);
    assert_eq!(references(&run.json_lines()), all, "{run}");
}

#[test]
fn each_line_is_answered_before_the_next_is_sent() {
    let lab = Lab::new();
    let mut command = lab.command(&format!("{BATCH} -"));
    let command = command.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut questions = child.stdin.take().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (cell, reference) in [("1-2", "10027299"), ("1-3", "10037299")] {
        writeln!(questions, "{cell} {SETUP_7299}").unwrap();
        assert!(answers.next().unwrap().unwrap().contains(reference));
    }
    drop(questions);
    assert!(child.wait().unwrap().success());
}

#[test]
fn empty_input_has_no_answers_and_unreadable_input_is_an_error() {
    let lab = Lab::new();
    assert_eq!(lab.sh(&format!("{BATCH} -")).exits(0).stdout, "");
    lab.write("wide", b"\xff\xfe\0\x001\0\0\0");
    for (input, why) in [
        ("nowhere", "cannot read nowhere"),
        ("gcr-data", "cannot read gcr-data"),
        ("wide", "UTF-32"),
    ] {
        lab.sh(&format!("{BATCH} {input}")).fails(why);
    }
}
