//! Headings that the user names, and those that look as if they should have been named.

use erec::unstable::{
    datafill::keys::TABLES,
    text::{closest, quoted},
};

use super::{
    Log, Spot,
    columns::{COMMENT, LAC, REFERENCE, TABLE_2},
    problem::Read,
};
use crate::sheet::{Sheet, heading};

/// How words start that tell what a column holds, in English, German, French, Dutch, Italian and
/// Spanish. "Cell of origin" and "group call area" hold what comes first here.
#[rustfmt::skip]
const HINTS: [(&str, &str); 8] = [
    ("origins", "origin ursprung oorsprong origen"),
    ("sector", "sector sektor secteur settore"),
    (REFERENCE, "referen référen riferiment"),
    (LAC, "lac location"),
    ("area", "area área gebiet bereich gebied zone zona"),
    ("dispatchers", "dispatch controller disponent fahrdienst fdl régulateur treindienst regolator regulador"),
    ("cells", "cell zelle celda"),
    ("group", "group grupp groep grupo"),
];

/// The input's own headings. Case and punctuation do not count.
#[derive(Clone, Debug, Default)]
pub struct Headings {
    /// A key of the datafill, or `reference`, `lac` or `notes`, with the heading of its column.
    pub named: Vec<(String, String)>,
    /// The columns to leave out.
    pub ignored: Vec<String>,
}

impl Headings {
    /// The key that is named for the heading `text`.
    pub(super) fn key(&self, text: &str) -> Option<&str> {
        let (key, _) = self.named.iter().find(|(_, named)| is_same(named, text))?;
        Some(if key == "notes" { COMMENT } else { key })
    }

    /// Whether `key` has a heading in place of its usual ones.
    pub(super) fn names(&self, key: &str) -> bool {
        self.named.iter().any(|(named, _)| named == key)
    }

    pub(super) fn ignores(&self, text: &str) -> bool {
        self.ignored.iter().any(|named| is_same(named, text))
    }

    /// A slip in a flag must not leave a column out.
    pub(super) fn check(&self, sheets: &[Sheet], log: &mut Log) -> Read<()> {
        let keys = TABLES.iter().flat_map(|table| table.iter());
        let keys: Vec<_> = (keys.map(|key| key.name).chain([REFERENCE, LAC, "notes"])).collect();
        let mut sound = Ok(());
        for (index, (key, named)) in self.named.iter().enumerate() {
            let rows = sheets.iter().flat_map(|sheet| &sheet.rows);
            let mut fields = rows.flat_map(|row| row.filled());
            let is_rival = |(other, text): &(String, String)| other != key && is_same(text, named);
            let message = if !keys.contains(&key.as_str()) {
                let meant = closest(key, keys.iter().copied());
                let hint = meant.map(|meant| format!("; did you mean \"{meant}\"?"));
                let hint = hint.unwrap_or_default();
                format!("--column names {}, which is no key{hint}", quoted(key))
            } else if self.named[..index].iter().any(is_rival) || self.ignores(named) {
                format!("two flags name the column {}", quoted(named))
            } else if !fields.any(|(_, text)| is_same(named, text)) {
                format!("no column is headed {}{}", quoted(named), found(sheets))
            } else {
                continue;
            };
            sound = Err(log.error(&Spot::Whole, message));
        }
        sound
    }
}

fn is_same(named: &str, text: &str) -> bool {
    let words = heading(named);
    named == text || (!words.is_empty() && words == heading(text))
}

/// The headings that there are, in brackets.
fn found(sheets: &[Sheet]) -> String {
    let header = sheets
        .iter()
        .find_map(|sheet| sheet.rows.get(sheet.header?));
    header.map_or_else(String::new, |row| {
        let all: Vec<_> = row.filled().take(30).map(|(_, it)| quoted(it)).collect();
        format!(" (row {} has {})", row.number, all.join(", "))
    })
}

/// The key of the calls that the unknown heading `text` seems to mean.
pub(super) fn seems(text: &str) -> Option<&'static str> {
    let words = heading(text);
    let starts = |hint| words.split(' ').any(|word| word.starts_with(hint));
    let found = HINTS.iter().find(|(_, hints)| hints.split(' ').any(starts));
    found.map(|&(key, _)| key)
}

/// The flag that names the column of `key`, up to the heading.
pub(super) fn flag(key: &str) -> String {
    match key == LAC || TABLE_2.iter().any(|&(name, _)| name == key) {
        true => format!("--{key}-column "),
        false => format!("--column {key}="),
    }
}
