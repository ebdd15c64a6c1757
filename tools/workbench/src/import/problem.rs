//! What is wrong or doubtful in the input, and where.

use std::{fmt, rc::Rc};

use erec::{
    Severity,
    unstable::text::{printable, quoted},
};

use crate::sheet::column_name;

/// How many errors, and how many warnings, are listed. The rest are counted.
const LISTED: usize = 10_000;

/// A place in the input. Places sort as they stand there.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Spot {
    Line(usize),
    Row {
        /// Its position in the workbook, and its name.
        sheet: Option<(usize, Rc<str>)>,
        row: u32,
        column: Option<usize>,
    },
    #[default]
    Whole,
}

impl Spot {
    pub fn in_column(&self, index: impl Into<Option<usize>>) -> Self {
        let mut spot = self.clone();
        if let Self::Row { column, .. } = &mut spot {
            *column = index.into();
        }
        spot
    }
}

impl fmt::Display for Spot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole => Ok(()),
            Self::Line(line) => write!(f, "line {line}"),
            Self::Row { sheet, row, column } => {
                if let Some((_, name)) = sheet {
                    write!(f, "sheet {}, ", quoted(name))?;
                }
                write!(f, "row {row}")?;
                column.map_or(Ok(()), |column| {
                    write!(f, ", column {}", column_name(column))
                })
            }
        }
    }
}

/// One thing that is wrong or doubtful. Its text is safe to print.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// An error keeps the import from writing anything.
    pub severity: Severity,
    /// Such as `row 5, column C`; empty if the input as a whole is meant.
    pub place: String,
    /// What it is, and how to mend it.
    pub message: String,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let colon = if self.place.is_empty() { "" } else { ": " };
        write!(f, "{}{colon}{}", self.place, self.message)
    }
}

/// Proof that an error has been logged.
#[derive(Clone, Copy, Debug)]
pub(super) struct Logged(());

pub(super) type Read<T> = Result<T, Logged>;

#[derive(Default)]
pub(super) struct Log {
    problems: Vec<(Spot, Severity, String)>,
    errors: usize,
    warnings: usize,
    /// Whether a row that declares something was in error, so that its uses prove nothing.
    pub lost_declaration: bool,
}

impl Log {
    pub fn error(&mut self, spot: &Spot, message: impl Into<String>) -> Logged {
        self.errors += 1;
        if self.errors <= LISTED {
            (self.problems).push((spot.clone(), Severity::Error, message.into()));
        }
        Logged(())
    }

    pub fn warn(&mut self, spot: &Spot, message: impl Into<String>) {
        self.warnings += 1;
        if self.warnings <= LISTED {
            (self.problems).push((spot.clone(), Severity::Warning, message.into()));
        }
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    pub fn finish(mut self) -> Vec<Problem> {
        for (count, severity) in [
            (self.errors, Severity::Error),
            (self.warnings, Severity::Warning),
        ] {
            if count > LISTED {
                let message = format!("{} more are not listed", count - LISTED);
                self.problems.push((Spot::Whole, severity, message));
            }
        }
        self.problems.sort_by(|a, b| a.0.cmp(&b.0));
        let problem = |(spot, severity, message): (Spot, _, String)| Problem {
            severity,
            place: spot.to_string(),
            message: printable(&message),
        };
        self.problems.into_iter().map(problem).collect()
    }
}
