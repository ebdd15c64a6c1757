//! `erec decode`.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Lab, SETUP_7299, repo};

#[test]
fn every_vector_gives_its_fields_or_its_fault() {
    let text = fs::read_to_string(repo().join("tests/vectors/gcc.tsv")).unwrap();
    let rows = text.lines().filter(|line| !line.starts_with('#'));
    let mut rows = rows.map(|line| line.split('\t').collect::<Vec<_>>());
    let (lab, columns) = (Lab::new(), rows.next().unwrap());
    let last = columns.iter().position(|&name| name == "erec_sector");
    let mut count = 0;
    for row in rows {
        let (id, hex, result) = (row[0], row[1], row[2]);
        let status = i32::from(result != "ok");
        let decoded = lab.sh(&format!("erec decode {hex} --json")).exits(status);
        let decoded = decoded.has(json!({"result": result})).json();
        let plain = lab.sh(&format!("erec decode {hex}")).exits(status);
        if result == "ok" {
            for column in 3..=last.unwrap() {
                let name = columns[column];
                assert_eq!(cell(decoded.get(name).unwrap()), row[column], "{id} {name}");
            }
            plain.says(&cell(&decoded["message"]).replace('_', " "));
        } else {
            plain.says(&format!("{result}: the "));
        }
        count += 1;
    }
    assert!(count >= 44, "only {count} rows were read");
}

/// A value as the vectors write it.
fn cell(value: &Value) -> String {
    match value {
        Value::Null => "-".into(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

#[test]
fn hex_is_read_as_people_paste_it() {
    let lab = Lab::new();
    for hex in [
        "003200019C7A",
        "00 32 00 01 9c 7a",
        "'  0032 0001\n9c7a '",
        "00:32:00:01:9c:7a",
        "0x003200019c7a",
        "0X00 0X32 0X00 0X01 0X9C 0X7A",
        "0x0, 0x32, 0x0, 0x1, 0x9c, 0x7a,",
    ] {
        let run = lab.sh(&format!("erec decode {hex} --json")).exits(0);
        run.has(json!({"message": "SETUP", "call_ref": 3299, "erec_sector": 3, "group": 299}));
    }
}

#[test]
fn what_is_not_hex_is_an_error_and_no_verdict() {
    let lab = Lab::new();
    for (hex, why) in [
        ("00320", "odd number of digits"),
        ("0 032", "odd number of digits"),
        ("0032zz", r#""z" is no hex digit"#),
        ("00é2", r#""é" is no hex digit"#),
        ("0x", "no digits"),
        ("''", "the message is empty"),
        ("", "<HEX>"),
    ] {
        lab.sh(&format!("erec decode {hex} --json")).fails(why);
    }
}

#[test]
fn a_wrapper_gives_its_cell() {
    let lab = Lab::new();
    for (header, wrapper, cell) in [
        ("001e 57 05050100010002 1714", "BSSMAP", json!("1-2")),
        (
            "57 05080002f41200010002 1714",
            "BSSMAP",
            json!("204-21-1-2"),
        ),
        ("010014", "DTAP", Value::Null),
    ] {
        let run = lab.sh(&format!("erec decode {header} {SETUP_7299} --json"));
        run.exits(0)
            .has(json!({"wrapper": wrapper, "cell": cell, "call_ref": 7299}));
    }
}

#[test]
fn a_fault_is_placed_in_the_octets_that_were_given() {
    let lab = Lab::new();
    for (hex, octet) in [("0032000025", 3), ("010005 0032000025", 6)] {
        let run = lab.sh(&format!("erec decode {hex} --json")).exits(1);
        run.has(json!({"result": "truncated", "element": "call reference", "octet": octet}));
    }
}
