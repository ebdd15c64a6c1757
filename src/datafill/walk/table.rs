//! A table whose keys have been checked.

use toml::de::DeTable;

use super::{Read, Reported, Value};
use crate::datafill::{Place, closest, quoted};

/// A table. Its unknown keys have been reported.
pub struct Table<'a, 's> {
    value: Value<'a, 's>,
    entries: &'a DeTable<'s>,
    /// For each unknown key, the key that was probably meant.
    strays: Vec<Option<&'a str>>,
}

impl<'a, 's> Table<'a, 's> {
    pub(super) fn new(value: Value<'a, 's>, entries: &'a DeTable<'s>, keys: &[&'a str]) -> Self {
        let mut strays = Vec::new();
        for key in entries.keys() {
            let name: &str = key.get_ref();
            if keys.contains(&name) {
                continue;
            }
            let meant = closest(name, keys.iter().copied());
            let help = match meant {
                Some(meant) => format!("did you mean \"{meant}\"?"),
                None if name == "subscriber" && keys.contains(&"network") => {
                    "subscribers are not datafill: keep their file outside this folder".into()
                }
                None => format!("the keys here are {}", keys.join(", ")),
            };
            let place = Place::new(value.file, key.span()).behind(value.start);
            let message = format!("unknown key {}", quoted(name));
            value.report.error(place, "unknown-key", message, help);
            strays.push(meant);
        }
        Self {
            value,
            entries,
            strays,
        }
    }

    /// Its header, or all of an inline table.
    pub fn place(&self) -> Place {
        self.value.place()
    }

    /// Records an error that marks the table.
    pub fn error(
        &self,
        code: &'static str,
        message: impl AsRef<str>,
        help: impl AsRef<str>,
    ) -> Reported {
        self.value.error(code, message, help)
    }

    /// The value of `key`, if it is there.
    pub fn get(&self, key: &'a str) -> Option<Value<'a, 's>> {
        // Among a few keys a scan beats the tree: most differ in length.
        let (_, raw) = self
            .entries
            .iter()
            .find(|(name, _)| name.get_ref() == key)?;
        Some(Value {
            key,
            raw,
            ..self.value
        })
    }

    /// Whether an unknown key looks like a slip for `key`.
    pub fn misspelt(&self, key: &str) -> bool {
        self.strays.contains(&Some(key))
    }

    /// Fails if the table has an unknown key.
    pub fn all_known(&self) -> Read<()> {
        self.strays.is_empty().then_some(()).ok_or(Reported(()))
    }

    /// Reads `key` if it is there. A misspelt key fails rather than counting as
    /// absent, so that no second error follows from a default.
    pub fn optional<T>(
        &self,
        key: &'a str,
        read: impl FnOnce(Value<'a, 's>) -> Read<T>,
    ) -> Read<Option<T>> {
        match self.get(key) {
            Some(value) => read(value).map(Some),
            None if self.misspelt(key) => Err(Reported(())),
            None => Ok(None),
        }
    }

    /// Reads `key`, which must be there.
    pub fn required<T>(
        &self,
        key: &'a str,
        read: impl FnOnce(Value<'a, 's>) -> Read<T>,
    ) -> Read<T> {
        self.optional(key, read)?.ok_or_else(|| {
            let message = format!("{} has no {key}", self.value.key);
            self.error("missing-key", message, format!("add {key} = …"))
        })
    }

    /// The sound items of the list `key`; none if it is absent or no list.
    pub fn list<T>(&self, key: &'a str, read: impl FnMut(Value<'a, 's>) -> Read<T>) -> Vec<T> {
        let items = self.get(key).and_then(|value| value.list(read).ok());
        items.unwrap_or_default()
    }

    /// Reads each `[[key]]` table, which may have `keys`. Also tells whether
    /// those are all of them: not if one failed or its header is misspelt.
    pub fn tables<T>(
        &self,
        key: &'a str,
        keys: &[&'a str],
        mut read: impl FnMut(&Table<'a, 's>) -> Read<T>,
    ) -> (Vec<T>, bool) {
        let spelt = !self.misspelt(key);
        let Some(value) = self.get(key) else {
            return (Vec::new(), spelt);
        };
        let Some(count) = value.count() else {
            value.wrong_type("a list of tables", &format!("start each with [[{key}]]"));
            return (Vec::new(), false);
        };
        let items = self.list(key, |item| read(&item.table(keys)?));
        let all = spelt && items.len() == count;
        (items, all)
    }
}
