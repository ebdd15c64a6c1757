//! One value, read as the type that its key calls for.

use std::{borrow::Cow, fmt::Display, ops::RangeInclusive, str::FromStr};

use toml::{Spanned, de::DeValue};

use super::{At, Read, Report, Reported, Table};
use crate::datafill::{Place, closest, quoted, text::is_control};

/// A value in a file. Text that is read from it borrows from the sources, `'s`.
#[derive(Clone, Copy)]
pub struct Value<'a, 's> {
    pub(super) report: &'a Report<'s>,
    pub(super) file: usize,
    /// Where in the file the text starts that was parsed.
    pub(super) start: usize,
    /// What messages call it; an item has the key of its list.
    pub(super) key: &'a str,
    pub(super) raw: &'a Spanned<DeValue<'s>>,
}

impl<'a, 's> Value<'a, 's> {
    pub(super) fn root(
        report: &'a Report<'s>,
        file: usize,
        start: usize,
        raw: &'a Spanned<DeValue<'s>>,
    ) -> Self {
        let key = "the file";
        Self {
            report,
            file,
            start,
            key,
            raw,
        }
    }

    /// Where it is written.
    pub fn place(self) -> Place {
        Place::new(self.file, self.raw.span()).behind(self.start)
    }

    /// `value`, with this place.
    pub fn at<T>(self, value: T) -> At<T> {
        let place = self.place();
        At { value, place }
    }

    /// The parser's value, for what no getter covers.
    pub fn raw(self) -> &'a DeValue<'s> {
        self.raw.get_ref()
    }

    /// Whether it is written as an integer.
    pub fn is_integer(self) -> bool {
        matches!(self.raw(), DeValue::Integer(_))
    }

    /// How many items it has, if it is a list.
    pub fn count(self) -> Option<usize> {
        self.raw().as_array().map(|items| items.len())
    }

    /// The value of `key` in a table whose keys have not been checked yet.
    pub fn peek(self, key: &'a str) -> Option<Self> {
        let raw = self.raw().as_table()?.get(key)?;
        Some(Self { key, raw, ..self })
    }

    /// Records an error that marks it.
    pub fn error(
        self,
        code: &'static str,
        message: impl AsRef<str>,
        help: impl AsRef<str>,
    ) -> Reported {
        self.report.error(self.place(), code, message, help)
    }

    /// Records that it has the right type but cannot be used.
    pub fn invalid(self, help: impl AsRef<str>) -> Reported {
        let shown = match self.raw() {
            DeValue::String(text) => quoted(text),
            DeValue::Integer(number) => quoted(&number.to_string()).replace('"', ""),
            DeValue::Float(number) => quoted(number.as_str()).replace('"', ""),
            _ => "this".into(),
        };
        let message = format!("{shown} is not valid for {}", self.key);
        self.error("invalid-value", message, help)
    }

    /// Records that it is not of the type `expected`.
    pub fn wrong_type(self, expected: &str, help: &str) -> Reported {
        let found = match self.raw() {
            DeValue::String(_) => "a string",
            DeValue::Integer(_) => "an integer",
            DeValue::Float(_) => "a number with a fraction",
            DeValue::Boolean(_) => "a boolean",
            DeValue::Datetime(_) => "a date or time",
            DeValue::Array(_) => "a list",
            DeValue::Table(_) => "a table",
        };
        let message = format!("expected {expected} for {}, found {found}", self.key);
        self.error("wrong-type", message, help)
    }

