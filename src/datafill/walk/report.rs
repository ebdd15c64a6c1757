//! Collects findings from any thread.

use std::ops::Range;

use parking_lot::Mutex;
use rustc_hash::FxHashSet;
use toml::{
    Spanned,
    de::{DeArray, DeTable, DeValue},
};

use super::{Read, Reported, Syntax, Value};
use crate::datafill::{Finding, LoadError, Place, Severity, Sources, printable, with_pool};

/// How many findings are kept; the rest are counted.
pub const MAX_FINDINGS: usize = 100_000;

/// What has been found wrong with some [`Sources`].
pub struct Report<'s> {
    sources: &'s Sources,
    found: Mutex<Found>,
    /// How many bytes the findings may take. Those that come later are only counted.
    room: usize,
}

#[derive(Default)]
struct Found {
    findings: Vec<Finding>,
    bytes: usize,
    left_out: usize,
}

impl<'s> Report<'s> {
    /// An empty report.
    pub fn new(sources: &'s Sources) -> Self {
        Self::within(sources, usize::MAX)
    }

    /// One that lists no more errors once they take `room` bytes.
    pub(crate) fn within(sources: &'s Sources, room: usize) -> Self {
        Self {
            sources,
            found: Mutex::default(),
            room,
        }
    }

    /// The text that it is about.
    pub fn sources(&self) -> &'s Sources {
        self.sources
    }

    /// Parses the file with the index `file` and hands its top level to `read`.
    /// The parsed form, which is large, is freed before this returns.
    pub fn document<T: Send>(
        &self,
        file: usize,
        read: impl FnOnce(Value<'_, 's>) -> Read<T> + Send,
    ) -> Read<T> {
        let whole = 0..self.sources.files[file].text.len();
        // For the pool's deep stacks, whatever the caller's is.
        with_pool(|| {
            let read = self.statements(file, whole, read);
            read.unwrap_or_else(|error| Err(self.syntax(&error)))
        })
    }

    /// The same for some whole statements of a file, on a pool's thread. A syntax error is
    /// returned, not recorded.
    pub(crate) fn statements<T>(
        &self,
        file: usize,
        bytes: Range<usize>,
        read: impl FnOnce(Value<'_, 's>) -> T,
    ) -> Result<T, Syntax> {
        let (start, text) = (bytes.start, &self.sources.files[file].text[bytes]);
        let table = DeTable::parse(text);
        let table = table.map_err(|error| Syntax::of_statements(file, start, text, &error))?;
        let root = Spanned::new(0..0, DeValue::Table(table.into_inner()));
        Ok(read(Value::root(self, file, start, &root)))
    }

    /// The same as if a file had only `key`, with a list of only `item`.
    pub(crate) fn member<T>(
        &self,
        file: usize,
        key: Range<usize>,
        item: Option<Range<usize>>,
        read: impl FnOnce(Value<'_, 's>) -> T,
    ) -> Result<T, Syntax> {
        let text = &self.sources.files[file].text;
        let (mut list, mut table) = (DeArray::new(), DeTable::new());
        let start = item.as_ref().map_or(key.start, |item| item.start);
        if let Some(item) = item.map(|item| &text[item]) {
            let value = DeValue::parse(item);
            list.push(value.map_err(|error| Syntax::of_value(file, start, item, &error))?);
        }
        let (name, list) = (&text[key], DeValue::Array(list));
        table.insert(
            Spanned::new(0..name.len(), name.into()),
            Spanned::new(0..0, list),
        );
        let root = Spanned::new(0..0, DeValue::Table(table));
        Ok(read(Value::root(self, file, start, &root)))
    }

    /// Drops the errors in some files, whose indices are given.
    pub(crate) fn forget(&self, files: impl Iterator<Item = usize>) {
        let names = files.map(|file| printable(&self.sources.files[file].name));
        let names: FxHashSet<_> = names.collect();
        let found = &mut *self.found.lock();
        found.findings.retain(|one| !names.contains(&one.file));
        found.bytes = found.findings.iter().map(bytes_of).sum();
    }

    /// Records a syntax error.
    pub(crate) fn syntax(&self, error: &Syntax) -> Reported {
        let message = format!("this is not valid TOML: {}", error.message);
        let Finding { excerpt, mark, .. } =
            (self.sources).finding(error.place, Severity::Error, "syntax", "", "");
        let help = syntax_help(&error.message, &excerpt, &excerpt[mark]);
        self.error(error.place, "syntax", message, help)
    }

    /// Records an error at `place`.
    pub fn error(
        &self,
        place: Place,
        code: &'static str,
        message: impl AsRef<str>,
        help: impl AsRef<str>,
    ) -> Reported {
        self.record(|| (self.sources).finding(place, Severity::Error, code, message, help))
    }

    /// Records an error about the file or folder as a whole.
    pub fn general_error(&self, code: &'static str, message: &str, help: &str) -> Reported {
        self.record(|| Finding::of_file(&self.sources.name, Severity::Error, code, message, help))
    }

    /// Records that `what`, written at `place`, is already at `first`.
    pub fn duplicate(
        &self,
        place: Place,
        code: &'static str,
        what: &str,
        first: Place,
    ) -> Reported {
        let message = format!("{what} is already at {}", self.sources.locate(first));
        self.error(place, code, message, "change or remove one of the two")
    }

    fn record(&self, finding: impl FnOnce() -> Finding) -> Reported {
        let mut found = self.found.lock();
        if found.findings.len() < MAX_FINDINGS && found.bytes <= self.room {
            let finding = finding();
            found.bytes += bytes_of(&finding);
            found.findings.push(finding);
        } else {
            found.left_out += 1;
        }
        Reported(())
    }

    /// The errors, in file and line order.
    pub fn into_findings(self) -> Vec<Finding> {
        let mut found = self.found.into_inner();
        if found.left_out > 0 {
            found.findings.push(Finding::of_file(
                &self.sources.name,
                Severity::Error,
                "too-many-errors",
                &format!("{} more errors are not listed", found.left_out),
                "mend those that are, then check again",
            ));
        }
        self.sources.sort(&mut found.findings);
        found.findings
    }

    /// What was read, if no error at all has been recorded.
    pub fn finish<T>(self, read: Read<T>) -> Result<T, LoadError> {
        match (read, self.into_findings()) {
            (Ok(value), findings) if findings.is_empty() => Ok(value),
            (_, findings) => Err(LoadError::Invalid(findings)),
        }
    }
}

fn bytes_of(finding: &Finding) -> usize {
    let texts = [
        &finding.message,
        &finding.help,
        &finding.file,
        &finding.excerpt,
    ];
    2 * size_of::<Finding>() + texts.map(String::capacity).iter().sum::<usize>()
}

/// Names the causes that the parser's message hides or the eye cannot see.
fn syntax_help(message: &str, line: &str, marked: &str) -> &'static str {
    let stray = |c| match c {
        '\u{A0}' | '\u{2007}' | '\u{202F}' => {
            Some("the line has a no-break space: type an ordinary space in its place")
        }
        '‘'..='‟' | '«' | '»' => {
            Some("the line has typographic quotes: type straight ones (\") in their place")
        }
        '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' => {
            Some("the line has an invisible character: type the line again")
        }
        _ => None,
    };
    if let Some(help) = marked.chars().chain(line.chars()).find_map(stray) {
        help
    } else if message.contains("duplicate key") {
        "write each key once in a table; a [[header]] may be missing above this line"
    } else if message.contains("leading zero") {
        "put a number with leading zeros in quotes, such as \"00010\""
    } else {
        "text and cells go in quotes (\"1-2\"), lists in brackets with commas; \
         see that the file is whole"
    }
}
