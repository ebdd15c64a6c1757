//! Cuts a large file into pieces that can be parsed one at a time.
//!
//! The parsed form of TOML takes fifty times the room of its text. A cut is made only where the
//! pieces mean together what the whole would, and a file that has no such place stays whole.

use std::{iter::Peekable, ops::Range};

use toml_parser::{
    Source,
    lexer::{Lexer, TokenKind},
};

/// A piece ends at the first cut after this many bytes.
const PIECE_BYTES: usize = 64 << 10;
/// How many unknown keys of one file are reported.
const MAX_STRAYS: usize = 20;
/// Pieces that are shorter than this on average would take more room than their text.
const MIN_AVERAGE_BYTES: usize = 256;

/// Bytes of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Piece {
    /// Whole statements.
    Text(Range<usize>),
    /// Some of the inline tables in the list of a top-level key.
    Items {
        key: Range<usize>,
        items: Range<usize>,
    },
    /// An unknown top-level key that holds much. That is an error, so the rest is never parsed.
    Stray(Range<usize>),
}

impl Piece {
    /// The bytes that are parsed.
    pub(super) fn parsed(&self) -> Range<usize> {
        let (Self::Text(bytes) | Self::Items { items: bytes, .. } | Self::Stray(bytes)) = self;
        bytes.clone()
    }
}

/// The top level may have `keys`, of which `lists` are lists of tables.
pub(super) fn cut(text: &str, keys: &[&str], lists: &[&str]) -> Vec<Piece> {
    let large = Some(text).filter(|text| text.len() > 2 * PIECE_BYTES);
    let pieces = large.and_then(|text| cut_large(text, keys, lists));
    pieces.unwrap_or_else(|| vec![Piece::Text(0..text.len())])
}

/// Each of the inline tables that [`Piece::Items`] holds.
pub(super) fn tables(text: &str, items: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let mut scan = Scan::new(&text[items.clone()]);
    std::iter::from_fn(move || {
        scan.skip_lines();
        scan.take(TokenKind::Comma);
        let table = scan.inline_table()?;
        Some(items.start + table.start..items.start + table.end)
    })
}

/// How a statement names its top-level key.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// `[[key]]`
    Another,
    /// `[key]`, `[key.more]` or `[[key.more]]`
    Header,
    /// `key = …` or `key.more = …`, above the first header.
    Value,
}

fn cut_large(text: &str, keys: &[&str], lists: &[&str]) -> Option<Vec<Piece>> {
    let mut scan = Scan::new(text);
    let (mut pieces, mut strays) = (Vec::new(), Vec::new());
    // Where the piece starts that is being gathered, and how each key was first written.
    let (mut open, mut first_form) = (Some(0), vec![None; keys.len()]);
    let (mut previous, mut at_top) = (None, true);
    // An unknown key that has just come for the first time, and the start of its statement.
    let mut stray = None;
    while let Some((kind, token)) = scan.next_on_any_line() {
        let start = token.start;
        let (form, key) = match kind {
            TokenKind::LeftSquareBracket => scan.header()?,
            _ if at_top => (Form::Value, key_of(kind, token)?),
            _ => {
                scan.finish_statement(0);
                continue;
            }
        };
        pieces.extend(stray.take().map(|stray| stray_up_to(start, stray)));
        at_top = form == Form::Value;
        // An escape may spell any key, and a piece would lose a byte order mark at its start.
        let name = Some(&text[key.clone()]).filter(|name| !name.contains(['\\', '\u{FEFF}']))?;
        let index = keys.iter().position(|known| *known == name);
        let is_list = lists.contains(&name);
        let items = match form {
            Form::Value if is_list => scan.list_of_tables(),
            _ => Err(0),
        };
        let items = items
            .inspect_err(|&depth| scan.finish_statement(depth))
            .ok();

        // The parser must see together whatever adds to one table, or repeats a key.
        let continues = match index.and_then(|index| first_form[index]) {
            None => false,
            Some(first) => !(is_list && first == Form::Another && form == Form::Another),
        };
        let adjoins = previous == index && open.is_some() && items.is_none();
        if continues && (!adjoins || form == Form::Another) {
            return None;
        }
        if let Some(index) = index {
            first_form[index].get_or_insert(form);
        }
        previous = index;
        let apart = index.is_none() || items.is_some();
        let is_full = |from: usize| !continues && start - from >= PIECE_BYTES;
        if let Some(from) = open.take_if(|from| apart || is_full(*from)) {
            pieces.push(Piece::Text(from..start));
        }
        if let Some(runs) = items {
            // No parser will see what stands between the runs, or behind the last.
            let end = scan.start_of_next().unwrap_or(text.len());
            if has_control(&text[start..end]) {
                return None;
            }
            pieces.extend(runs.into_iter().map(|items| Piece::Items {
                key: key.clone(),
                items,
            }));
        } else if index.is_some() {
            open.get_or_insert(start);
        } else if strays.len() < MAX_STRAYS && !strays.contains(&name) {
            strays.push(name);
            stray = Some((key, start));
        }
        if pieces.len() > text.len() / MIN_AVERAGE_BYTES {
            return None;
        }
    }
    pieces.extend(stray.map(|stray| stray_up_to(text.len(), stray)));
    pieces.extend(open.map(|from| Piece::Text(from..text.len())));
    Some(pieces)
}

