//! Long lists in short messages.

use std::fmt::Display;

/// How many items of a list a message names.
const SHOWN: usize = 10;

pub(super) fn first_few(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    let mut items = items.into_iter();
    let mut parts: Vec<_> = items
        .by_ref()
        .take(SHOWN)
        .map(|item| item.to_string())
        .collect();
    match items.count() {
        0 => {}
        more => parts.push(format!("and {more} more")),
    }
    parts.join(separator)
}
