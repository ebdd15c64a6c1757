//! How a sheet looks: its number formats, and what it hides or strikes through.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    book::{Book, is_set, strikes},
    number::Format,
    xml::{Archive, Tag, Xml, scan},
};
use crate::sheet::{Doubt, Error, Row, Warning};

/// Columns A to XFD.
const COLUMNS: u32 = 16_384;

/// Rows are counted from 1, and columns from 0.
#[derive(Default)]
pub(super) struct Look<'a> {
    pub formats: FxHashMap<(u32, u32), &'a Format>,
    struck: FxHashSet<(u32, u32)>,
    hidden_rows: FxHashSet<u32>,
    hidden_columns: FxHashSet<u32>,
    /// The ranges of conditional formats that strike through.
    struck_ranges: Vec<String>,
}

impl<'a> Look<'a> {
    pub fn read(archive: &mut Archive<'_>, book: &'a Book, name: &str) -> Result<Self, Error> {
        let mut look = Self::default();
        let part = book.parts.get(name).map_or("", String::as_str);
        // A row or a field that does not say where it is follows the one before.
        let (mut at, mut next_column, mut hidden_until) = ((0_u32, 0), 0, 0);
        let (mut is_shared, mut in_value, mut range) = (false, false, None);
        scan(archive, part, |xml| match xml {
            Xml::Open("col", tag) if is_hidden(&tag, "width") => {
                let [min, max] = ["min", "max"].map(|it| tag.number(it).unwrap_or(1).min(COLUMNS));
                (look.hidden_columns).extend(min.saturating_sub(1).max(hidden_until)..max);
                hidden_until = hidden_until.max(max);
            }
            Xml::Open("row", tag) => {
                (at.0, next_column) = (tag.number("r").unwrap_or(at.0.saturating_add(1)), 0);
                (look.hidden_rows).extend(is_hidden(&tag, "ht").then_some(at.0));
            }
            Xml::Open("c", tag) => {
                at = (tag.get("r").as_deref().and_then(position)).unwrap_or((at.0, next_column));
                next_column = at.1.saturating_add(1);
                is_shared = tag.get("t").as_deref() == Some("s");
                if let Some(style) = book.styles.get(tag.number("s").unwrap_or(0_usize)) {
                    look.struck.extend(style.struck.then_some(at));
                    (look.formats).extend(style.format.as_deref().map(|format| (at, format)));
                }
            }
            Xml::Open("v", _) => in_value = true,
            Xml::Close("v") => in_value = false,
            Xml::Text(index) if is_shared && in_value => {
                let is_struck = is_set(&book.struck_strings, index.trim().parse().ok());
                look.struck.extend(is_struck.then_some(at));
            }
            Xml::Open("strike", tag) if strikes(&tag) => _ = look.struck.insert(at),
            // What follows belongs to no field.
            Xml::Close("sheetData") => at = (0, 0),
            Xml::Open("conditionalFormatting", tag) => range = tag.get("sqref"),
            Xml::Open("cfRule", tag) if is_set(&book.struck_rules, tag.number("dxfId")) => {
                look.struck_ranges.extend(range.take());
            }
            _ => {}
        })?;
        Ok(look)
    }

    /// What is hidden or struck through, of that which is not empty.
    pub fn warnings(mut self, rows: &[Row]) -> Vec<Warning> {
        let ranges = self.struck_ranges.into_iter().map(Doubt::StruckByRule);
        let mut warnings: Vec<_> = ranges.map(|doubt| doubt.at(None, None)).collect();
        // How the row above looks, and which warning tells of it.
        let mut above: Option<((bool, bool), usize)> = None;
        for row in rows {
            let is_struck = |column: usize| self.struck.contains(&(row.number, column as u32));
            let struck = row.filled().all(|(column, _)| is_struck(column));
            let hidden = self.hidden_rows.contains(&row.number);
            let doubt = |last| Doubt::Rows {
                last,
                hidden,
                struck,
            };
            match above {
                _ if !hidden && !struck => above = None,
                Some((look, index)) if look == (hidden, struck) => {
                    warnings[index].doubt = doubt(Some(row.number));
                }
                _ => {
                    above = Some(((hidden, struck), warnings.len()));
                    warnings.push(doubt(None).at(row.number, None));
                }
            }
            for (column, _) in row.filled() {
                if self.hidden_columns.remove(&(column as u32)) {
                    warnings.push(Doubt::HiddenColumn.at(row.number, Some(column)));
                }
                if !struck && is_struck(column) {
                    warnings.push(Doubt::StruckText.at(row.number, Some(column)));
                }
            }
        }
        warnings
    }
}

fn is_hidden(tag: &Tag<'_>, size: &str) -> bool {
    tag.flag("hidden") == Some(true) || tag.number(size) == Some(0.0)
}

/// The row and column of a name such as `C5`.
fn position(name: &str) -> Option<(u32, u32)> {
    let (letters, row) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
    let add = |sum: u32, c: char| sum.checked_mul(26)?.checked_add(c.to_digit(36)? - 9);
    let column = letters.chars().try_fold(0, add)?.checked_sub(1)?;
    Some((row.parse().ok()?, column))
}
