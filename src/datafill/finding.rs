//! What is wrong with a user's file, and where.

use std::{fmt, ops::Range};

use super::printable;

/// Whether a finding refuses the datafill.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The datafill is refused.
    Error,
    /// The datafill loads.
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Error => "error",
            Self::Warning => "warning",
        })
    }
}

/// One thing that is wrong or doubtful in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// Whether it refuses the datafill.
    pub severity: Severity,
    /// A stable name for this kind of finding, such as `unknown-key`.
    pub code: &'static str,
    /// What is wrong.
    pub message: String,
    /// How to mend it.
    pub help: String,
    /// The file or folder, as the user would name it.
    pub file: String,
    /// The line, counted from 1; 0 if the file or folder as a whole is meant.
    pub line: u32,
    /// The text of that line; a very long one is cut to the part around the mark.
    pub excerpt: String,
    /// The bytes of `excerpt` that are meant.
    pub mark: Range<usize>,
}

impl Finding {
    /// A finding about a file or folder as a whole.
    #[doc(hidden)]
    pub fn of_file(
        file: &str,
        severity: Severity,
        code: &'static str,
        message: &str,
        help: &str,
    ) -> Self {
        Self {
            severity,
            code,
            message: printable(message),
            help: printable(help),
            file: printable(file),
            line: 0,
            excerpt: String::new(),
            mark: 0..0,
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        if self.line != 0 {
            write!(f, ":{}", self.line)?;
        }
        let Self {
            severity,
            code,
            message,
            help,
            ..
        } = self;
        write!(f, ": {severity}[{code}]: {message}; {help}")
    }
}

/// Why a datafill could not be loaded.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// A file or folder is missing, unreadable, not a regular file or past a limit.
    #[error("{0}")]
    Unreadable(Box<Finding>),
    /// The text has errors. Holds the warnings too, all in file and line order.
    #[error("{}", lines(.0))]
    Invalid(Vec<Finding>),
}

impl LoadError {
    /// Everything that was found.
    pub fn findings(&self) -> &[Finding] {
        match self {
            Self::Unreadable(finding) => std::slice::from_ref(finding),
            Self::Invalid(findings) => findings,
        }
    }
}

fn lines(findings: &[Finding]) -> String {
    let lines: Vec<_> = findings.iter().map(Finding::to_string).collect();
    lines.join("\n")
}
