//! Files into rows.

use std::io::{Cursor, Write};

use erec_workbench::sheet::{self, Error, Kind, Sheet, names};
use proptest::prelude::*;
use zip::{ZipWriter, write::SimpleFileOptions};

/// A workbook from each sheet's name, state, rows and merged ranges. Rows are
/// tab-separated; `@` starts a date's serial number, and `=` a formula without a result.
pub fn workbook(sheets: &[(&str, &str, &str, &[&str])]) -> Vec<u8> {
    let sheets = sheets.iter();
    let sheets = sheets.map(|&(name, state, rows, merged)| (name, state, worksheet(rows, merged)));
    let styles = r#"<cellXfs><xf numFmtId="0"/><xf numFmtId="16"/></cellXfs>"#;
    package(&Vec::from_iter(sheets), styles, "", "")
}

/// A workbook from each sheet's name, state and XML, and the XML that they share.
pub fn package(
    sheets: &[(&str, &str, String)],
    styles: &str,
    strings: &str,
    settings: &str,
) -> Vec<u8> {
    const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let mut part = |name: &str, xml: &str| {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    };
    let (mut tabs, mut links) = (String::new(), String::new());
    for (id, (name, state, xml)) in sheets.iter().enumerate() {
        tabs += &format!(r#"<sheet name="{name}" sheetId="{id}" state="{state}" r:id="r{id}"/>"#);
        links += &format!(
            r#"<Relationship Id="r{id}" Type="{RELATIONS}/worksheet" Target="worksheets/{id}.xml"/>"#
        );
        part(&format!("xl/worksheets/{id}.xml"), xml);
    }
    part(
        "_rels/.rels",
        &format!(
            r#"<Relationships><Relationship Id="r" Type="{RELATIONS}/officeDocument" Target="xl/workbook.xml"/></Relationships>"#
        ),
    );
    part(
        "xl/workbook.xml",
        &format!(r#"<workbook xmlns:r="{RELATIONS}"><sheets>{tabs}</sheets>{settings}</workbook>"#),
    );
    part(
        "xl/_rels/workbook.xml.rels",
        &format!("<Relationships>{links}</Relationships>"),
    );
    part(
        "xl/styles.xml",
        &format!("<styleSheet>{styles}</styleSheet>"),
    );
    part("xl/sharedStrings.xml", &format!("<sst>{strings}</sst>"));
    zip.finish().unwrap().into_inner()
}

fn worksheet(rows: &str, merged: &[&str]) -> String {
    let mut xml = String::from("<worksheet><sheetData>");
    for (fields, row) in rows.lines().zip(1..) {
        xml += &format!(r#"<row r="{row}">"#);
        for (column, text) in fields.split('\t').enumerate() {
            let rest = match text.split_at_checked(1) {
                _ if text.is_empty() => continue,
                Some(("@", serial)) => format!(r#" s="1"><v>{serial}</v>"#),
                Some(("=", formula)) => format!("><f>{formula}</f>"),
                _ if text.parse::<f64>().is_ok() => format!("><v>{text}</v>"),
                _ => format!(
                    r#" t="inlineStr"><is><t>{}</t></is>"#,
                    text.replace('<', "&lt;")
                ),
            };
            xml += &format!(r#"<c r="{}{row}"{rest}</c>"#, sheet::column_name(column));
        }
        xml += "</row>";
    }
    xml += "</sheetData><mergeCells>";
    xml.extend(
        merged
            .iter()
            .map(|range| format!(r#"<mergeCell ref="{range}"/>"#)),
    );
    xml + "</mergeCells></worksheet>"
}

fn parse(bytes: impl Into<Vec<u8>>) -> Result<Sheet, Error> {
    let known = |text: &str| ["id", "cells"].contains(&sheet::heading(text).as_str());
    sheet::parse(bytes.into(), &known).map(|mut sheets| sheets.remove(0))
}

/// The rows from the header on, as `number:field|field`.
fn shown(bytes: impl Into<Vec<u8>>) -> Vec<String> {
    let sheet = parse(bytes).unwrap();
    let rows = sheet.rows[sheet.header.unwrap()..].iter().map(|row| {
        let texts: Vec<_> = row.fields.iter().map(|field| field.text.as_str()).collect();
        format!("{}:{}", row.number, texts.join("|"))
    });
    rows.collect()
}

#[test]
fn the_headings_choose_the_separator_and_rows_keep_their_numbers() {
    for text in [
        "A title, with, many, commas\n\nID;Cells\n1;0,1,2,3\n",
        "Title\r\n,,\r\nID , Cells,,\r\n1, \"0,1,2,3\" ,,\r\n\x1A",
        "\u{FEFF}sep=:\n\"Two\nlines\"\n\nID:Cells\n=\"1\":'0,1,2,3",
        "Title\r\rID\tCells\r\u{A0}1\t0,1,2,3\r",
    ] {
        assert_eq!(shown(text), ["3:ID|Cells", "4:1|0,1,2,3"], "{text:?}");
    }
}

#[test]
fn an_open_quote_swallows_no_rows() {
    for (rows, wanted) in [
        ("1,\"2,a\n3,4,b", ["2:1|\"2|a", "3:3|4|b"]),
        ("1,\"2\n3,\"4,5\"", ["2:1|\"2", "3:3|4,5"]),
        ("1,2,\"\n3,4,\"", ["2:1|2|\"", "3:3|4|\""]),
        ("1,2,\"\n\",4,b", ["2:1|2|\"", "3:\"|4|b"]),
        ("1,\",\"\n3,4,b", ["2:1|\"|\"", "3:3|4|b"]),
        ("1,2,\"a\n3,4,b\"", ["2:1|2|\"a", "3:3|4|b\""]),
    ] {
        let text = format!("id,cells,note\n{rows}\n");
        assert_eq!(shown(&*text)[1..], wanted, "{rows}");
        assert_eq!(
            parse(text).unwrap().warnings[0].doubt,
            sheet::Doubt::StrayQuote
        );
    }
    let exported = parse("[waiver],id,cells\n,1,\"a\nb,c,d\"\n").unwrap();
    assert_eq!((exported.rows.len(), exported.warnings.len()), (2, 0));
    for (note, warnings) in [("a\nb, c", 0), ("\na\n", 0), ("a\n1,2,3,4", 1)] {
        let sheet = parse(format!("id,cells,note\n1,2,\"{note}\"\n")).unwrap();
        assert_eq!(sheet.rows[1].text(2), note.trim());
        assert_eq!(sheet.warnings.len(), warnings, "{note}");
    }
    assert_eq!(shown("id,cells\n1,\"a\" and b")[1], "2:1|\"a\" and b");
}

#[test]
fn a_workbook_gives_merged_fields_to_each_row_and_tells_their_kinds() {
    let rows = "Title\n\nid\tcells\n1\t1.5\n\t@46024\n\t=A1";
    let bytes = workbook(&[("One", "visible", rows, &["A1:B1", "A4:A1048576"])]);
    assert_eq!(
        shown(bytes.clone()),
        ["3:id|cells", "4:1|1.5", "5:1|2026-01-02", "6:1|=A1"]
    );
    let rows = parse(bytes).unwrap().rows;
    let kinds: Vec<_> = rows[2..].iter().map(|row| row.field(1).kind).collect();
    assert_eq!(kinds, [Kind::Number, Kind::Date, Kind::Error]);
}

#[test]
fn what_is_too_large_or_damaged_is_refused() {
    let bytes = workbook(&[("One", "visible", "id\n1", &[])]);
    let stating = |size: u32| {
        let mut bytes = bytes.clone();
        let directory = bytes
            .windows(4)
            .position(|four| four == b"PK\x01\x02")
            .unwrap();
        bytes[directory + 24..][..4].copy_from_slice(&size.to_le_bytes());
        parse(bytes)
    };
    assert!(matches!(stating(1 << 30), Err(Error::TooLarge(_))));
    assert!(matches!(stating(5), Err(Error::Damaged(_))));
    assert!(matches!(
        parse(&bytes[..bytes.len() / 2]),
        Err(Error::Damaged(_))
    ));
    assert!(matches!(
        parse(*b"\xD0\xCF\x11\xE0"),
        Err(Error::OtherFormat(_))
    ));

    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(sheet::MAX_BYTES + 1).unwrap();
    assert!(matches!(sheet::bytes(file.path()), Err(Error::TooLarge(_))));
}

#[test]
fn numbers_are_read_as_each_country_writes_them() {
    for (text, number) in [
        ("52,09", 52.09),
        ("−1.5", -1.5),
        ("1.234,5", 1234.5),
        ("1,234", 1.234),
    ] {
        assert_eq!(sheet::decimal(text), Some(number));
    }
    for text in ["", "NaN", "1,2,3", "52.123.456"] {
        assert_eq!(sheet::decimal(text), None, "{text}");
    }
    for text in [
        "10010299",
        "10010299.0",
        "10.010.299",
        "10 010 299",
        "10,010,299.00",
    ] {
        assert_eq!(sheet::whole_number(text).unwrap(), "10010299");
    }
    for text in ["1.5", "1E+07", "-1", "1,2"] {
        assert_eq!(sheet::whole_number(text), None, "{text}");
    }
}

#[test]
fn only_what_is_at_risk_is_protected() {
    for text in ["D1", "299", "0", "-", "'s-Hertogenbosch", "a, b"] {
        assert_eq!(sheet::protect(text), text);
    }
    for text in [
        "=1+1",
        "+31",
        "-1",
        "@A",
        "1-2",
        "007",
        "123456789012",
        "52.1",
        "Mar-1",
        "TRUE",
    ] {
        assert_eq!(sheet::protect(text), format!("'{text}"));
    }
    assert_eq!(sheet::protect("a;=b"), "a;'=b");
}

proptest! {
    #[test]
    fn any_names_come_back(list in prop::collection::vec("([-=+@'\",;& .…a1#]|and){1,6}", 1..4)) {
        let (all, one) = (names::join(list.clone()), names::enclose(&list[0]));
        let quote = |text| format!("\"{}\"", sheet::protect(text).replace('"', "\"\""));
        let sheet = parse(format!("id,cells\n{},{}", quote(&all), quote(&one))).unwrap();
        prop_assert_eq!(&names::single(sheet.rows[1].text(1)), &list[0]);
        prop_assert_eq!(names::split(sheet.rows[1].text(0)), list);
    }
}
