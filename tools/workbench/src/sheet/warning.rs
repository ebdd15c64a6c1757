//! Where what is read may differ from what the sheet's author sees or means.

use std::fmt;

use erec::unstable::text::quoted;

use super::column_name;

/// One doubt about a sheet. It prints with its row and column; the caller names file and sheet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    /// The first row that it concerns, counted from 1; none if it concerns the whole sheet.
    pub row: Option<u32>,
    /// Counted from 0; none if it concerns whole rows.
    pub column: Option<usize>,
    /// What is doubtful.
    pub doubt: Doubt,
}

/// What is doubtful. It prints as a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// The text is neither UTF-8 nor UTF-16.
    CodePage,
    /// A quote is taken as text, since it would swallow other fields or rows.
    StrayQuote,
    /// A field in quotes has a line that could be a row.
    RowInQuotes,
    /// The workbook hides the sheet.
    HiddenSheet,
    /// The sheet hides the column.
    HiddenColumn,
    /// Rows that follow each other are hidden, struck through, or both.
    Rows {
        /// The number of the last, if there are several.
        last: Option<u32>,
        /// Whether they are hidden.
        hidden: bool,
        /// Whether all of their fields are struck through.
        struck: bool,
    },
    /// All or part of a field is struck through.
    StruckText,
    /// A conditional format can strike through the fields of this range.
    StruckByRule(String),
    /// Numbers in the column have this format, which shows something else than their value.
    Format(String),
    /// This many formulas have no result. Each is a field of [`Kind::Error`](super::Kind::Error).
    Uncalculated(usize),
}

impl Doubt {
    pub(super) fn at(self, row: impl Into<Option<u32>>, column: Option<usize>) -> Warning {
        Warning {
            row: row.into(),
            column,
            doubt: self,
        }
    }
}

/// The doubt about a text file's encoding, if there is one.
pub fn code_page(bytes: &[u8]) -> Option<Doubt> {
    // UTF-16 has NUL bytes.
    (!bytes.contains(&0) && str::from_utf8(bytes).is_err()).then_some(Doubt::CodePage)
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.row, self.column.map(column_name)) {
            (Some(row), Some(column)) => write!(f, "row {row}, column {column}: ")?,
            (Some(row), None) => write!(f, "row {row}: ")?,
            (None, _) => {}
        }
        self.doubt.fmt(f)
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const READ: &str = "read all the same; delete what no longer applies";
        match self {
            Self::CodePage => f.write_str(
                "it is not UTF-8, and is read as Windows-1252; if names come out wrong, save it \
                 as UTF-8",
            ),
            Self::StrayQuote => f.write_str("a quote stands alone, and is read as text"),
            Self::RowInQuotes => f.write_str(
                "the text in quotes has a line that looks like a row, and is read as one field; \
                 if it is a row, remove the quotes",
            ),
            Self::HiddenSheet => f.write_str("the sheet is hidden, and is read all the same"),
            Self::HiddenColumn => f.write_str("the column is hidden, and is read all the same"),
            Self::Rows {
                last,
                hidden,
                struck,
            } => {
                let how = match (hidden, struck) {
                    (true, true) => "hidden and struck through",
                    (true, false) => "hidden",
                    _ => "struck through",
                };
                match last {
                    None => write!(f, "the row is {how}, and is {READ}"),
                    Some(last) => write!(f, "the rows up to {last} are {how}, and are {READ}"),
                }
            }
            Self::StruckText => write!(f, "text is struck through, and is {READ}"),
            Self::StruckByRule(range) => write!(
                f,
                "a conditional format may strike through text in {}, which is {READ}",
                quoted(range)
            ),
            Self::Format(code) => write!(
                f,
                "the format {} cannot be followed, so the column's numbers that have it are read \
                 as they are stored, not as they are shown",
                quoted(code)
            ),
            Self::Uncalculated(1) => write!(f, "a formula was never calculated; {CALCULATE}"),
            Self::Uncalculated(count) => write!(
                f,
                "{count} formulas, of which this is the first, were never calculated; {CALCULATE}"
            ),
        }
    }
}

/// How to give formulas their results.
pub const CALCULATE: &str = "open the workbook in a spreadsheet, recalculate it and save it";
