//! Header rows, and what each of their columns holds.

use std::rc::Rc;

use erec::unstable::{
    datafill::keys::{CALL, Keys, TABLES},
    text::{closest, quoted},
};

use super::{
    Log, Spot,
    columns::{COMMENT, LAC, REFERENCE, TABLE_2},
    headings::{Headings, flag, seems},
    problem::Read,
};
use crate::sheet::{Row, column_name, heading};

/// Other headings of the calls' columns, besides the keys themselves.
#[rustfmt::skip]
const ALIASES: [(&str, &[&str]); 9] = [
    ("origins", &["rec erec cell of origin", "cell of origin", "cells of origin", "origin", "origin cell", "originating cell"]),
    ("sector", &["erec sector identity", "sector identity", "erec sector id", "erec sector", "sector id"]),
    ("area", &["corresponding group call area id", "group call area id", "group call area", "area id", "gca", "gca id"]),
    ("group", &["group id", "gid"]),
    (REFERENCE, &["group call reference", "call reference", "reference", "ref"]),
    ("cells", &["cell list of the group call area", "cell list", "list of cells"]),
    ("dispatchers", &["other attributes", "attributes", "dispatcher", "dispatcher list", "controllers"]),
    (LAC, &["lac", "location area", "location area code"]),
    (COMMENT, &["comment", "comments", "note", "notes", "remark", "remarks"]),
];

pub(super) fn is_known(text: &str, given: &Headings) -> bool {
    held(&CALL, text, given).is_some() || marker(text).is_some()
}

/// As [`key_of`], but what the user says comes first.
fn held(keys: &Keys, text: &str, given: &Headings) -> Option<&'static str> {
    if let Some(named) = given.key(text).and_then(|key| key_of(keys, key)) {
        return Some(named);
    }
    let is_replaced = |key| key != COMMENT && keys.table == CALL.table && given.names(key);
    key_of(keys, text).filter(|key| !is_replaced(key) && !given.ignores(text))
}

/// The key that a column with the heading `text` holds.
fn key_of(keys: &Keys, text: &str) -> Option<&'static str> {
    // No heading is a bare number or a paragraph, and most fields are one or the other.
    if text.len() > 200 || !text.contains(char::is_alphabetic) {
        return None;
    }
    let words = heading(text);
    // Table 2 has "Note 1)/ 2)" in a heading.
    let words = words.split(" note").next().unwrap_or_default();
    let words = words.trim_end_matches(|c: char| c.is_numeric() || c == ' ');
    // `GroupID`, `group_id` and `Group ID` are one heading.
    let is_letter = |c: &char| c.is_alphanumeric();
    let letters = || words.chars().filter(is_letter);
    let matches = |name: &&str| name.chars().filter(is_letter).eq(letters());
    let own = keys.iter().map(|key| key.name).find(matches);
    own.or_else(|| {
        let (key, _) = ALIASES.iter().find(|(_, all)| all.iter().any(matches))?;
        (keys.table == CALL.table || [LAC, COMMENT].contains(key)).then_some(*key)
    })
}

/// The table that a field such as `[cell]` starts.
fn marker(text: &str) -> Option<&'static Keys> {
    let name = text.strip_prefix('[')?.strip_suffix(']')?;
    let name = name.trim_matches(['[', ']', ' ']);
    (TABLES.into_iter()).find(|keys| name.eq_ignore_ascii_case(keys.table))
}

