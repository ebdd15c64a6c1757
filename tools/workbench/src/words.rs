//! Lists in messages, which stay short however long the list is.

use std::fmt::Display;

/// How many items a message names.
const SHOWN: usize = 8;

/// "a, b, c", or the first few "and 5 more".
pub(crate) fn some(items: impl ExactSizeIterator<Item = impl Display>) -> String {
    let total = items.len();
    abridged(items.take(SHOWN), total, ", ")
}

/// The `first` of `total` items, and how many more there are.
pub fn abridged(
    first: impl Iterator<Item = impl Display>,
    total: usize,
    separator: &str,
) -> String {
    let shown: Vec<_> = first.map(|item| item.to_string()).collect();
    match total - shown.len() {
        0 => shown.join(separator),
        more => format!("{} and {more} more", shown.join(separator)),
    }
}

/// "cell a", "cells a, b".
pub(crate) fn named(noun: &str, items: impl ExactSizeIterator<Item = impl Display>) -> String {
    let plural = if items.len() == 1 { "" } else { "s" };
    format!("{noun}{plural} {}", some(items))
}
