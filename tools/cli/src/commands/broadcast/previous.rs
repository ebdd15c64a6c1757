//! Reading back what `erec broadcast` wrote.

use std::{collections::HashMap, path::Path};

use erec::{
    CellId,
    unstable::text::{decode_text, printable},
};
use erec_node::codec::Page;
use erec_workbench::sheet::{self, Kind, Sheet, heading, whole_number};
use serde::Deserialize;
use serde_json::Deserializer;

use crate::{Error, Result, hex, output::diagnose};

type Pages = HashMap<CellId, Page>;
type Reading<T> = std::result::Result<T, String>;

const COLUMNS: [&str; 3] = ["lac", "ci", "page"];
const ADVICE: &str = "give the output of `erec broadcast`";

/// A cell is read from its LAC and CI, which no spreadsheet takes for a date.
#[derive(Deserialize)]
struct Entry {
    lac: u16,
    ci: u16,
    page: String,
}

impl Entry {
    fn add_to(self, pages: &mut Pages) -> Reading<()> {
        let cell = CellId::new(self.lac, self.ci).map_err(|why| why.to_string())?;
        if self.page.is_empty() {
            return Err(format!("cell {cell} has no page"));
        }
        let page = Page::decode(&hex::parse(&self.page)?).map_err(|why| why.to_string())?;
        match pages.insert(cell, page) {
            Some(other) if other != page => Err(format!("cell {cell} has two different pages")),
            _ => Ok(()),
        }
    }
}

/// Each cell's page, from JSON, CSV or a workbook.
pub fn read(path: &Path) -> Result<Pages> {
    let bytes = sheet::bytes(path).map_err(|why| why.to_string());
    let pages = bytes.and_then(|bytes| match decode_text(bytes.clone()) {
        Ok(text) if text.trim_start().starts_with('{') => {
            json(Deserializer::from_str(&text).into_iter())
        }
        // As `jq --slurp` makes of it.
        Ok(text) if text.trim_start().starts_with('[') => {
            match serde_json::from_str::<Vec<_>>(&text) {
                Ok(entries) => json(entries.into_iter().map(Ok)),
                Err(why) => json([Err(why)].into_iter()),
            }
        }
        _ => table(path, bytes),
    });
    pages.map_err(|why| Error::new(format!("cannot read {}: {why}", path.display())))
}

fn json(entries: impl Iterator<Item = serde_json::Result<Entry>>) -> Reading<Pages> {
    let mut pages = Pages::new();
    for (entry, number) in entries.zip(1..) {
        let entry = entry.map_err(|why| format!("{why}; {ADVICE}"))?;
        entry
            .add_to(&mut pages)
            .map_err(|why| format!("object {number}: {why}"))?;
    }
    Ok(pages)
}

/// The header's index in `rows`, and where each of [`COLUMNS`] stands.
fn columns(sheet: &Sheet) -> Option<(usize, [usize; 3])> {
    let header = sheet.header?;
    let find = |name| {
        sheet.rows[header]
            .filled()
            .find(|(_, text)| heading(text) == name)
    };
    let [lac, ci, page] = COLUMNS.map(find);
    Some((header, [lac?.0, ci?.0, page?.0]))
}

fn table(path: &Path, bytes: Vec<u8>) -> Reading<Pages> {
    let known = |text: &str| COLUMNS.contains(&&*heading(text));
    let sheets = sheet::parse(bytes, &known).map_err(|why| why.to_string())?;
    let found = sheets
        .iter()
        .find_map(|sheet| Some((sheet, columns(sheet)?)));
    let (sheet, (header, [lac, ci, page])) =
        found.ok_or(format!("it lacks the columns lac, ci and page; {ADVICE}"))?;
    for warning in &sheet.warnings {
        diagnose(format_args!(
            "warning: {}: {warning}",
            printable(&path.to_string_lossy())
        ));
    }
    let mut pages = Pages::new();
    for row in &sheet.rows[header + 1..] {
        for column in [lac, ci, page] {
            let why = match row.field(column).kind {
                Kind::Error => "a formula has no result",
                Kind::StrayQuote => "a quote opens and is not closed",
                _ => continue,
            };
            let (row, column) = (row.number, sheet::column_name(column));
            return Err(format!("row {row}, column {column}: {why}"));
        }
        let number = |column| whole_number(row.text(column))?.parse().ok();
        let entry = number(lac)
            .zip(number(ci))
            .ok_or("lac and ci must be numbers up to 65535".into());
        let page = row.text(page).into();
        let added = entry.and_then(|(lac, ci)| Entry { lac, ci, page }.add_to(&mut pages));
        added.map_err(|why| format!("row {}: {why}", row.number))?;
    }
    Ok(pages)
}
