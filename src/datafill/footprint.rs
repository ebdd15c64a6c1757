//! How much memory reading some text will take, from its punctuation.

use std::ops::Range;

/// Counts of what the parser and the model allocate for.
#[derive(Clone, Copy, Default)]
pub(super) struct Footprint {
    bytes: usize,
    /// Braces, and the headers of lists of tables.
    entries: usize,
    /// Whatever may open a table or a list.
    nodes: usize,
    /// Whatever may end a value.
    values: usize,
}

impl Footprint {
    pub(super) fn of(text: &str, parts: &[Range<usize>]) -> Self {
        let mut sum = Self::default();
        for part in parts {
            let part = &text.as_bytes()[part.clone()];
            let count = |marks: &[u8]| part.iter().filter(|byte| marks.contains(byte)).count();
            sum.bytes += part.len();
            sum.entries += count(b"{") + part.windows(2).filter(|pair| pair == b"[[").count();
            sum.nodes += count(b"{[.");
            sum.values += count(b",=");
        }
        sum
    }

    /// While it is parsed: tokens, events and the tree.
    pub(super) fn passing(self) -> usize {
        50 * self.bytes + 1200 * self.nodes + 200 * self.values
    }

    /// Afterwards: the drafts, and the model that is made of them.
    pub(super) fn lasting(self) -> usize {
        self.bytes + 600 * self.entries + 48 * self.values
    }
}
