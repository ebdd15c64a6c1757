//! One TOML table, laid out as a person would write it.

use std::fmt::{self, Display, Write};

use erec::unstable::text::printable;

/// Lists are wrapped to stay within this many columns.
const WIDTH: usize = 100;

/// The value of a key.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// Written in quotes, escaped.
    Text(String),
    /// A whole number.
    Integer(i64),
    /// A finite number.
    Float(f64),
    /// `true` or `false`.
    Boolean(bool),
    /// Items in brackets.
    List(Vec<Value>),
    /// An inline table, whose keys may be any text.
    Table(Vec<(String, Value)>),
}

impl Value {
    /// `text` as a string.
    pub fn text(text: impl Display) -> Self {
        Self::Text(text.to_string())
    }

    /// A list of strings.
    pub fn texts(items: impl IntoIterator<Item = impl Display>) -> Self {
        Self::List(items.into_iter().map(Self::text).collect())
    }

    /// The same, or `None` for a list that is empty.
    pub fn unless_empty(items: impl IntoIterator<Item = impl Display>) -> Option<Self> {
        Some(Self::texts(items)).filter(|list| *list != Self::List(Vec::new()))
    }

    /// An integer if that loses nothing, such as a leading zero; else a string.
    pub fn number(text: impl Display) -> Self {
        let text = text.to_string();
        match text.parse::<u32>() {
            Ok(number) if number.to_string() == text => Self::Integer(number.into()),
            _ => Self::Text(text),
        }
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => string(text, f),
            Self::Integer(number) => write!(f, "{number}"),
            Self::Float(number) => write!(f, "{number:?}"),
            Self::Boolean(value) => write!(f, "{value}"),
            Self::List(items) => {
                f.write_char('[')?;
                for (index, item) in items.iter().enumerate() {
                    write!(f, "{}{item}", if index == 0 { "" } else { ", " })?;
                }
                f.write_char(']')
            }
            Self::Table(pairs) => {
                f.write_char('{')?;
                for (index, (key, value)) in pairs.iter().enumerate() {
                    f.write_str(if index == 0 { " " } else { ", " })?;
                    string(key, f)?;
                    write!(f, " = {value}")?;
                }
                f.write_str(" }")
            }
        }
    }
}

/// A basic string, with nothing in it that a terminal or an editor would act on.
fn string(text: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.write_char('"')?;
    for c in text.chars() {
        match c {
            '"' | '\\' => write!(f, "\\{c}")?,
            '\0'..='\x1F'
            | '\x7F'..='\u{9F}'
            | '\u{2028}'..='\u{202E}'
            | '\u{2066}'..='\u{2069}' => write!(f, "\\u{:04X}", u32::from(c))?,
            _ => f.write_char(c)?,
        }
    }
    f.write_char('"')
}

/// Each line of `text` behind a `#`.
pub(super) fn comment(text: &str) -> String {
    let line = |line| format!("# {}", printable(line)).trim_end().to_owned() + "\n";
    text.lines().map(line).collect()
}

/// A table of any kind.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    /// What stands in its header, such as `call`.
    pub name: &'static str,
    /// Written above it. It may have several lines.
    pub comment: String,
    /// Its keys, which may be dotted, in order.
    pub values: Vec<(&'static str, Value)>,
}

impl Table {
    /// A table without keys.
    pub fn new(name: &'static str, comment: impl Into<String>) -> Self {
        Self {
            name,
            comment: comment.into(),
            values: Vec::new(),
        }
    }

    /// Adds `key`, unless the value is `None`.
    pub fn set(&mut self, key: &'static str, value: impl Into<Option<Value>>) {
        self.values.extend(value.into().map(|value| (key, value)));
    }

    /// The table after [`set`](Self::set).
    pub fn with(mut self, key: &'static str, value: impl Into<Option<Value>>) -> Self {
        self.set(key, value);
        self
    }

    /// The value of `key`.
    pub fn get(&self, key: &str) -> Option<&Value> {
        let found = self.values.iter().find(|(name, _)| *name == key);
        found.map(|(_, value)| value)
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&comment(&self.comment))?;
        match self.name {
            "network" => writeln!(f, "[network]")?,
            name => writeln!(f, "[[{name}]]")?,
        }
        for (key, value) in &self.values {
            let line = format!("{key} = {value}");
            match value {
                Value::List(items) if line.len() > WIDTH => wrapped(key, items, f)?,
                _ => writeln!(f, "{line}")?,
            }
        }
        Ok(())
    }
}

fn wrapped(key: &str, items: &[Value], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    write!(f, "{key} = [")?;
    let mut column = WIDTH;
    for item in items {
        let item = format!(" {item},");
        if column + item.len() > WIDTH {
            f.write_str("\n   ")?;
            column = 3;
        }
        f.write_str(&item)?;
        column += item.len();
    }
    f.write_str("\n]\n")
}
