//! Telling a quote that opens a field from a stray one, such as a ditto mark.

/// What a quote at the start of a field does.
pub(super) enum Quote<'a> {
    /// It opens a field: the text inside, and that from the separator or line end after it.
    Opens(&'a str, &'a str),
    /// It is part of the text, as in `"D1" and "D2"`.
    Text,
    /// It has no partner, or would swallow fields or rows to reach one.
    Stray,
}

/// What the rows so far look like.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub separator: char,
    /// The most separators that a row has had.
    pub width: usize,
    /// Whether rows leave the first column empty, as they do below a name such as `[waiver]`.
    pub is_indented: bool,
}

impl Shape {
    pub fn is_end(self, c: char) -> bool {
        c == self.separator || c == '\n'
    }

    pub fn unpadded(self, text: &str) -> &str {
        text.trim_start_matches(|c| c == ' ' && c != self.separator)
    }

    /// Judges the quote that starts a field in `column`, by the text `after` it.
    pub fn quote(self, column: usize, after: &str) -> Quote<'_> {
        let Some(end) = closing_quote(after) else {
            return Quote::Stray;
        };
        let (inside, rest) = (&after[..end], self.unpadded(&after[end + 1..]));
        let closes = rest.chars().next().is_none_or(|c| self.is_end(c));
        let opens_alone = self.unpadded(inside).starts_with(|c| self.is_end(c));
        let closes_alone = inside.trim_end_matches(' ').ends_with(self.separator);
        let is_stray = match inside.contains('\n') {
            true => !closes || self.spans_rows(column, inside, rest, opens_alone || closes_alone),
            false => opens_alone && closes_alone,
        };
        match (is_stray, closes) {
            (true, _) => Quote::Stray,
            (false, true) => Quote::Opens(inside, rest),
            (false, false) => Quote::Text,
        }
    }

    /// Whether the lines that two quotes touch are rows by themselves. Those of a real
    /// field share the separators of one row between them.
    fn spans_rows(self, column: usize, inside: &str, rest: &str, is_ditto: bool) -> bool {
        let (first, later) = inside.split_once('\n').unwrap_or((inside, ""));
        if !later.split('\n').any(|line| self.may_start_row(line)) {
            return false;
        }
        let mut lines = vec![column + self.count(first)];
        lines.extend(later.split('\n').map(|line| self.count(line)));
        if let Some(last) = lines.last_mut() {
            *last += self.count(rest.split('\n').next().unwrap_or_default());
        }
        let is_wide = |&count: &usize| count > 0 && count * 3 >= self.width * 2;
        let are_rows = self.width > 0 && is_wide(&lines[0]) && lines[1..].iter().any(is_wide);
        let are_exact = self.width > 1 && lines.iter().all(|count| [0, self.width].contains(count));
        are_rows && (is_ditto || are_exact)
    }

    /// Whether a later line of a field has the separators of a row.
    pub fn holds_row(self, field: &str) -> bool {
        let is_row = |line| self.may_start_row(line) && self.count(line) >= self.width;
        self.width > 1 && field.lines().skip(1).any(is_row)
    }

    fn may_start_row(self, line: &str) -> bool {
        !self.is_indented || line.starts_with(self.separator)
    }

    fn count(self, line: &str) -> usize {
        line.matches(self.separator).count()
    }
}

pub(super) fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + text[from..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        from = at + 2;
    }
}
