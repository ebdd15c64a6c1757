//! Headings that flags name, columns of notes, and the errors of one run.

use erec_workbench::import::{Headings, Options, import};

use super::{HEADER, imported, options, refused};

fn with(named: &[(&str, &str)], ignored: &[&str]) -> Options {
    let named = named.iter().map(|&(key, text)| (key.into(), text.into()));
    let headings = Headings {
        named: named.collect(),
        ignored: ignored.iter().map(|&text| text.into()).collect(),
    };
    Options {
        headings,
        ..options()
    }
}

#[test]
fn flags_name_the_columns_in_any_language() {
    let text = "Ячейка,Sektor,Area,Gebiet 2,Gruppe,Zellen,Fahrdienstleiter,Calls\n\
                1,0,Nord,10010,299,1 2,71001,9\n";
    let named = [
        ("origins", "ячейка"),
        ("sector", "Sektor"),
        ("area", "gebiet_2"),
        ("group", "Gruppe"),
        ("cells", "Zellen"),
        ("dispatchers", "Fahrdienstleiter"),
    ];
    let (calls, warnings) = imported(text, &with(&named, &["Calls", "Area"]));
    assert_eq!(calls, ["10010299/0 1-1 > 1-1,1-2 71001"]);
    assert_eq!(warnings, "");
    let (_, warnings) = imported(text, &with(&named[..5], &["Calls"]));
    assert!(
        warnings.contains("\"Area\" is not imported\n"),
        "{warnings}"
    );
    assert!(warnings.contains("give --dispatchers-column \"Fahrdienstleiter\""));
    let slips = [("cells", "Zelen"), ("grup", "Gruppe"), ("area", "Gruppe")];
    let errors = [
        "no column is headed \"Zelen\"",
        "--column names \"grup\"",
        "two flags",
    ];
    refused(text, &with(&slips, &[]), &errors);
}

#[test]
fn every_column_of_notes_is_kept() {
    let text = "Origin;Area;Group;Cells;Notes;Remarks;Hinweis\n1;10010;200;1;one;two;three\n";
    let imported = import(text.into(), &with(&[("notes", "Hinweis")], &[])).unwrap();
    assert!(imported.document.text().contains("# one\n# two\n# three\n"));
}

#[test]
fn a_row_of_formulas_without_results_is_no_remark() {
    let rows = "Origin\tArea\tGroup\tCells\tPriority\n1\t10010\t200\t1\t03\n\
                =Calls!A3\t=Calls!B3\t=Calls!C3\t=Calls!D3";
    let bytes = crate::sheet::workbook(&[("One", "visible", rows, &[])]);
    refused(bytes, &options(), &["row 3"; 4]);
}

#[test]
fn no_bad_row_hides_another() {
    let text = HEADER.replace("Sector", "Sectr")
        + "1;0;10010;299;;1, 2;\"\n\
           2;0;10020;299;;1, 2;\"\n\
           3;0;10030;299;;x;71001\n\
           4;12;10040;299;;4;71001\n\
           5;7;10058;299;;5;71001\n\
           6;0;10060;299;;6;\"71001\n\
           7;0;1007000;299;;7;71001\n";
    let places = [
        "row 1, column B",
        "row 2",
        "row 3",
        "row 4",
        "row 5",
        "row 6",
        "row 7",
        "row 8",
    ];
    refused(text, &options(), &places);
}
