//! Rows that cannot be imported.

use erec_workbench::import::{Options, import};
use proptest::prelude::*;

use super::{HEADER, imported, options, refused};
use crate::sheet::workbook;

#[test]
fn every_bad_row_is_named_at_once() {
    let rows = "\
        ;0;10000;299;;1;D1
        1;0;10010;299;10011299;1;D1
        2;7;10028;299;;2;D1
        3;0;10030;299;;3, x;D1
        4;0;10040;299;;;D1
        5;0;10050;299;;5;D1;6
        6;0;10060;299;;6;D1
        7;0;10060;299;;6,7;D1
        6;0;10070;299;;6;D1
        8;0;10080;299;;7-9;D1
        9;0;10090;299;;8,9,...;D1
        # 10;0;10100;299;;10;D1
        ;7;10107;299;;10;D1";
    let errors = [
        "row 2, column A: no cell of origin",
        "row 3, column E: the reference 10011299 is not the area followed by the group",
        "row 4, column B: sector 7 is not the last digit of area 10028",
        "row 5, column F: \"x\" is not a cell",
        "row 6, column F: the row has no cells",
        "row 7, column H: \"6\" is beyond the last heading",
        "row 9, column F: row 8 has the reference 10060299 too, but differs in cells",
        "row 10, column A: cell 1-6 already starts",
        "row 11, column F: among cells without a LAC, 7-9 could be a range",
        "row 12, column F: \"...\" is not a cell",
        "row 14, column A: no cell of origin",
    ];
    refused(format!("{HEADER}{rows}"), &options(), &errors);
}

#[test]
fn lost_zeros_come_back_only_on_proof_or_on_request() {
    let sheet = |area, reference| format!("{HEADER}1;0;{area};299;{reference};1;D1");
    let call = ["00010299/0 1-1 > 1-1 D1"];
    for (area, reference) in [("10", "00010299"), ("00010", "10299"), ("'00010", "")] {
        assert_eq!(imported(sheet(area, reference), &options()).0, call);
    }
    let padding = Options {
        pad_areas: true,
        ..options()
    };
    for reference in ["10299", ""] {
        let error = ["row 2, column C: area 10 has fewer than 5 digits"];
        refused(sheet("10", reference), &options(), &error);
        assert_eq!(imported(sheet("10", reference), &padding).0, call);
    }
    refused(sheet("10", "10010299"), &padding, &["row 2, column E"]);
}

#[test]
fn a_spreadsheets_damage_is_recognised() {
    let error = |column, shown, how| {
        format!(
            "row 2, column {column}: \"{shown}\" looks like something that a spreadsheet has {how}"
        )
    };
    let date = "turned into a date";
    for text in [
        "02-Jan",
        "2. Mär",
        "1/2/2026",
        "01.02.2026",
        "2026-01-02 00:00:00",
    ] {
        let sheet = format!("{HEADER}{text};0;10010;299;;1;D1\n;7;10017;299;;1;D1");
        refused(sheet, &options(), &[&error("A", text, date)]);
    }
    let sheet = format!("{HEADER}1;0;10010;299;1,00E+07;1;#REF!");
    let errors = [
        error("E", "1,00E+07", "rounded"),
        error("G", "#REF!", "left as a formula"),
    ];
    refused(sheet, &options(), &[&errors[0], &errors[1]]);

    let rows = format!("{HEADER}@46024;0;10010;299;;1.2;D1").replace(';', "\t");
    let errors = [
        error("A", "2026-01-02", date),
        error("F", "1.2", "turned into a number"),
    ];
    let bytes = workbook(&[("Calls", "visible", &rows, &[])]);
    refused(bytes, &options(), &[&errors[0], &errors[1]]);
}

#[test]
fn a_fault_of_the_whole_sheet_is_said_once() {
    let rows = "1;0;10010;299;;1,2;D1\n2;0;10020;299;;1,2;D1\n";
    let sheet = format!("{HEADER}{rows}");
    let error = "row 2, column A: cell \"1\" has no location area";
    refused(&*sheet, &Options::default(), &[error]);
    refused(rows, &options(), &["found neither a header"]);
    refused("", &options(), &["found neither a header"]);
    refused(HEADER, &options(), &["there is no call"]);
    let error = "row 1, column G: unknown heading \"Dispatchres\"; did you mean";
    refused(sheet.replace("chers", "chres"), &options(), &[error]);
    let error = "row 1: the header has no column \"Cell list";
    refused(sheet.replace("Cells", "Who"), &options(), &[error]);
    let error = "row 1: this looks like a call";
    refused(
        format!("3;0;10030;299;;3;D1\n{sheet}"),
        &options(),
        &[error],
    );
    let numbers = vec![("D9".into(), "7".parse().unwrap())];
    refused(
        sheet,
        &Options {
            numbers,
            ..options()
        },
        &["--dispatcher names \"D9\""],
    );
}

#[test]
fn a_sheet_that_lists_its_dispatchers_must_list_all() {
    let sheet = format!("{HEADER}1;0;10010;299;;1;Nord, Sued\n[dispatcher];name;number\n;Nord;71");
    refused(&*sheet, &options(), &["row 2, column G"]);
    refused(sheet + "\n;Sued;9.0E+13", &options(), &["row 5, column C"]);
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(100))]
    #[test]
    fn whatever_is_imported_loads(edits in prop::collection::vec((150..290_usize, "[-0-9\t\n,\"' x]?"), 1..3)) {
        let mut chars: Vec<_> = include_str!("../samples/table.tsv").chars().map(String::from).collect();
        for (at, text) in edits {
            let at = at % chars.len();
            chars[at] = text;
        }
        if let Ok(imported) = import(chars.concat().into(), &options()) {
            prop_assert!(erec_workbench::write::load(&imported.document.files("new")).is_ok());
        }
    }
}
