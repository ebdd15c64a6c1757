//! One table, however it was saved.

use std::path::Path;

use erec::unstable::datafill::Datafill;
use erec_workbench::{
    export::export,
    import::{Options, import},
    write,
};

use super::{HEADER, imported, options, refused, shared};
use crate::sheet::workbook;

const TABLE: &str = include_str!("../samples/table.tsv");
const CALLS: [&str; 3] = [
    "20110299/0 1-11 > 1-10,1-11,1-12 Nord+Süd",
    "20113299/3 1-11 > 1-10,1-11 Nord",
    "00120299/- 1-12 > 1-11,1-12 Süd",
];

#[test]
fn table_2_of_the_specification_is_the_example_datafill() {
    let Some(text) = shared("specs/o-3151-erec.txt") else {
        return;
    };
    let table = &text[text.find("REC/eREC cell of origin\t").unwrap()..];
    let table = &table[..table.find("The below table").unwrap()];
    let numbers = [("D1", "71001001"), ("D2", "71002001")];
    let numbers = numbers.map(|(name, number)| (name.into(), number.parse().unwrap()));
    let options = Options {
        numbers: numbers.into(),
        ..options()
    };
    let document = import(table.into(), &options).unwrap().document;
    let example = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../gcr-data/o3151");
    let mut example = Datafill::load(&example).unwrap();
    // The table has no such thing; the example has it for the node.
    example.network.numbering.international_code = None;
    let [ours, theirs] = [write::load(&document.files("new")).unwrap(), example]
        .map(|datafill| String::from_utf8(export(&datafill, b',').unwrap().csv));
    assert_eq!(ours, theirs);
}

#[test]
fn separators_encodings_and_layouts_change_nothing() {
    let lines = |each: fn(&str) -> String| TABLE.lines().map(each).collect::<String>();
    let markdown = lines(|line| format!("| {} |\n", line.replace('\t', " | ")));
    let texts = [
        TABLE.into(),
        TABLE.replace('\t', ";").replace('\n', ";;\r\n;;;\r\n"),
        lines(|line| format!("\"{}\"\n", line.replace('\t', "\",\""))),
        lines(|line| format!("\t{line}\n")),
        markdown.replacen('\n', "\n|---|:---:|\n", 1),
        format!("Datafill, line 5\n\n{TABLE}\nTable 2 An example\n"),
        format!("```\n{TABLE}```\n"),
        TABLE.replace("Group ID", "GroupID"),
        TABLE
            .replace("attributes\n", "attributes\tNotes\n")
            .replace("\n\t3", "\n\t\t\t\t\t\t\t\t2026\n\t3"),
        TABLE.replace("\t299\t", "\t\t"),
        TABLE.replace("\t20110\t", "\t\t"),
        TABLE.replace("\t-\t", "\t–\t").replace("...", "…"),
        TABLE
            .replace("20110299", "20,110,299")
            .replace("\n11\t0", "\n11.0\t0.0"),
        TABLE.replace("10,11,12", "10 11 and 204-21-1-12"),
    ];
    for text in &texts {
        assert_eq!(imported(text.as_str(), &options()).0, CALLS, "{text}");
    }
    let utf16: Vec<_> = TABLE.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(imported(utf16, &options()).0, CALLS);
    let (calls, warnings) = imported(encoding_rs::WINDOWS_1252.encode(TABLE).0, &options());
    assert_eq!(calls, CALLS);
    assert!(warnings.contains("read as Windows-1252"), "{warnings}");
}

#[test]
fn a_workbook_says_which_sheets_it_leaves_out() {
    let rows = TABLE.replace("00120299", "'00120299");
    let old = format!("{HEADER}5;-;10050;299;;5;D1").replace(';', "\t");
    let bytes = workbook(&[
        ("Cover", "visible", "Line 5", &[]),
        ("Calls", "visible", &rows, &["A2:A3"]),
        ("Old", "hidden", &old, &[]),
    ]);
    let (calls, warnings) = imported(bytes.clone(), &options());
    assert_eq!(calls, CALLS);
    for text in [
        "sheet \"Calls\", row 4, column C: area 120 is read as 00120",
        "sheet \"Cover\" is not imported",
        "sheet \"Old\" is not imported: it is hidden",
    ] {
        assert!(warnings.contains(text), "{warnings}");
    }
    let only = |name: &str| Options {
        sheet: Some(name.into()),
        ..options()
    };
    assert_eq!(
        imported(bytes.clone(), &only("Old")).0,
        ["10050299/- 1-5 > 1-5 D1"]
    );
    refused(
        bytes,
        &only("New"),
        &["no sheet \"New\"; there are \"Cover\""],
    );
}

#[test]
fn rows_that_share_a_reference_are_one_call() {
    let rows = "1;-;10010;299;;1,2;D1\n2;-;10010;299;;2 1;D1\n2;-;10010;299;;1,2;D1\n-;;;200;;1;";
    let (calls, warnings) = imported(format!("{HEADER}{rows}"), &options());
    assert_eq!(calls, ["10010299/- 1-1,1-2 > 1-1,1-2 D1", "200/-  > 1-1 "]);
    assert!(warnings.contains("row 4: it repeats row 2"), "{warnings}");
}

#[test]
fn what_is_made_up_or_left_out_is_said() {
    let text = "Origin;Sector;Area;Group;Cells;Dispatchers;Owner;LAC;Notes\n\
                1;;10010;299;1;D1 & 71002001;us;7;By the bridge\n\
                Next week\n\
                2;-;10020;299;1200;;;7\n\
                -;-;10030;299;3;D1;;7";
    let (calls, warnings) = imported(text, &Options::default());
    assert_eq!(calls[0], "10010299/- 7-1 > 7-1 D1+71002001");
    for text in [
        "row 1, column G: the column \"Owner\" is not imported",
        "row 2, column B: a blank sector",
        "row 3: skipped as text",
        "row 4, column E: the only cell",
        "row 4, column F: a blank is read",
        "row 5, column A: no cell can start",
        "the network is a placeholder",
        "stand for \"D1\";",
    ] {
        assert!(warnings.contains(text), "{text} in {warnings}");
    }
    let toml = import(text.into(), &Options::default())
        .unwrap()
        .document
        .text();
    assert_eq!(toml.matches("# PLACEHOLDER").count(), 2);
    assert!(toml.contains("# By the bridge\n[[call]]"));
}
