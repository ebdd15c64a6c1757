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

/// Bytes of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Piece {
    /// Whole statements.
    Text(Range<usize>),
    /// Some of the inline tables in the list of a top-level key.
    Items {
        key: Range<usize>,
        items: Vec<Range<usize>>,
    },
    /// An unknown top-level key. That is an error, so what it holds is never parsed.
    Stray(Range<usize>),
}

impl Piece {
    /// The parts that are parsed, each on its own.
    pub(super) fn parsed(&self) -> &[Range<usize>] {
        match self {
            Self::Text(range) => std::slice::from_ref(range),
            Self::Items { items, .. } => items,
            Self::Stray(_) => &[],
        }
    }
}

/// `keys` are those that the top level may have.
pub(super) fn cut(text: &str, keys: &[&str]) -> Vec<Piece> {
    let large = Some(text).filter(|text| text.len() > 2 * PIECE_BYTES);
    let pieces = large.and_then(|text| cut_at(text, keys, PIECE_BYTES));
    pieces.unwrap_or_else(|| vec![Piece::Text(0..text.len())])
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

fn cut_at(text: &str, keys: &[&str], size: usize) -> Option<Vec<Piece>> {
    let mut scan = Scan(Source::new(text).lex().peekable());
    let (mut pieces, mut strays) = (Vec::new(), Vec::new());
    // Where the piece starts that is being gathered, and how each key was first written.
    let (mut open, mut first_form) = (Some(0), vec![None; keys.len()]);
    let (mut previous, mut at_top) = (None, true);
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
        at_top = form == Form::Value;
        let name = Some(&text[key.clone()]).filter(|name| !name.contains('\\'))?;
        let index = keys.iter().position(|known| *known == name);
        let items = match (form, index) {
            (Form::Value, Some(_)) => scan.list_of_tables(),
            _ => Err(0),
        };
        let items = items
            .inspect_err(|&depth| scan.finish_statement(depth))
            .ok();

        // The parser must see together whatever adds to one table, or repeats a key.
        let first = index.and_then(|index| first_form[index]);
        let continues = !matches!(
            (first, form),
            (None, _) | (Some(Form::Another), Form::Another)
        );
        if continues
            && (previous != index || open.is_none() || items.is_some() || form == Form::Another)
        {
            return None;
        }
        if let Some(index) = index {
            first_form[index].get_or_insert(form);
        }
        previous = index;
        let apart = index.is_none() || items.is_some();
        if let Some(from) = open.take_if(|from| apart || (!continues && start - *from >= size)) {
            pieces.push(Piece::Text(from..start));
        }
        if let Some(items) = items {
            let chunks = items.chunk_by(|a, b| a.start / size == b.start / size);
            pieces.extend(chunks.map(|items| Piece::Items {
                key: key.clone(),
                items: items.into(),
            }));
        } else if index.is_some() {
            open.get_or_insert(start);
        } else if strays.len() < MAX_STRAYS && !strays.contains(&name) {
            strays.push(name);
            pieces.push(Piece::Stray(key));
        }
    }
    pieces.extend(open.map(|from| Piece::Text(from..text.len())));
    Some(pieces)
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

impl Scan<'_> {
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
    fn finish_statement(&mut self, mut depth: usize) {
        while let Some((kind, _)) = self.next_if(|_| true) {
            if kind == TokenKind::Newline && depth == 0 {
                return;
            }
            depth = nested(depth, kind);
        }
    }

    /// The rest of a statement of the form `= [{…}, {…}]`. Of any other, how many brackets are open.
    fn list_of_tables(&mut self) -> Result<Vec<Range<usize>>, usize> {
        self.take(TokenKind::Equals).ok_or(0_usize)?;
        self.take(TokenKind::LeftSquareBracket).ok_or(0_usize)?;
        let mut items = Vec::new();
        loop {
            self.skip_lines();
            let Some(mut item) = self.take(TokenKind::LeftCurlyBracket) else {
                break;
            };
            let mut depth = 1;
            while depth > 0 {
                let (kind, token) = self.next_if(|_| true).ok_or(0_usize)?;
                (depth, item.end) = (nested(depth, kind), token.end);
            }
            items.push(item);
            self.skip_lines();
            if self.take(TokenKind::Comma).is_none() {
                break;
            }
        }
        self.take(TokenKind::RightSquareBracket).ok_or(1_usize)?;
        match self.next_if(|_| true) {
            None | Some((TokenKind::Newline, _)) => Ok(items),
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
