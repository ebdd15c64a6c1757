//! Bearer tokens, their scopes, and the file that holds them.
//!
//! Any word of the file may be a token, so no message quotes one.

use std::{
    fs::File,
    io::{self, ErrorKind, Write},
    path::Path,
};

use constant_time_eq::constant_time_eq;
use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

use crate::{log, secret};

const ADVISED_LENGTH: usize = 16;

/// What the holder of a token is there for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    UssdGateway,
    PositionFeed,
    ReadOnly,
    Operator,
}

impl Scope {
    const ALL: [Self; 4] = [
        Self::UssdGateway,
        Self::PositionFeed,
        Self::ReadOnly,
        Self::Operator,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::UssdGateway => "ussd-gateway",
            Self::PositionFeed => "position-feed",
            Self::ReadOnly => "read-only",
            Self::Operator => "operator",
        }
    }

    fn named(word: &str) -> Option<Self> {
        (Self::ALL.into_iter()).find(|scope| scope.name().eq_ignore_ascii_case(word))
    }

    /// Whether it may do what `other` may.
    pub(crate) fn covers(self, other: Self) -> bool {
        self == other || self == Self::Operator
    }
}

/// Holds a digest, so that a comparison does not even show the token's length.
#[derive(Clone)]
pub(crate) struct Token([u8; 32]);

impl Token {
    /// The token that an `Authorization` header carries (RFC 6750 §2.1).
    pub(crate) fn offered(header: &[u8]) -> Option<Self> {
        let (scheme, token) = header.split_at_checked("Bearer ".len())?;
        (scheme.eq_ignore_ascii_case(b"Bearer ")).then(|| Self::of(token.trim_ascii()))
    }

    fn of(text: &[u8]) -> Self {
        Self(Sha256::digest(text).into())
    }

    fn is(&self, other: &Self) -> bool {
        constant_time_eq(&self.0, &other.0)
    }
}

struct Grant {
    token: Token,
    scope: Scope,
    line: usize,
}

/// The contents of a token file.
pub(crate) struct Tokens(Vec<Grant>);

impl Tokens {
    /// Reads the file, which is made first if it does not exist.
    pub(crate) fn open(path: &Path) -> Result<Self, String> {
        if !path.exists() {
            create(path).map_err(|why| about(path, format!("cannot make it: {}", why.kind())))?;
        }
        Self::read(path)
    }

    pub(crate) fn read(path: &Path) -> Result<Self, String> {
        let warn = |what| log::warning(about(path, what));
        let tokens = secret::read_private(path).and_then(|text| Self::parse(&text, warn));
        tokens.map_err(|why| about(path, why))
    }

    fn parse(text: &str, warn: impl Fn(String)) -> Result<Self, String> {
        let is_one_word = text.split_whitespace().count() == 1;
        let mut grants: Vec<Grant> = Vec::new();
        for (text, line) in text.lines().zip(1..) {
            let at = |what: &str| format!("line {line}: {what}");
            let Some((scope, word)) = entry(text, is_one_word).map_err(|why| at(&why))? else {
                continue;
            };
            if !word.bytes().all(|byte| byte.is_ascii_graphic()) {
                return Err(at("a token is ASCII without blanks"));
            }
            if word.len() < ADVISED_LENGTH {
                warn(at("the token is short enough to guess"));
            }
            if word.starts_with('#') {
                warn(at(
                    "a file of one word is a token, even if it starts with #",
                ));
            }
            let token = Token::of(word.as_bytes());
            if let Some(Grant { line, .. }) = grants.iter().find(|it| it.token.is(&token)) {
                return Err(at(&format!("line {line} has the same token")));
            }
            grants.push(Grant { token, scope, line });
        }
        if grants.is_empty() {
            return Err(
                "it is empty; put a token in it, or start without it to have one made".into(),
            );
        }
        Ok(Self(grants))
    }

    pub(crate) fn scope_of(&self, token: &Token) -> Option<Scope> {
        let grant = self.0.iter().find(|grant| grant.token.is(token));
        grant.map(|grant| grant.scope)
    }

    /// How many tokens each scope has.
    pub(crate) fn summary(&self) -> String {
        let count = |scope| self.0.iter().filter(|grant| grant.scope == scope).count();
        (Scope::ALL.map(|scope| format!("{} {}", count(scope), scope.name()))).join(", ")
    }
}

/// A line's scope and token, if it is not blank or a comment. Only a file of one word
/// needs no scope, so that a forgotten scope or a broken line never gives full access.
fn entry(line: &str, is_whole_file: bool) -> Result<Option<(Scope, &str)>, String> {
    let mut words: Vec<_> = line.split_whitespace().collect();
    if !is_whole_file {
        let comment = words.iter().position(|word| word.starts_with('#'));
        words.truncate(comment.unwrap_or(words.len()));
    }
    let Some((&first, rest)) = words.split_first() else {
        return Ok(None);
    };
    match (Scope::named(first), rest) {
        (Some(scope), &[token]) => Ok(Some((scope, token))),
        // A blank after it shows that a token was meant to follow.
        (Some(_), []) if is_whole_file && line.ends_with(first) => {
            Ok(Some((Scope::Operator, first)))
        }
        (Some(_), []) => Err("the scope has no token after it".into()),
        (Some(_), _) => Err("a token has no blanks, and a comment starts with #".into()),
        (None, []) if is_whole_file => Ok(Some((Scope::Operator, first))),
        (None, _) => Err(format!(
            "it must start with a scope ({}); only a file of one line may hold a token alone",
            Scope::ALL.map(Scope::name).join(", ")
        )),
    }
}

fn about(path: &Path, what: String) -> String {
    format!("token file {}: {what}", path.display())
}

/// The file appears whole and with mode 0600. Of two nodes that start at once,
/// the second takes the token of the first.
fn create(path: &Path) -> io::Result<()> {
    let mut secret = [0; 32];
    getrandom::fill(&mut secret).map_err(|why| io::Error::other(why.to_string()))?;
    let folder = path.parent().filter(|name| !name.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    let mut file = NamedTempFile::new_in(folder)?;
    writeln!(file, "{}", hex::encode(secret))?;
    file.as_file().sync_all()?;
    match file.persist_noclobber(path) {
        Err(failure) if failure.error.kind() != ErrorKind::AlreadyExists => Err(failure.error),
        _ => File::open(folder)?.sync_all(),
    }
}