/// A short one is parsed, since what looks like an unknown key may be a syntax error.
fn stray_up_to(end: usize, (key, start): (Range<usize>, usize)) -> Piece {
    if end - start <= 4 * PIECE_BYTES {
        Piece::Text(start..end)
    } else {
        Piece::Stray(key)
    }
}

/// TOML allows none but tabs and line ends, not even in a comment.
fn has_control(text: &str) -> bool {
    let is_control = |byte: u8| byte.is_ascii_control() && !matches!(byte, b'\t' | b'\n');
    text.split("\r\n").any(|part| part.bytes().any(is_control))
}

/// A key's bytes, without any quotes.
fn key_of(kind: TokenKind, token: Range<usize>) -> Option<Range<usize>> {
    match kind {
        TokenKind::Atom => Some(token),
        TokenKind::BasicString | TokenKind::LiteralString if token.len() > 2 => {
            Some(token.start + 1..token.end - 1)
        }
        _ => None,
    }
}

struct Scan<'s>(Peekable<Lexer<'s>>);

impl<'s> Scan<'s> {
    fn new(text: &'s str) -> Self {
        Self(Source::new(text).lex().peekable())
    }

    fn start_of_next(&mut self) -> Option<usize> {
        self.skip_lines();
        self.0.peek().map(|token| token.span().start())
    }

    /// The next token that is no blank or comment, if `wanted`.
    fn next_if(&mut self, wanted: impl Fn(TokenKind) -> bool) -> Option<(TokenKind, Range<usize>)> {
        let blank = |kind| matches!(kind, TokenKind::Whitespace | TokenKind::Comment);
        while self.0.next_if(|token| blank(token.kind())).is_some() {}
        let token = self
            .0
            .next_if(|token| token.kind() != TokenKind::Eof && wanted(token.kind()))?;
        Some((token.kind(), token.span().start()..token.span().end()))
    }

    fn take(&mut self, wanted: TokenKind) -> Option<Range<usize>> {
        self.next_if(|kind| kind == wanted).map(|(_, token)| token)
    }

    fn skip_lines(&mut self) {
        while self.take(TokenKind::Newline).is_some() {}
    }

    fn next_on_any_line(&mut self) -> Option<(TokenKind, Range<usize>)> {
        self.skip_lines();
        self.next_if(|_| true)
    }

    /// What follows the first bracket of a header, as far as its first key.
    fn header(&mut self) -> Option<(Form, Range<usize>)> {
        let double = self.take(TokenKind::LeftSquareBracket).is_some();
        let (kind, token) = self.next_if(|_| true)?;
        let dotted = self.take(TokenKind::Dot).is_some();
        let form = if double && !dotted {
            Form::Another
        } else {
            Form::Header
        };
        Some((form, key_of(kind, token)?))
    }

    /// Goes past the end of the line on which `depth` open brackets have closed.
    ///
    /// Within brackets, a comma or a brace comes between any two `=`. Where none does, a bracket
    /// was left open. The parser stops there, so the rest of the file need not join this piece.
    fn finish_statement(&mut self, mut depth: usize) {
        let mut assigned = false;
        while let Some((kind, _)) = self.next_if(|_| true) {
            match kind {
                TokenKind::Newline if depth == 0 => return,
                TokenKind::Equals if assigned => depth = 0,
                TokenKind::Equals => assigned = true,
                TokenKind::Comma | TokenKind::LeftCurlyBracket => assigned = false,
                _ => {}
            }
            depth = nested(depth, kind);
        }
    }

    fn inline_table(&mut self) -> Option<Range<usize>> {
        self.skip_lines();
        let (mut table, mut depth) = (self.take(TokenKind::LeftCurlyBracket)?, 1);
        while depth > 0 {
            let (kind, token) = self.next_if(|_| true)?;
            (depth, table.end) = (nested(depth, kind), token.end);
        }
        Some(table)
    }

    /// The rest of a statement of the form `= [{…}, {…}]`, as runs of tables that each make a
    /// piece. Of any other, how many brackets are open.
    fn list_of_tables(&mut self) -> Result<Vec<Range<usize>>, usize> {
        self.take(TokenKind::Equals).ok_or(0_usize)?;
        self.take(TokenKind::LeftSquareBracket).ok_or(0_usize)?;
        let mut runs: Vec<Range<usize>> = Vec::new();
        while let Some(table) = self.inline_table() {
            match runs.last_mut() {
                Some(run) if table.start - run.start < PIECE_BYTES => run.end = table.end,
                _ => runs.push(table),
            }
            self.skip_lines();
            if self.take(TokenKind::Comma).is_none() {
                break;
            }
        }
        self.take(TokenKind::RightSquareBracket).ok_or(1_usize)?;
        match self.next_if(|_| true) {
            None | Some((TokenKind::Newline, _)) => Ok(runs),
            Some((kind, _)) => Err(nested(0, kind)),
        }
    }
}

fn nested(depth: usize, kind: TokenKind) -> usize {
    match kind {
        TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => depth + 1,
        TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => depth.saturating_sub(1),
        _ => depth,
    }
}
