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

#[test]
fn every_railway_vector_is_recognised() {
    let text = fs::read_to_string(repo().join("tests/vectors/railway-services.tsv")).unwrap();
    let lab = Lab::new();
    for line in text.lines().skip(1) {
        let row: Vec<_> = line.split('\t').collect();
        let run = lab.sh(&format!("erec decode {} --json", row[3])).exits(0);
        let fields = match (row[1], row[4]) {
            ("cb_page", _) => json!({"kind": "page", "message_code": 1}),
            ("cc", _) => json!({"kind": "layer3", "proto": "CC"}),
            ("ss", "-") => json!({"proto": "SS", "text": null}),
            ("ipa", "-") => json!({"kind": "gsup"}),
            (_, text) => json!({"text": text}),
        };
        run.has(fields);
    }
}

#[test]
fn the_kind_is_told_from_the_form() {
    let lab = Lab::new();
    for (input, fields) in [
        (
            "03120055501",
            json!({"kind": "number", "call_type": 2, "root": "00555", "dummy": false}),
        ),
        (
            "'214*0336000005001*EREC0001,2BA3,,,,,,#'",
            json!({"kind": "request", "erec": "registration_or_pull", "ci": 0x2BA3}),
        ),
        (
            "'**214*03120055501***EREC0001,2BA3,17330809N,017330809W,-012#'",
            json!({"latitude": 17.552247, "longitude": -17.552247, "height_m": -12}),
        ),
        (
            "'##214*03220055501***BULK02 0203 EREC#'",
            json!({"procedure": "erase", "bulk": ["02", "03"], "erec": "deregistration"}),
        ),
        (
            "'##214*EREC120600000,HXUX,204,021,S,21600,0#'",
            json!({"kind": "notification", "sectors": [1, 2], "update_methods": ["hmi", "ussd"], "tsr_s": 0}),
        ),
        (
            "'##214*03120055501*88**#'",
            json!({"kind": "notification", "supervisor": null}),
        ),
        (
            "01 EREC204,021,XXUX,S,21600,86400",
            json!({"kind": "answer", "erec": "confirmation", "network": "204-21"}),
        ),
        (
            "11 2 0107 1 08",
            json!({"done": ["01", "07"], "failed": ["08"], "success": true}),
        ),
        (
            "a306020101020124",
            json!({"kind": "component", "error_code": 36}),
        ),
        (
            "00030dc50100480000000500011027990500",
            json!({"kind": "confirmation", "call_ref": 10017299, "duration_s": 45.3}),
        ),
        (
            "010008 8b3a05a203020101",
            json!({"wrapper": "DTAP", "message": "FACILITY"}),
        ),
    ] {
        lab.sh(&format!("erec decode {input} --json"))
            .exits(0)
            .has(fields);
    }
}

#[test]
fn what_is_ambiguous_needs_as() {
    let lab = Lab::new();
    let forced = "erec decode '##214*03120055501*88*31840000001*#' --json";
    lab.sh(forced).fails("--as request or --as notification");
    lab.sh(&format!("{forced} --as request"))
        .has(json!({"holder": "31840000001"}));
    lab.sh(&format!("{forced} --as notification"))
        .has(json!({"supervisor": "31840000001"}));
    lab.sh("erec decode b018 --as packed --json")
        .has(json!({"text": "01"}));
    for (input, kind, fields) in [
        ("04930012345601", "number", json!({"call_type": 3})),
        ("804801", "subaddress", json!({"function_code": "10"})),
        (
            "000280",
            "acknowledgement",
            json!({"acknowledgement": "nack_2"}),
        ),
        ("61", "answer", json!({"outcome": "61", "success": false})),
    ] {
        lab.sh(&format!("erec decode {input}"))
            .exits(1)
            .warns(&format!("--as {kind}"));
        lab.sh(&format!("erec decode {input} --as {kind} --json"))
            .exits(0)
            .has(fields);
    }
}

#[test]
fn faults_in_strings_and_their_carriers_are_named() {
    let lab = Lab::new();
    for (input, fields) in [
        (
            "'**214*03150055501***#'",
            json!({"result": "bad_text", "element": "functional number", "octet": null}),
        ),
        (
            "'##214*EREC12,HXUX,204,021,S,1,1#'",
            json!({"result": "bad_text", "element": "sector list"}),
        ),
        (
            "010007 8b3a05a2030201",
            json!({"result": "truncated", "element": "facility", "octet": 7}),
        ),
        (
            "03050401a05e038161217e1200020d0c00",
            json!({"result": "truncated", "element": "user-user element"}),
        ),
        ("03050401a05e03816121", json!({"result": "not_group_call"})),
        ("0524", json!({"result": "not_group_call"})),
    ] {
        lab.sh(&format!("erec decode {input} --json"))
            .exits(1)
            .has(fields);
    }
}

#[test]
fn a_functional_number_keeps_its_own_zeros() {
    let lab = Lab::new();
    lab.sh("erec init demo").exits(0);
    for (hex, number, digits) in [
        (
            "00320000257a7e090005063021005505f1",
            "03120055501",
            "03120055501",
        ),
        (
            "00320000257a7e0c043033313230303535353031",
            "03120055501",
            "03120055501",
        ),
        (
            "003b2003535f811234567800019c7a0001440345",
            "21234501",
            "000021234501",
        ),
    ] {
        lab.sh(&format!("erec decode {hex} --json"))
            .has(json!({"functional_number": number}));
        let resolve = format!("erec resolve demo --cell 1-2 --message {hex}");
        lab.sh(&resolve)
            .exits(0)
            .says(&format!("functional number {number}"));
        lab.sh(&format!("{resolve} --json"))
            .has(json!({"functional_number": number, "functional_digits": digits}));
    }
}

#[test]
fn status_and_set_parameter_give_their_attributes() {
    let lab = Lab::new();
    let status =
        json!({"message": "STATUS", "cause": 30, "call_state": 2, "attributes": ["U-ATT", "COMM"]});
    lab.sh("erec decode 0038019ea2b6 --json")
        .exits(0)
        .has(status);
    lab.sh("erec decode 803a09").exits(0).says("D-ATT ORIG");
}
