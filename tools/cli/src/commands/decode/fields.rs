//! What any decoder gives, and its two printed forms.

use std::fmt::Display;

use erec::wire::{DecodeError, Transaction};
use erec_node::codec::{InvalidText, Malformed};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use crate::{Output, output::list};

/// A message's fields, in order.
#[derive(Default)]
pub struct Fields(Vec<Field>);

pub struct Field {
    key: &'static str,
    label: &'static str,
    value: Value,
    /// For people, if not the value itself.
    text: Option<String>,
}

impl Fields {
    /// `key` names it in JSON and `label` in plain output, which leaves out a
    /// null, an empty list, and a field without a label.
    pub fn add(
        &mut self,
        key: &'static str,
        label: &'static str,
        value: impl Serialize,
    ) -> &mut Field {
        self.0.push_mut(Field {
            key,
            label,
            value: json!(value),
            text: None,
        })
    }

    /// Adds a code, which plain output follows with its meaning.
    pub fn add_code(
        &mut self,
        key: &'static str,
        label: &'static str,
        code: Option<u8>,
        meaning: Option<&str>,
    ) {
        let shown = code
            .zip(meaning)
            .map(|(code, meaning)| format!("{code} ({meaning})"));
        self.add(key, label, code).shown_as(shown);
    }

    /// Adds a name, which plain output shows with spaces for its underscores.
    pub fn add_words(&mut self, key: &'static str, label: &'static str, name: Option<&str>) {
        self.add(key, label, name)
            .shown_as(name.map(|name| name.replace('_', " ")));
    }

    /// Adds a list whose being empty is worth a line.
    pub fn add_list<T: Serialize + Display>(
        &mut self,
        key: &'static str,
        label: &'static str,
        items: Option<&[T]>,
    ) {
        self.add(key, label, items)
            .shown_as(items.map(|items| list(items, ", ")));
    }

    /// Adds what starts a layer 3 message.
    pub fn add_header(&mut self, proto: &str, transaction: Transaction, sequence: u8, name: &str) {
        self.add("proto", "protocol", proto);
        self.add("ti_flag", "TI flag", u8::from(transaction.flag));
        self.add("ti", "TI", transaction.id);
        self.add("nsd", "N(SD)", sequence);
        self.add_words("message", "message", Some(&name.replace(' ', "_")));
    }

    pub fn print(&self, out: &mut Output) {
        let width = self.0.iter().map(|field| field.label.len()).max();
        let width = width.unwrap_or_default() + 1;
        for field in self.0.iter().filter(|field| !field.label.is_empty()) {
            if let Some(value) = field.shown() {
                let label = format!("{:width$}", field.label);
                out.row(&label, value);
            }
        }
    }
}

impl Field {
    fn shown(&self) -> Option<String> {
        let text = self.text.clone().filter(|_| !self.value.is_null());
        text.or_else(|| plain(&self.value))
    }

    /// Has plain output follow the value with `unit`.
    pub fn with_unit(&mut self, unit: &str) {
        self.text = plain(&self.value).map(|value| value + unit);
    }

    /// Gives plain output other words for the value.
    pub fn shown_as(&mut self, text: Option<impl Display>) {
        self.text = text.map(|text| text.to_string());
    }
}

fn plain(value: &Value) -> Option<String> {
    match value {
        Value::Null => None,
        Value::String(text) => Some(text.clone()),
        Value::Array(items) if items.is_empty() => None,
        Value::Array(items) => Some(list(items.iter().filter_map(plain), ", ")),
        other => Some(other.to_string()),
    }
}

impl Serialize for Fields {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let ok = json!("ok");
        let fields = self.0.iter().map(|field| (field.key, &field.value));
        to.collect_map([("result", &ok)].into_iter().chain(fields))
    }
}

/// Why the input is no message.
#[derive(Serialize)]
pub struct Faulty {
    /// The class of the fault.
    pub result: &'static str,
    pub element: &'static str,
    /// Counted from 1. A fault in a string has none.
    pub octet: Option<usize>,
    pub error: String,
}

impl From<DecodeError> for Faulty {
    fn from(error: DecodeError) -> Self {
        Self {
            result: error.fault.name(),
            element: error.element,
            octet: Some(error.offset + 1),
            error: error.to_string(),
        }
    }
}

impl From<Malformed> for Faulty {
    fn from(error: Malformed) -> Self {
        Self {
            result: error.fault.name(),
            element: error.element,
            octet: Some(error.offset + 1),
            error: error.to_string(),
        }
    }
}

impl From<InvalidText> for Faulty {
    fn from(error: InvalidText) -> Self {
        Self {
            result: "bad_text",
            element: error.element,
            octet: None,
            error: error.to_string(),
        }
    }
}

/// Counts a fault in `part` from the start of `whole`, the octets that the user gave.
pub fn within(whole: &[u8], part: &[u8]) -> impl Fn(Malformed) -> Malformed + use<> {
    let start = (0..whole.len()).rfind(|&at| whole[at..].starts_with(part) && !part.is_empty());
    let start = start.unwrap_or(whole.len());
    move |error| Malformed {
        offset: error.offset + start,
        ..error
    }
}

pub(super) type Decoded<T = ()> = std::result::Result<T, Faulty>;

/// Adds the fields of what was read, unless that failed.
pub(super) fn show<T>(
    read: std::result::Result<T, impl Into<Faulty>>,
    add: fn(&T, &mut Fields),
    fields: &mut Fields,
) -> Decoded {
    read.map(|value| add(&value, fields)).map_err(Into::into)
}
