//! Separated text (RFC 4180, and what people make of it).
//!
//! The `csv` crate is not used to read: it skips empty lines, which shifts the
//! row numbers, and lets an open quote swallow the rest of the file in silence.

use std::{borrow::Cow, cmp::Reverse};

use super::{
    Budget, Doubt, Error, Field, HEADER_ROWS, Kind, Known, Row, Sheet, find_header,
    quote::{Quote, Shape},
};

/// Of two that fit equally well, the earlier is taken.
const SEPARATORS: [char; 4] = ['\t', ';', ',', '|'];
/// How much of the text is tried with each.
const SAMPLE_BYTES: usize = 256 << 10;

pub(super) fn sheet(text: &str, known: Known<'_>) -> Result<Sheet, Error> {
    let (separator, text) = declared(text).unwrap_or_else(|| (detect(text, known), text));
    let mut sheet = Sheet::default();
    split(text, separator, usize::MAX, &mut sheet)?;
    Ok(sheet)
}

/// Excel's `sep=;`, which it does not show as a row, and the text after it.
fn declared(text: &str) -> Option<(char, &str)> {
    let (line, rest) = text.split_once('\n')?;
    let (word, value) = line.trim_start_matches('"').split_once('=')?;
    let separator = value.chars().next()?;
    let padding = |c| c == separator || c == '"' || c == ' ';
    (word.eq_ignore_ascii_case("sep") && separator != '"' && value.chars().all(padding))
        .then_some((separator, rest))
}

fn detect(text: &str, known: Known<'_>) -> char {
    let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let fit = |&separator: &char| {
        let mut sheet = Sheet::default();
        // The rows before a fault are evidence enough.
        _ = split(sample, separator, HEADER_ROWS, &mut sheet);
        let rows = sheet.rows;
        let (header, headings) = find_header(&rows, known).unwrap_or_default();
        Reverse((headings, rows.get(header).map(|row| row.filled().count())))
    };
    SEPARATORS.into_iter().min_by_key(fit).unwrap_or(',')
}

fn split(mut text: &str, separator: char, most: usize, sheet: &mut Sheet) -> Result<(), Error> {
    let mut budget = Budget::default();
    let mut shape = Shape {
        separator,
        width: 0,
        is_indented: false,
    };
    let mut number = 0;
    while !text.is_empty() && sheet.rows.len() < most {
        number += 1;
        let mut fields = Vec::new();
        for column in 0.. {
            let (raw, doubt, rest) = field(text, column, shape);
            if !raw.is_empty() {
                let mut field = Field::from_text(&raw);
                if doubt == Some(Doubt::StrayQuote) {
                    field.kind = Kind::StrayQuote;
                }
                budget.put(&mut fields, column, field)?;
            }
            (sheet.warnings).extend(doubt.map(|doubt| doubt.at(number, Some(column))));
            let mut rest = rest.chars();
            let end = rest.next();
            text = rest.as_str();
            if end != Some(separator) {
                shape.width = shape.width.max(column);
                break;
            }
        }
        if let Some(Field { text: first, .. }) = fields.first() {
            let is_name = first.starts_with('[') && first.ends_with(']');
            shape.is_indented = is_name || (shape.is_indented && first.is_empty());
            sheet.rows.push(Row { number, fields });
        }
    }
    Ok(())
}

/// The first field, any doubt about it, and the text from the separator or line end after it.
fn field(text: &str, column: usize, shape: Shape) -> (Cow<'_, str>, Option<Doubt>, &str) {
    let after = shape.unpadded(text).strip_prefix('"');
    let doubt = match after.map(|after| shape.quote(column, after)) {
        Some(Quote::Opens(inside, rest)) => {
            let doubt = shape.holds_row(inside).then_some(Doubt::RowInQuotes);
            return (inside.replace("\"\"", "\"").into(), doubt, rest);
        }
        Some(Quote::Stray) => Some(Doubt::StrayQuote),
        Some(Quote::Text) | None => None,
    };
    let (field, rest) = text.split_at(text.find(|c| shape.is_end(c)).unwrap_or(text.len()));
    (field.into(), doubt, rest)
}