/// How to read the rows under a header.
pub(super) struct Header {
    pub keys: &'static Keys,
    pub columns: Rc<[(&'static str, usize)]>,
    /// The first column that has a heading or the marker.
    pub first: usize,
    /// The last one.
    pub last: usize,
}

impl Header {
    /// The kind of table that `row` heads, if it is a header. `above` is the header before it.
    pub fn starts(row: &Row, above: Option<&Self>, given: &Headings) -> Option<&'static Keys> {
        let (column, first) = row.filled().next()?;
        // Such a table's rows leave the marker's column empty, and may hold any names.
        if above.is_some_and(|above| !above.is_calls() && column > above.first) {
            return None;
        }
        marker(first).or_else(|| {
            let known = row
                .filled()
                .filter_map(|(_, text)| held(&CALL, text, given));
            (known.count() >= 3).then_some(&CALL)
        })
    }

    /// Fails only if the rows cannot be read, so that their errors are told with the header's.
    pub fn read(
        keys: &'static Keys,
        row: &Row,
        given: &Headings,
        spot: &Spot,
        log: &mut Log,
    ) -> Read<Self> {
        let mut columns: Vec<(&'static str, usize)> = Vec::new();
        let mut sound = Ok(());
        let first = row.filled().next().map_or(0, |(column, _)| column);
        let mut others = Vec::new();
        for (column, text) in row.filled().filter(|(_, text)| marker(text).is_none()) {
            let Some(key) = held(keys, text, given) else {
                others.extend((!given.ignores(text)).then_some((column, text)));
                continue;
            };
            match columns.iter().find(|(name, _)| *name == key) {
                Some(&(_, other)) if key != COMMENT => {
                    let (text, other) = (quoted(text), column_name(other));
                    let message = format!(
                        "{text} means {key}, as column {other} does; rename one, or choose with {}HEADING",
                        flag(key)
                    );
                    log.error(&spot.in_column(column), message);
                }
                _ => columns.push((key, column)),
            }
        }
        for (column, text) in others {
            let is_free = |key: &str| columns.iter().all(|(name, _)| *name != key);
            let meant = unknown(keys, text, is_free, &spot.in_column(column), log);
            columns.extend(meant.map(|key| (key, column)));
        }
        let header = Self {
            keys,
            columns: columns.into(),
            first,
            last: row.fields.len() - 1,
        };
        for key in keys.iter().filter(|key| key.required) {
            if header.column(key.name).is_none() {
                let usual = TABLE_2.iter().find(|(name, _)| *name == key.name);
                let name = usual.map_or(key.name, |(_, heading)| heading);
                let flag = flag(key.name);
                let message =
                    format!("the header has no column \"{name}\"; name it with {flag}HEADING");
                sound = Err(log.error(spot, message));
            }
        }
        sound.map(|()| header)
    }

    pub fn is_calls(&self) -> bool {
        self.keys.table == CALL.table
    }

    /// The row's notes, one on each line.
    pub fn notes(&self, row: &Row) -> String {
        let columns = self.columns.iter().filter(|(key, _)| *key == COMMENT);
        let notes = columns.map(|&(_, column)| row.text(column));
        Vec::from_iter(notes.filter(|note| !note.is_empty())).join("\n")
    }

    pub fn column(&self, key: &str) -> Option<usize> {
        let found = self.columns.iter().find(|(name, _)| *name == key);
        found.map(|&(_, column)| column)
    }
}

/// A slip is an error: leaving the column out would change who hears a call.
/// Gives the key that was meant, if it has no column yet.
fn unknown(
    keys: &Keys,
    text: &str,
    is_free: impl Fn(&str) -> bool,
    spot: &Spot,
    log: &mut Log,
) -> Option<&'static str> {
    let aliases = ALIASES[..7].iter().filter(|_| keys.table == CALL.table);
    let aliases = aliases.flat_map(|(_, all)| all.iter().copied());
    let known = keys.iter().map(|key| key.name).chain(aliases);
    let shown = quoted(text);
    let slip = closest(&heading(text), known.filter(|name| name.len() > 3));
    // A usual heading comes here if a flag has given its key another column.
    let slip = slip.filter(|_| key_of(keys, text).is_none());
    if let Some((meant, key)) = slip.and_then(|meant| Some((meant, key_of(keys, meant)?))) {
        let message = format!(
            "unknown heading {shown}; did you mean \"{meant}\"? If so, give {}{shown}, and if not, --ignore-column {shown}",
            flag(key)
        );
        log.error(spot, message);
        return is_free(key).then_some(key);
    }
    let wanted = seems(text).filter(|key| keys.table == CALL.table && is_free(key));
    let hint = wanted.map(|key| {
        format!(
            ", but seems to hold the {key}; if so, give {}{shown}",
            flag(key)
        )
    });
    let hint = hint.unwrap_or_default();
    log.warn(spot, format!("the column {shown} is not imported{hint}"));
    None
}
