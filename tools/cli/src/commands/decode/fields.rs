//! What any decoder gives, and its two printed forms.

use std::fmt::Display;

use erec::wire::DecodeError;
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
    /// null or an empty list.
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

    pub fn print(&self, out: &mut Output) {
        let width = self.0.iter().map(|field| field.label.len()).max();
        let width = width.unwrap_or_default() + 1;
        for field in &self.0 {
            if let Some(value) = plain(&field.value) {
                let label = format!("{:width$}", field.label);
                out.row(&label, field.text.as_ref().unwrap_or(&value));
            }
        }
    }
}

impl Field {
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

/// Why the bytes are no message.
#[derive(Serialize)]
pub struct Faulty {
    /// The class of the fault.
    pub result: &'static str,
    pub element: &'static str,
    /// Counted from 1.
    pub octet: usize,
    pub error: String,
}

impl From<DecodeError> for Faulty {
    fn from(error: DecodeError) -> Self {
        Self {
            result: error.fault.name(),
            element: error.element,
            octet: error.offset + 1,
            error: error.to_string(),
        }
    }
}
