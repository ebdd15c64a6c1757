//! Standard output and standard error, neither of which can cause a panic.

use std::{
    env,
    fmt::{self, Display},
    io::{self, BufWriter, ErrorKind, IsTerminal, Stdout, Write},
    path::Path,
};

use erec::unstable::text::printable;
use serde::Serialize;

/// Buffered standard output. Writing to it never fails: the first error is kept
/// for [`finish`](Self::finish), and later text is dropped. So a command whose
/// reader has gone still exits with its answer. One that could go on for long
/// asks [`is_open`](Self::is_open).
pub struct Output {
    stdout: BufWriter<Stdout>,
    failure: Option<io::Error>,
}

impl Output {
    pub fn new() -> Self {
        Self {
            stdout: BufWriter::with_capacity(64 << 10, io::stdout()),
            failure: None,
        }
    }

    /// What `write!` and `writeln!` call.
    pub fn write_fmt(&mut self, text: fmt::Arguments<'_>) {
        self.attempt(|stdout| stdout.write_fmt(text));
    }

    /// A label and its value in two columns. The value may be a user's text.
    pub fn row(&mut self, label: &str, value: impl Display) {
        writeln!(self, "{label:<12} {}", printable(&value.to_string()));
    }

    /// `value` on one line.
    pub fn json(&mut self, value: &impl Serialize) {
        self.attempt(|stdout| {
            serde_json::to_writer(&mut *stdout, value)?;
            stdout.write_all(b"\n")
        });
    }

    /// Sends what is buffered. Call it before waiting for anything.
    pub fn flush(&mut self) {
        self.attempt(Write::flush);
    }

    /// Whether all writing has succeeded so far.
    pub fn is_open(&self) -> bool {
        self.failure.is_none()
    }

    /// Takes the result of writing to standard output by another route.
    pub fn note_result(&mut self, result: io::Result<()>) {
        self.attempt(|_| result);
    }

    /// Flushes. A closed pipe is no error: its reader has seen enough.
    pub fn finish(mut self) -> io::Result<()> {
        self.flush();
        let failure = self.failure.filter(|it| it.kind() != ErrorKind::BrokenPipe);
        failure.map_or(Ok(()), Err)
    }

    fn attempt(&mut self, write: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>) {
        if self.is_open() {
            self.failure = write(&mut self.stdout).err();
        }
    }
}

/// For writers such as `csv`.
impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|stdout| stdout.write_all(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Output::flush(self);
        Ok(())
    }
}

/// The path that `--out` names, unless it means standard output.
pub fn named(out: Option<&Path>) -> Option<&Path> {
    out.filter(|&path| path != Path::new("-"))
}

/// A line on standard error. If that fails, there is nowhere left to say so.
pub fn diagnose(text: impl Display) {
    _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

/// Whether `stream` is a terminal whose user has not turned colour off.
pub fn has_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// "1 cell", "2 cells".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The items with `separator` between them, or "none".
pub fn list(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    if items.is_empty() {
        "none".into()
    } else {
        items.join(separator)
    }
}
