//! What the readers of strings share.

use std::{ops::RangeInclusive, str::FromStr};

/// Marks the eREC part of a string (O-3152 §2.5.1).
pub(super) const EREC: &str = "EREC";

/// `text` as a number, if it has `len` digits and nothing else.
pub(super) fn decimal<T: FromStr>(text: &str, len: RangeInclusive<usize>) -> Option<T> {
    let plain = len.contains(&text.len()) && all_digits(text);
    plain.then(|| text.parse().ok())?
}

pub(super) fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The `N` fields between commas. Empty ones at the end may be missing or surplus.
pub(super) fn fields<const N: usize>(text: &str) -> Option<[&str; N]> {
    let mut parts = text.split(',');
    let fields = std::array::from_fn(|_| parts.next().unwrap_or_default());
    parts.all(str::is_empty).then_some(fields)
}

/// What precedes the eREC tag, and what follows it.
pub(super) fn split_erec(text: &str) -> (&str, Option<&str>) {
    match text.split_once(EREC) {
        Some((before, after)) => (before, Some(after)),
        None => (text, None),
    }
}

macro_rules! serde_as_text {
    ($($type:ty),+ $(,)?) => {$(
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                String::deserialize(from)?.parse().map_err(serde::de::Error::custom)
            }
        }
    )+};
}
pub(super) use serde_as_text;
