//! Who may do what.

use std::collections::BTreeMap;

use crate::codec::{CallType, FunctionalNumber, InvalidText, Msisdn};

/// The kinds of number that a class of registration tells apart (SRS §11.3.6).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberKind {
    /// Call type 2.
    Train,
    /// Call type 3.
    Engine,
    /// Call type 4.
    Coach,
    /// Call type 6 with team type 5.
    Shunting,
    /// Call type 6 with any other team type.
    Maintenance,
    /// Call type 7.
    Controller,
}

impl NumberKind {
    pub(super) const NAMES: [(&str, Self); 6] = [
        ("train", Self::Train),
        ("engine", Self::Engine),
        ("coach", Self::Coach),
        ("shunting", Self::Shunting),
        ("maintenance", Self::Maintenance),
        ("controller", Self::Controller),
    ];

    /// The kind of `number`.
    pub fn of(number: FunctionalNumber) -> Self {
        match number.call_type() {
            CallType::Train => Self::Train,
            CallType::Engine => Self::Engine,
            CallType::Coach => Self::Coach,
            // SRS table 9-5: the team type follows the five digits of the location.
            CallType::Team if number.root().as_bytes().get(5) == Some(&b'5') => Self::Shunting,
            CallType::Team => Self::Maintenance,
            CallType::Controller => Self::Controller,
        }
    }
}

/// A value for each of some MSISDNs, named whole or by a prefix and `*`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subscribers<T> {
    whole: BTreeMap<Msisdn, T>,
    prefixes: BTreeMap<String, T>,
}

impl<T> Default for Subscribers<T> {
    fn default() -> Self {
        Self {
            whole: BTreeMap::new(),
            prefixes: BTreeMap::new(),
        }
    }
}

impl<T> Subscribers<T> {
    /// Adds an MSISDN, a prefix such as `3184*`, or `*` for everyone. Returns the value that it had.
    pub fn insert(&mut self, pattern: &str, value: T) -> Result<Option<T>, InvalidText> {
        let prefix = match pattern.strip_suffix('*') {
            None => return Ok(self.whole.insert(pattern.parse()?, value)),
            Some("") => String::new(),
            Some(digits) => digits.parse::<Msisdn>()?.to_string(),
        };
        Ok(self.prefixes.insert(prefix, value))
    }

    /// The value of the longest pattern that matches.
    pub fn get(&self, msisdn: Msisdn) -> Option<&T> {
        let whole = self.whole.get(&msisdn);
        if whole.is_some() || self.prefixes.is_empty() {
            return whole;
        }
        let digits = msisdn.to_string();
        let mut lengths = (0..=digits.len()).rev();
        lengths.find_map(|length| self.prefixes.get(&digits[..length]))
    }
}
