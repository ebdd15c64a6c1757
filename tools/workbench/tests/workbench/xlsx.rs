//! What a workbook's formats show, hide and strike through.

use erec_workbench::sheet::{self, Kind, Sheet};
use proptest::prelude::*;

use crate::sheet::package;

fn read(xml: &str, styles: &str, strings: &str, settings: &str) -> (Sheet, Vec<String>) {
    let sheets = [("One", "visible", format!("<worksheet>{xml}</worksheet>"))];
    let bytes = package(&sheets, styles, strings, settings);
    let sheet = sheet::parse(bytes, &|_| false).unwrap().remove(0);
    let warnings = sheet.warnings.iter().map(ToString::to_string).collect();
    (sheet, warnings)
}

/// Two rows with the number `stored`. In `code`, an apostrophe stands for a quote.
fn formatted(code: &str, stored: &str) -> (Sheet, Vec<String>) {
    let code = code.replace('\'', "&quot;");
    let styles = format!(
        r#"<numFmts><numFmt numFmtId="164" formatCode="{code}"/></numFmts>
        <cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs>"#
    );
    let row = format!(r#"<row><c s="1"><v>{stored}</v></c></row>"#);
    read(
        &format!("<sheetData>{row}{row}</sheetData>"),
        &styles,
        "",
        "",
    )
}

proptest! {
    #[test]
    fn no_format_changes_a_fraction(
        code in r"([0#?]{1,24}|[-+.,;%/ °€'_*@\\]|E\+|\[Red\]|\[>1\]|[1-9]){1,6}",
        stored in r"-?[1-9][0-9]{0,5}\.[0-9]{0,6}[1-9]",
    ) {
        let (sheet, _) = formatted(&code, &stored);
        prop_assume!(sheet.rows[0].field(0).kind != Kind::Date);
        prop_assert_eq!(sheet.rows[0].text(0), stored);
    }
}

#[test]
fn a_number_is_read_as_it_is_shown_and_never_rounded() {
    for (code, stored, wanted, warns) in [
        ("0000000000000", "31881234567", "0031881234567", false),
        ("00000.0", "10", "00010", false),
        ("[Red]00000;0", "10", "00010", false),
        ("'00'0", "3171", "003171", false),
        ("'+'00\\ 000", "31710", "+31 710", false),
        ("0\\-000", "1002", "1-002", false),
        ("0'+'000", "271519", "271+519", false),
        ("'D'0", "1", "D1", false),
        ("#,##0.00", "10010299", "10010299", false),
        ("0.00E+00", "90004971002001", "90004971002001", false),
        ("0", "52.0912", "52.0912", false),
        ("00.00'°'", "-5.12345", "-5.12345", false),
        ("0.0' km'", "271.519", "271.519", false),
        ("#.##", "0.519", "0.519", false),
        ("General", "1.5", "1.5", false),
        ("0'+'000", "271.519", "271.519", true),
        ("0%", "0.5", "0.5", true),
        ("0.0,", "271519", "271519", true),
        (";;;", "7", "7", true),
    ] {
        let (sheet, warnings) = formatted(code, stored);
        let got = (sheet.rows[1].text(0), warnings.len());
        assert_eq!(got, (wanted, usize::from(warns)), "{code}");
    }
}

#[test]
fn what_is_hidden_or_struck_through_is_read_with_a_warning() {
    let styles = r#"<fonts><font><strike val="0"/></font><font><strike/></font></fonts>
        <cellStyleXfs><xf fontId="1"/></cellStyleXfs>
        <cellXfs><xf fontId="0"/><xf fontId="1"/></cellXfs>
        <dxfs><dxf><font><strike/></font></dxf></dxfs>"#;
    let runs = "<r><t>1, </t></r><r><rPr><strike/></rPr><t>2</t></r>";
    let xml = format!(
        r#"<cols><col min="2" max="9" hidden="1"/></cols><sheetData>
        <row r="1"><c r="A1"><v>1</v></c><c r="B1"><v>1</v></c></row>
        <row r="2" hidden="1"><c r="A2" s="1"><v>1</v></c></row>
        <row r="3" hidden="true"><c r="A3"><v>1</v></c></row>
        <row r="4" ht="0"><c r="A4"><v>1</v></c></row>
        <row r="5"><c r="A5"><v>1</v></c><c r="B5" t="s"><v>1</v></c></row>
        <row r="6"><c t="s"><v>0</v></c><c t="inlineStr"><is>{runs}</is></c></row>
        <row r="7" hidden="1"><c r="A7" s="1"/></row></sheetData>
        <conditionalFormatting sqref="A1:B9"><cfRule dxfId="0"/></conditionalFormatting>"#
    );
    let (sheet, warnings) = read(
        &xml,
        styles,
        &format!("<si><t>a</t></si><si>{runs}</si>"),
        "",
    );
    let wanted = [
        "a conditional format may strike through text in \"A1:B9\"",
        "row 1, column B: the column is hidden",
        "row 2: the row is hidden and struck through",
        "row 3: the rows up to 4 are hidden,",
        "row 5, column B: text is struck through",
        "row 6, column B: text is struck through",
    ];
    assert_eq!(
        (sheet.rows.len(), warnings.len()),
        (6, wanted.len()),
        "{warnings:#?}"
    );
    for (warning, start) in warnings.iter().zip(wanted) {
        assert!(warning.starts_with(start), "{warning}");
    }
}

#[test]
fn a_zero_is_no_result_in_a_workbook_that_was_never_calculated() {
    let xml = "<sheetData><row><c><f>C1</f><v>0</v></c><c><f>1+1</f><v>2</v></c><c><v>0</v></c>\
               </row></sheetData>";
    for (settings, first) in [
        (r#"<calcPr fullCalcOnLoad="1"/>"#, Kind::Error),
        (r#"<calcPr calcMode="manual" calcOnSave="0"/>"#, Kind::Error),
        (r#"<calcPr calcId="191029"/>"#, Kind::Number),
    ] {
        let (sheet, warnings) = read(xml, "", "", settings);
        let kinds = [0, 1, 2].map(|column| sheet.rows[0].field(column).kind);
        assert_eq!(kinds, [first, Kind::Number, Kind::Number]);
        assert_eq!(warnings.len(), usize::from(first == Kind::Error));
    }
}
