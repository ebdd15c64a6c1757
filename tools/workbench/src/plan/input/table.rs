//! Finds a file's header, and the wanted columns in it.

use std::path::Path;

use erec::unstable::text::{closest, decode_text, quoted};

use super::{column::Column, geojson, notation};
use crate::{
    plan::Error,
    sheet::{self, Known, Row, Sheet, code_page, column_name, heading},
    words::some,
};

/// A column that a reader looks for.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    /// Its flag is `--FLAG-column`.
    pub flag: &'static str,
    /// The heading that the flag gives.
    pub given: Option<&'a str>,
    /// Its headings. Two columns that have one are an error.
    pub usual: &'static [&'static str],
    /// Headings that serve if there is no usual one.
    pub others: &'static [&'static str],
    /// Words that make a column look like this one.
    pub hints: &'static [&'static str],
}

impl<'a> Wanted<'a> {
    pub fn new(flag: &'static str, given: &'a Option<String>, usual: &'static [&str]) -> Self {
        Self {
            flag,
            given: given.as_deref(),
            usual,
            others: &[],
            hints: &[],
        }
    }

    pub fn or(self, others: &'static [&str]) -> Self {
        Self { others, ..self }
    }

    pub fn like(self, hints: &'static [&str]) -> Self {
        Self { hints, ..self }
    }

    fn is_usual(&self, text: &str) -> bool {
        match self.given {
            Some(given) => heading(given) == heading(text),
            None => self.usual.contains(&&*heading(text)),
        }
    }

    fn is_other(&self, text: &str) -> bool {
        self.given.is_none() && self.others.contains(&&*heading(text))
    }

    fn resembles(&self, text: &str) -> bool {
        let text = heading(text);
        self.hints.iter().any(|hint| text.contains(hint))
            || closest(&text, self.usual.iter().copied()).is_some()
    }
}

/// The rows below the header, and where each wanted column is. `required` says which columns
/// the file must have, given those that it has.
pub fn read<const N: usize>(
    path: &Path,
    wanted: &[Wanted<'_>; N],
    required: impl Fn([bool; N]) -> [bool; N],
    notes: &mut Vec<String>,
) -> Result<(Vec<Row>, [Column; N]), Error> {
    let known = |text: &str| (wanted.iter()).any(|one| one.is_usual(text) || one.is_other(text));
    let mut sheet = best_sheet(path, &known)?;
    notes.extend(sheet.warnings.iter().map(ToString::to_string));
    let mut at = sheet.header.unwrap_or(0);
    // A station called LON does not make its row the header.
    if is_data(&sheet.rows[at]) {
        let width = |index: &usize| sheet.rows[*index].filled().count();
        let above = (0..at).filter(|&index| !is_data(&sheet.rows[index]));
        let above = above.max_by_key(width).filter(|index| width(index) > 2);
        let known_here = sheet.rows[at].filled().filter(|(_, text)| known(text));
        if known_here.count() < 3 {
            at = above.unwrap_or(0);
        }
    }
    let mut rows = sheet.rows.split_off(at);
    let header = rows.remove(0);

    let mut found = [None; N];
    for (found, wanted) in found.iter_mut().zip(wanted) {
        *found = find(&header, wanted)?;
    }
    let required = required(found.map(|column| column.is_some()));
    let absent = (0..N).filter(|&index| found[index].is_none());
    let (missing, optional): (Vec<_>, Vec<_>) =
        absent.partition(|&index| required[index] || wanted[index].given.is_some());
    if !missing.is_empty() {
        let missing = Vec::from_iter(missing.into_iter().map(|index| wanted[index]));
        return Err(lacks(&header, &missing));
    }
    for (column, text) in header.filled() {
        let mut optional = optional.iter().map(|&index| wanted[index]);
        let like = optional.find(|one| !one.hints.is_empty() && one.resembles(text));
        if let Some(Wanted { flag, .. }) = like.filter(|_| !found.contains(&Some(column))) {
            let text = quoted(text);
            notes.push(format!(
                "the column {text} is ignored; to use it, add --{flag}-column {text}"
            ));
        }
    }
    // Joined exports repeat their header.
    rows.retain(|row| row.fields != header.fields);
    if rows.is_empty() {
        return Err(Error::new("it has no rows below its header"));
    }
    Ok((rows, found.map(|index| Column::new(index, &header))))
}

fn best_sheet(path: &Path, known: Known<'_>) -> Result<Sheet, Error> {
    let bytes = sheet::bytes(path).map_err(Error::new)?;
    let text = decode_text(bytes.clone()).ok();
    if let Some(text) = text.filter(|text| text.trim_start().starts_with('{')) {
        let mut sheet = geojson::sheet(&text, known)?;
        sheet
            .warnings
            .extend(code_page(&bytes).map(|doubt| sheet::Warning {
                row: None,
                column: None,
                doubt,
            }));
        return Ok(sheet);
    }
    let score = |sheet: &Sheet| {
        let headings = sheet.header.map(|header| sheet.rows[header].filled());
        (
            !sheet.hidden,
            headings.map(|all| all.filter(|(_, text)| known(text)).count()),
        )
    };
    let sheets = sheet::parse(bytes, known).map_err(Error::new)?;
    let best = sheets.into_iter().rev().max_by_key(score);
    best.filter(|sheet| !sheet.rows.is_empty())
        .ok_or_else(|| Error::new("it is empty"))
}

fn is_data(row: &Row) -> bool {
    let numbers = row
        .filled()
        .filter_map(|(_, text)| notation::chainage(text));
    numbers.count() >= 2
}

fn find(header: &Row, wanted: &Wanted<'_>) -> Result<Option<usize>, Error> {
    let mut usual = header.filled().filter(|(_, text)| wanted.is_usual(text));
    let other = || header.filled().find(|(_, text)| wanted.is_other(text));
    match (usual.next(), usual.next()) {
        (Some((first, _)), Some((second, _))) => Err(Error::new(format!(
            "columns {} and {} both hold the {}; rename one",
            column_name(first),
            column_name(second),
            wanted.flag.trim_start_matches("cell-"),
        ))),
        (first, _) => Ok(first.or_else(other).map(|(index, _)| index)),
    }
}

fn lacks(header: &Row, missing: &[Wanted<'_>]) -> Error {
    let names = missing.iter();
    let names = Vec::from_iter(names.map(|one| quoted(one.given.unwrap_or_else(|| one.usual[0]))));
    let flags = missing.iter().map(|one| format!("--{}-column", one.flag));
    let has = some(Vec::from_iter(header.filled().map(|(_, text)| quoted(text))).iter());
    let place = match header.number {
        0 => "the features have".into(),
        number => format!("row {number} has"),
    };
    let mend = match (is_data(header), missing) {
        (true, _) => "that looks like data, so put a row of headings above it".into(),
        (false, [_]) => format!("name its column with {}", some(flags)),
        (false, _) => format!("name their columns with {}", some(flags)),
    };
    let names = names.join(" or ");
    Error::new(format!(
        "no column is headed {names} ({place} {has}); {mend}"
    ))
}

/// What each row gives, or the errors of all bad rows.
pub(super) fn all<T>(rows: impl Iterator<Item = Result<T, Error>>) -> Result<Vec<T>, Error> {
    let (mut good, mut bad) = (Vec::new(), Vec::new());
    for row in rows {
        match row {
            Ok(row) => good.push(row),
            Err(error) => bad.extend(error.reasons),
        }
    }
    match bad.is_empty() {
        true => Ok(good),
        false => Err(Error { reasons: bad }),
    }
}
