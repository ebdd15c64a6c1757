//! How a command ends, and the exit status of each ending.

use std::{fmt::Display, io, path::Path, process::ExitCode};

use erec::{LoadError, unstable::text::printable};

use crate::{findings, output};

pub type Result<T> = std::result::Result<T, Error>;

/// The command did its job.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Answer {
    /// Exit 0: done, or accepted.
    Yes,
    /// Exit 1: refused, faulty or different.
    No,
}

impl From<bool> for Answer {
    fn from(yes: bool) -> Self {
        if yes { Self::Yes } else { Self::No }
    }
}

impl From<Answer> for ExitCode {
    fn from(answer: Answer) -> Self {
        Self::from(u8::from(answer == Answer::No))
    }
}

/// Exit 2: the command could not do its job.
pub enum Error {
    /// The arguments do not parse.
    Usage(clap::Error),
    /// A file is unreadable or has errors.
    Load(LoadError),
    /// Anything else, on one line.
    Other(String),
}

impl Error {
    pub fn new(message: impl Display) -> Self {
        Self::Other(message.to_string())
    }

    /// "cannot `verb` `path`", and the system's reason.
    pub fn file(verb: &str, path: &Path, cause: &io::Error) -> Self {
        Self::Other(format!("cannot {verb} {}: {cause}", path.display()))
    }

    /// Tells standard error, if that can be written.
    pub fn report(self) -> ExitCode {
        match self {
            Self::Usage(usage) => _ = usage.print(),
            Self::Load(error) => findings::to_stderr(error.findings()),
            Self::Other(message) => output::diagnose(format!("error: {}", printable(&message))),
        }
        ExitCode::from(2)
    }
}

impl From<LoadError> for Error {
    fn from(error: LoadError) -> Self {
        Self::Load(error)
    }
}
