//! A datafill as CSV that [`import`](crate::import) reads back.
//!
//! The calls come first, in the layout of O-3151 table 2 and with a further
//! column for each other key in use. Every other kind of table follows under a
//! header of its own.

mod tables;

use erec::unstable::datafill::Datafill;

use crate::{
    import::header::{REFERENCE, TABLE_2},
    schema::keys::{CALL, Keys, TABLES},
    sheet::{self, column_name, names, protect},
    write::{Table, Value},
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
    let tables = tables::of(datafill);
    let of = |keys: &Keys| -> Vec<_> {
        let all = tables.iter();
        all.filter(|table| table.name == keys.table).collect()
    };
    let mut rows = calls(&of(&CALL));
    for keys in TABLES.iter().filter(|keys| keys.table != CALL.table) {
        rows.extend(others(keys, &of(keys)));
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

fn calls(calls: &[&Table]) -> Vec<Vec<String>> {
    let further = used(&CALL, calls).filter(|key| TABLE_2.iter().all(|(usual, _)| usual != key));
    let columns = TABLE_2.into_iter().chain(further.map(|key| (key, key)));
    let (keys, headings): (Vec<_>, Vec<_>) = columns.map(|(key, text)| (key, text.into())).unzip();
    let row = |call: &&Table| {
        let text = |key| call.get(key).map(text).unwrap_or_default();
        let field = |&key: &&'static str| match key {
            REFERENCE => protect(&(text("area") + &text("group"))),
            "sector" | "area" | "dispatchers" if call.get(key).is_none() => "-".into(),
            _ => protect(&text(key)),
        };
        keys.iter().map(field).collect()
    };
    [headings]
        .into_iter()
        .chain(calls.iter().map(row))
        .collect()
}

/// An empty row, a header that starts with the table's name, and a row for each table.
fn others(keys: &Keys, tables: &[&Table]) -> Vec<Vec<String>> {
    if tables.is_empty() {
        return Vec::new();
    }
    let columns: Vec<_> = used(keys, tables).collect();
    let mut header = vec![format!("[{}]", keys.table)];
    header.extend(columns.iter().map(|&key| key.into()));
    let row = |table: &&Table| {
        let field = |key: &&str| protect(&table.get(key).map(text).unwrap_or_default());
        let fields = columns.iter().map(field);
        [String::new()].into_iter().chain(fields).collect()
    };
    let rows = tables.iter().map(row);
    [Vec::new(), header].into_iter().chain(rows).collect()
}

fn used(keys: &Keys, tables: &[&Table]) -> impl Iterator<Item = &'static str> {
    let names = keys.keys.iter().map(|key| key.name);
    names.filter(|name| tables.iter().any(|table| table.get(name).is_some()))
}

fn text(value: &Value) -> String {
    let item = |value: &Value| match value {
        Value::Text(text) => text.clone(),
        other => other.to_string(),
    };
    match value {
        Value::List(items) if items.is_empty() => "-".into(),
        Value::List(items) => names::join(items.iter().map(item)),
        Value::Table(pairs) => names::join(pairs.iter().map(|(key, to)| format!("{key}={to}"))),
        single => names::enclose(&item(single)),
    }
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
