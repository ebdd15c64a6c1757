//! How much memory reading some text will take, from its punctuation.

/// Counts of what the parser and the model allocate for.
#[derive(Clone, Copy)]
pub(super) struct Footprint {
    bytes: usize,
    lines: usize,
    /// Braces, and the headers of lists of tables.
    entries: usize,
    /// Whatever may open a table or a list.
    nodes: usize,
    /// Whatever may end a value.
    values: usize,
}

impl Footprint {
    pub(super) fn of(text: &str) -> Self {
        let (mut counts, mut headers, mut last) = ([0; 256], 0, 0);
        for byte in text.bytes() {
            counts[usize::from(byte)] += 1;
            headers += usize::from([last, byte] == *b"[[");
            last = byte;
        }
        let count = |marks: &[u8]| marks.iter().map(|&mark| counts[usize::from(mark)]).sum();
        Self {
            bytes: text.len(),
            lines: count(b"\n"),
            entries: headers + count(b"{"),
            nodes: count(b"{[."),
            values: count(b",="),
        }
    }

    /// While it is parsed: tokens, events and the tree.
    pub(super) fn passing(self) -> usize {
        50 * self.bytes + 1400 * self.nodes + 200 * self.values
    }

    /// Afterwards: the drafts, the model that is made of them, and where the lines start.
    pub(super) fn lasting(self) -> usize {
        4096 + self.bytes + 8 * self.lines + 600 * self.entries + 64 * self.values
    }
}
