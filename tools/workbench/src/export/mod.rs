//! A datafill as CSV that [`import`](crate::import) reads back.
//!
//! The calls come first, in the layout of O-3151 table 2 and with a further
//! column for each other key in use. Every other kind of table follows under a
//! header of its own.

use erec::unstable::{
    datafill::{
        Datafill,
        keys::{CALL, Count, Form, Key, Keys, TABLES},
    },
    text::printable,
};

use crate::{
    import::columns::{REFERENCE, TABLE_2},
    sheet::{self, column_name, names, protect},
};

/// Excel cuts a field that has more characters.
const EXCEL_FIELD_CHARS: usize = 32_767;

/// A sheet, and what to know about it.
#[derive(Debug)]
pub struct Exported {
    /// UTF-8 behind a byte order mark, without which Excel assumes a code page.
    pub csv: Vec<u8>,
    /// What it does not carry, or a spreadsheet would not.
    pub warnings: Vec<String>,
}

/// Writes `datafill` with `separator` between the fields.
pub fn export(datafill: &Datafill, separator: u8) -> csv::Result<Exported> {
    let mut rows = calls(datafill);
    for keys in TABLES.iter().filter(|keys| keys.table != CALL.table) {
        rows.extend(others(keys, datafill));
    }

    let mut writer = csv::WriterBuilder::new()
        .delimiter(separator)
        .terminator(csv::Terminator::CRLF)
        .from_writer(Vec::from("\u{FEFF}"));
    let width = rows.iter().map(Vec::len).max().unwrap_or_default();
    for row in &rows {
        let fields = row.iter().map(String::as_str);
        writer.write_record(fields.chain(std::iter::repeat("")).take(width))?;
    }
    let csv = writer.into_inner().map_err(|error| error.into_error())?;
    let warnings = warnings(datafill, &rows, csv.len());
    Ok(Exported { csv, warnings })
}

fn calls(datafill: &Datafill) -> Vec<Vec<String>> {
    let used = used(&CALL, datafill);
    let further = used.iter().map(|key| (key.name, key.name));
    let further = further.filter(|(key, _)| TABLE_2.iter().all(|(usual, _)| usual != key));
    let columns = TABLE_2.into_iter().chain(further);
    let (names, headings): (Vec<_>, Vec<_>) = columns.map(|(key, text)| (key, text.into())).unzip();
    let row = |index| {
        let text = |name| field(used.iter().find(|key| key.name == name)?, datafill, index);
        let field = |&name: &&'static str| match (name, text(name)) {
            (REFERENCE, _) => protect(
                &["area", "group"]
                    .map(|it| text(it).unwrap_or_default())
                    .concat(),
            ),
            ("sector" | "area" | "dispatchers", None) => "-".into(),
            (_, text) => protect(&text.unwrap_or_default()),
        };
        names.iter().map(field).collect()
    };
    let rows = (0..datafill.calls.len()).map(row);
    [headings].into_iter().chain(rows).collect()
}

/// An empty row, a header that starts with the table's name, and a row for each table.
fn others(keys: &Keys, datafill: &Datafill) -> Vec<Vec<String>> {
    let columns = used(keys, datafill);
    if columns.is_empty() {
        return Vec::new();
    }
    let mut header = vec![format!("[{}]", keys.table)];
    header.extend(columns.iter().map(|key| key.name.into()));
    let row = |index| {
        let field = |key: &&Key| protect(&field(key, datafill, index).unwrap_or_default());
        let fields = columns.iter().map(field);
        [String::new()].into_iter().chain(fields).collect()
    };
    let rows = (0..(keys.entries)(datafill)).map(row);
    [Vec::new(), header].into_iter().chain(rows).collect()
}

fn used(keys: &Keys, datafill: &Datafill) -> Vec<&'static Key> {
    let entries = || 0..(keys.entries)(datafill);
    let is_used = |key: &&Key| entries().any(|index| key.written(datafill, index).is_some());
    keys.iter().filter(is_used).collect()
}

/// `None` where the key can be left out.
fn field(key: &Key, datafill: &Datafill, index: usize) -> Option<String> {
    let items = key.written(datafill, index)?;
    Some(match (key.form, &items[..]) {
        (_, []) => "-".into(),
        (Form::Word(_), words) => words.join(", "),
        // The one text that may hold control characters, and the sheet may go to a terminal.
        (Form::Prose, [text]) => {
            names::enclose(&Vec::from_iter(text.lines().map(printable)).join("\n"))
        }
        (form, [one]) if key.count == Count::One && form != Form::SectorByLine => {
            names::enclose(one)
        }
        _ => names::join(items),
    })
}

fn warnings(datafill: &Datafill, rows: &[Vec<String>], bytes: usize) -> Vec<String> {
    let mut warnings = Vec::new();
    let files = &datafill.sources.files;
    if files.len() > 1 || files.iter().any(|file| file.text.contains('#')) {
        warnings.push("a sheet keeps neither comments nor the division into files".into());
    }
    for (row, number) in rows.iter().zip(1..) {
        for (column, field) in row.iter().enumerate() {
            if field.len() > EXCEL_FIELD_CHARS && field.chars().count() > EXCEL_FIELD_CHARS {
                warnings.push(format!(
                    "row {number}, column {}: Excel would cut this field at {EXCEL_FIELD_CHARS} \
                     characters; do not import the file once Excel has saved it",
                    column_name(column)
                ));
            }
        }
    }
    let fields: usize = rows.iter().map(Vec::len).sum();
    if bytes as u64 > sheet::MAX_BYTES || fields > sheet::MAX_FIELDS {
        warnings.push("the sheet is too large to import again".into());
    }
    warnings
}
