//! One field, and what a spreadsheet has made of it.

use super::{
    guard,
    value::{self, decimal, is_date, is_digits},
};

/// What a spreadsheet took a field for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// Text, as is nearly everything in a text file.
    #[default]
    Text,
    /// A workbook's number, written with a decimal point and no grouping.
    Number,
    /// A workbook's date or time.
    Date,
    /// `#REF!` and the like, or a formula whose result was not saved.
    Error,
    /// A ditto mark, or text that starts with a quote that has no partner.
    StrayQuote,
}

/// One field of a row.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Field {
    /// Trimmed, and without what kept a spreadsheet from changing it: see [`protect`](guard::protect).
    pub text: String,
    /// What a spreadsheet took it for.
    pub kind: Kind,
}

impl Field {
    pub(super) fn from_text(text: &str) -> Self {
        let text = trim(text);
        Self {
            kind: match text {
                "\"" | "〃" | "„" | "“" | "”" | "″" => Kind::StrayQuote,
                _ if value::is_error(text) => Kind::Error,
                _ => Kind::Text,
            },
            text: guard::unprotect(text),
        }
    }
}

pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200B}' | '\u{FEFF}'))
}

/// What a spreadsheet seems to have made of a field that should hold digits or
/// cells, as in "turned into a date". Ask once the field has failed to parse.
pub fn damage(field: &Field) -> Option<&'static str> {
    let text = field.text.as_str();
    let is_exponent = |(digits, power): (&str, &str)| {
        decimal(digits).is_some() && is_digits(power.trim_start_matches('+'))
    };
    match field.kind {
        Kind::Error => Some("left as a formula without a result"),
        Kind::Date => Some("turned into a date"),
        _ if is_date(text) => Some("turned into a date"),
        _ if text.split_once(['E', 'e']).is_some_and(is_exponent) => Some("rounded"),
        Kind::Number if text.len() > 15 && is_digits(text) => Some("rounded"),
        _ if text.contains('.') && decimal(text).is_some() => Some("turned into a number"),
        _ => None,
    }
}
