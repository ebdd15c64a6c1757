//! A syntax error in a piece of a file, ranked as the parser would rank it in the whole.

use toml_parser::{
    ErrorSink, ParseError, Source,
    lexer::Token,
    parser::{EventReceiver, RecursionGuard, ValidateWhitespace, parse_document, parse_value},
};

use crate::datafill::Place;

/// How deep the `toml` crate lets values nest.
const MAX_DEPTH: u32 = 80;

type Grammar = fn(&[Token], &mut dyn EventReceiver, &mut dyn ErrorSink);

/// Of several in one file, the least is the one to report.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Syntax {
    /// The parser checks all the punctuation before it looks at any key or value.
    is_well_punctuated: bool,
    pub place: Place,
    pub message: String,
}

impl Syntax {
    /// `text` is what was parsed, and lies at `start` in its file.
    pub(super) fn of_statements(
        file: usize,
        start: usize,
        text: &str,
        error: &toml::de::Error,
    ) -> Self {
        Self::new(parse_document, file, start, text, error)
    }

    /// The same for one value.
    pub(super) fn of_value(file: usize, start: usize, text: &str, error: &toml::de::Error) -> Self {
        Self::new(parse_value, file, start, text, error)
    }

    fn new(
        grammar: Grammar,
        file: usize,
        start: usize,
        text: &str,
        error: &toml::de::Error,
    ) -> Self {
        let (source, mut nobody, mut first) = (Source::new(text), (), None::<ParseError>);
        let tokens: Vec<_> = source.lex().collect();
        let mut blanks = ValidateWhitespace::new(&mut nobody, source);
        grammar(
            &tokens,
            &mut RecursionGuard::new(&mut blanks, MAX_DEPTH),
            &mut first,
        );
        let place = |span| Place::new(file, span).behind(start);
        Self {
            is_well_punctuated: first.is_none(),
            place: error.span().map_or(Place::new(file, 0..0), place),
            message: error.message().into(),
        }
    }
}
