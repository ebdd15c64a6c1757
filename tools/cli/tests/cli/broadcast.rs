//! `erec broadcast`.

use serde_json::{Value, json};

use crate::support::{Lab, assert_fields, encodings};

/// Cell 1-1 with `sectors` and a name that is a formula, and a cell abroad.
fn lab_with(sectors: &str) -> Lab {
    let lab = Lab::new();
    write(&lab, sectors);
    lab
}

fn write(lab: &Lab, sectors: &str) {
    let text = format!(
        r#"cell = [{{ id = "1-1", name = "=1+1", sectors = {sectors} }}, {{ id = "262-10-1-2" }}]
        call = [{{ area = "10010", group = 299, sector = 0, origins = ["1-1"], cells = ["1-1"] }}]
        network = {{ mcc = "204", mnc = "21" }}"#
    );
    lab.write("net.toml", text);
}

#[test]
fn table_2_gives_each_cell_its_sectors() {
    let lab = Lab::new();
    lab.sh("erec init net").exits(0);
    let rows = lab.sh("erec broadcast net --json").exits(0).json_lines();
    let of = |cell: &str| rows.iter().find(|row| row["cell"] == cell).unwrap();
    for (cell, sectors) in [
        ("1-1", json!([7, 8])),
        ("1-3", json!([7])),
        ("1-4", json!([])),
    ] {
        assert_fields(
            of(cell),
            &json!({"sectors": sectors, "cycle": 5, "cycle_ms": 9415}),
        );
        let page = of(cell)["page"].as_str().unwrap();
        let fields = json!({"sectors": sectors, "serial_number": of(cell)["serial_number"]});
        lab.sh(&format!("erec decode {page} --json")).has(fields);
    }
}

#[test]
fn csv_is_guarded_for_a_spreadsheet_and_leaves_out_cells_abroad() {
    let lab = lab_with("[2, 1]");
    let guarded = lab.sh("erec broadcast net.toml").exits(0);
    let guarded = guarded
        .says("\r\n'1-1,204,21,1,1,'=1+1,,12,1,19,3,1,5,9415,'0109120000000,'001300010111b018");
    assert_eq!(guarded.stdout.lines().count(), 2);
    let raw = lab.sh("erec broadcast net.toml --raw --separator semicolon");
    assert!(raw.stdout.starts_with("cell;mcc;"));
    raw.says("\r\n1-1;204;21;1;1;'=1+1;;12;1;19;3;1;5;9415;0109120000000;0013");
}

#[test]
fn the_previous_output_in_any_form_makes_the_update_number_change() {
    let lab = lab_with("[1, 2]");
    let outputs = ["--json", "", "--raw --separator tab"]
        .map(|flags| lab.sh(&format!("erec broadcast net.toml {flags}")).stdout);
    write(&lab, "[3]");
    let number = |flags| -> Value {
        lab.sh(&format!("erec broadcast net.toml --json {flags}"))
            .json()["update_number"]
            .take()
    };
    assert_eq!(number(""), 3);
    let array = format!("[{}]", outputs[0]);
    for output in outputs.into_iter().chain([array]) {
        for (name, bytes) in encodings(&output).into_iter().step_by(3) {
            lab.write("old", bytes);
            assert_eq!(number("--previous old"), 4, "{name}");
        }
    }
}

#[test]
fn bad_input_is_refused_and_nothing_is_overwritten() {
    let lab = lab_with("[1]");
    lab.sh("erec broadcast net.toml --out old.csv").exits(0);
    lab.write("cut.csv", "lac,ci,page\n1,1,0011\n");
    let before = lab.read("old.csv");
    for (flags, why) in [
        ("--cycle 0", "1 to 1024"),
        ("--cycle 9.4", "1 to 1024"),
        ("--previous net.toml", "lacks the columns"),
        ("--previous cut.csv", "row 2: the message identifier"),
        ("--cycle 1 --out old.csv", "--force"),
        (
            "--cycle 1 --previous old.csv --out old.csv --force",
            "old.csv",
        ),
    ] {
        lab.sh(&format!("erec broadcast net.toml {flags}"))
            .fails(why);
    }
    assert_eq!(lab.read("old.csv"), before);
    lab.sh("erec broadcast net.toml --cycle 6")
        .exits(0)
        .warns("11.298 s");
}

#[test]
fn a_previous_page_with_an_open_quote_or_a_failed_formula_is_refused() {
    let lab = Lab::new();
    for (page, why) in [
        ("\"00", "a quote opens"),
        ("#REF!", "a formula has no result"),
    ] {
        lab.write("old.csv", format!("lac,ci,page\n1,1,{page}\n"));
        lab.sh("erec broadcast gcr-data/o3151 --previous old.csv")
            .fails(&format!("row 2, column C: {why}"));
    }
}