    /// Any string.
    pub fn string(self) -> Read<Cow<'s, str>> {
        match self.raw() {
            DeValue::String(text) => Ok(text.clone()),
            _ => Err(self.wrong_type("a string", "write one value in quotes")),
        }
    }

    /// A string that is not blank and has no control character.
    pub fn name(self) -> Read<Cow<'s, str>> {
        let name = self.string()?;
        if name.trim().is_empty() || name.contains(is_control) {
            return Err(self.invalid("a name is not empty and has no control characters"));
        }
        Ok(name)
    }

    /// A string as it stands, or an integer in decimal.
    pub fn digits(self) -> Read<Cow<'a, str>> {
        match self.raw() {
            DeValue::String(text) => Ok(Cow::Borrowed(text)),
            DeValue::Integer(number) if number.radix() == 10 => {
                Ok(Cow::Borrowed(number.as_str().trim_start_matches('+')))
            }
            DeValue::Integer(number) => u64::from_str_radix(number.as_str(), number.radix())
                .map(|number| Cow::Owned(number.to_string()))
                .map_err(|_| self.invalid("the number is too large")),
            _ => Err(self.wrong_type(
                "an integer or a string",
                "write digits, with or without quotes",
            )),
        }
    }

    /// A string, parsed. The parser's error is the help.
    pub fn parse<T: FromStr<Err: Display>>(self) -> Read<T> {
        self.parse_text(&self.string()?)
    }

    /// A string or an integer alike, parsed. The parser's error is the help.
    pub fn decimal<T: FromStr<Err: Display>>(self) -> Read<T> {
        self.parse_text(&self.digits()?)
    }

    /// Parses `text`, which was made from this value.
    pub fn parse_text<T: FromStr<Err: Display>>(self, text: &str) -> Read<T> {
        (text.parse()).map_err(|error: T::Err| self.invalid(error.to_string()))
    }

    /// A whole number in `range`, as a string or an integer.
    pub fn integer<T: FromStr + PartialOrd + Display>(self, range: RangeInclusive<T>) -> Read<T> {
        self.within(&self.digits()?, "a whole number", range)
    }

    /// A number in `range`, with or without a fraction or quotes.
    pub fn float(self, range: RangeInclusive<f64>) -> Read<f64> {
        match self.raw() {
            DeValue::Float(number) => self.within(number.as_str(), "a number", range),
            DeValue::Integer(_) | DeValue::String(_) => {
                self.within(&self.digits()?, "a number", range)
            }
            _ => Err(self.wrong_type("a number", "write one such as 52.09")),
        }
    }

    fn within<T>(self, text: &str, kind: &str, range: RangeInclusive<T>) -> Read<T>
    where
        T: FromStr + PartialOrd + Display,
    {
        let number = text.parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| {
            self.invalid(format!(
                "write {kind} from {} to {}",
                range.start(),
                range.end()
            ))
        })
    }

    /// `true` or `false`.
    pub fn boolean(self) -> Read<bool> {
        (self.raw().as_bool())
            .ok_or_else(|| self.wrong_type("a boolean", "write true or false, without quotes"))
    }

    /// One of some words, in any case.
    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Read<T> {
        let text = self.string()?;
        let found = choices
            .iter()
            .find(|(word, _)| word.eq_ignore_ascii_case(&text));
        found.map(|&(_, choice)| choice).ok_or_else(|| {
            let words = choices.iter().map(|&(word, _)| word);
            self.invalid(match closest(&text, words.clone()) {
                Some(word) => format!("did you mean \"{word}\"?"),
                None => format!(
                    "write one of {}",
                    words.map(quoted).collect::<Vec<_>>().join(", ")
                ),
            })
        })
    }

    /// A list. Items that fail are left out, so that the others can be checked further.
    pub fn list<T>(self, mut read: impl FnMut(Self) -> Read<T>) -> Read<Vec<T>> {
        let Some(items) = self.raw().as_array() else {
            return Err(
                self.wrong_type("a list", "put the items in brackets, even if there is one")
            );
        };
        let mut list = Vec::with_capacity(items.len());
        list.extend(
            items
                .iter()
                .filter_map(|raw| read(Self { raw, ..self }).ok()),
        );
        Ok(list)
    }

    /// A table that may have `keys`; any other key is reported.
    pub fn table(self, keys: &[&'a str]) -> Read<Table<'a, 's>> {
        match self.raw() {
            DeValue::Table(entries) => Ok(Table::new(self, entries, keys)),
            _ => Err(self.wrong_type(
                "a table",
                "write its keys under a header, or as { key = value }",
            )),
        }
    }
}
