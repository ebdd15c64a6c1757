//! Lists in messages, which stay short however long the list is.

use std::fmt::Display;

/// How many items a message names.
const SHOWN: usize = 8;

/// "a, b, c", or the first few "and 5 more".
pub(crate) fn some(items: impl ExactSizeIterator<Item = impl Display>) -> String {
    let more = items.len().saturating_sub(SHOWN);
    let shown: Vec<_> = items.take(SHOWN).map(|item| item.to_string()).collect();
    match more {
        0 => shown.join(", "),
        _ => format!("{} and {more} more", shown.join(", ")),
    }
}

/// "cell a", "cells a, b".
pub(crate) fn named(noun: &str, items: impl ExactSizeIterator<Item = impl Display>) -> String {
    let plural = if items.len() == 1 { "" } else { "s" };
    format!("{noun}{plural} {}", some(items))
}
