//! Separated text (RFC 4180, and what people make of it).
//!
//! The `csv` crate is not used to read: it skips empty lines, which shifts the
//! row numbers, and lets an open quote swallow the rest of the file in silence.

use std::{borrow::Cow, cmp::Reverse};

use super::{Budget, Error, Field, HEADER_ROWS, Known, Row, find_header};

/// Of two that fit equally well, the earlier is taken.
const SEPARATORS: [char; 4] = ['\t', ';', ',', '|'];
/// How much of the text is tried with each.
const SAMPLE_BYTES: usize = 256 << 10;

pub(super) fn rows(text: &str, known: Known<'_>) -> Result<Vec<Row>, Error> {
    let (separator, text) = declared(text).unwrap_or_else(|| (detect(text, known), text));
    let mut rows = Vec::new();
    split(text, separator, usize::MAX, &mut rows)?;
    Ok(rows)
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
        let mut rows = Vec::new();
        // The rows before a fault are evidence enough, and the sample may end within quotes.
        _ = split(sample, separator, HEADER_ROWS, &mut rows);
        let (header, headings) = find_header(&rows, known).unwrap_or_default();
        Reverse((headings, rows.get(header).map(|row| row.filled().count())))
    };
    SEPARATORS.into_iter().min_by_key(fit).unwrap_or(',')
}

fn split(mut text: &str, separator: char, most: usize, rows: &mut Vec<Row>) -> Result<(), Error> {
    let mut budget = Budget::default();
    let mut row = 0;
    while !text.is_empty() && rows.len() < most {
        row += 1;
        let mut fields = Vec::new();
        for column in 0.. {
            let (field, rest) = field(text, separator).ok_or(Error::OpenQuote { row, column })?;
            if !field.is_empty() {
                budget.put(&mut fields, column, Field::from_text(&field))?;
            }
            let mut rest = rest.chars();
            let end = rest.next();
            text = rest.as_str();
            if end != Some(separator) {
                break;
            }
        }
        if !fields.is_empty() {
            let number = row;
            rows.push(Row { number, fields });
        }
    }
    Ok(())
}

/// The first field, and the text from the separator or line end after it.
fn field(text: &str, separator: char) -> Option<(Cow<'_, str>, &str)> {
    let is_end = |c| c == separator || c == '\n';
    let is_padding = |c| c == ' ' && c != separator;
    if let Some(inside) = text.trim_start_matches(is_padding).strip_prefix('"') {
        let (quoted, rest) = inside.split_at(closing_quote(inside)?);
        let rest = rest[1..].trim_start_matches(is_padding);
        if rest.is_empty() || rest.starts_with(is_end) {
            return Some((quoted.replace("\"\"", "\"").into(), rest));
        }
        // On one line, as in `"D1" and "D2"`, the quotes are part of the text.
        if quoted.contains('\n') {
            return None;
        }
    }
    let (field, rest) = text.split_at(text.find(is_end).unwrap_or(text.len()));
    Some((field.into(), rest))
}

pub(super) fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + text[from..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        from = at + 2;
    }
}
