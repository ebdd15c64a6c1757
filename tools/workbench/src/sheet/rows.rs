//! Rows and sheets, whatever format they came from.

use super::{
    error::{Error, MAX_FIELDS},
    field::{Field, Kind},
    warning::Warning,
};

/// How many rows that are not empty are searched for the header.
pub(super) const HEADER_ROWS: usize = 1000;

/// A row that is not empty. A field that is merged downwards is in each of its rows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    /// As a spreadsheet shows it, counted from 1.
    pub number: u32,
    /// From column A to the last that is not empty.
    pub fields: Vec<Field>,
}

impl Row {
    /// The field in `column`, counted from 0; an empty one beyond the last.
    pub fn field(&self, column: usize) -> &Field {
        static EMPTY: Field = Field {
            text: String::new(),
            kind: Kind::Text,
        };
        self.fields.get(column).unwrap_or(&EMPTY)
    }

    /// The text of that field.
    pub fn text(&self, column: usize) -> &str {
        &self.field(column).text
    }

    /// The columns that are not empty, each with its text.
    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        let texts = self.fields.iter().map(|field| field.text.as_str());
        texts.enumerate().filter(|(_, text)| !text.is_empty())
    }
}

/// A text file, or one sheet of a workbook.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sheet {
    /// The name on its tab; a text file has none.
    pub name: Option<String>,
    /// Whether the workbook hides it.
    pub hidden: bool,
    /// Its rows, with titles and header.
    pub rows: Vec<Row>,
    /// The index in `rows` of the first row with the most known headings, if any has one.
    pub header: Option<usize>,
    /// What whoever uses its rows should tell the user, in the order of the rows.
    pub warnings: Vec<Warning>,
}

/// Whether a field's text is a heading that the caller knows. See [`heading`](super::heading).
pub type Known<'a> = &'a dyn Fn(&str) -> bool;

/// The header's index, and how many known headings it has.
pub(super) fn find_header(rows: &[Row], known: Known<'_>) -> Option<(usize, usize)> {
    let score = |row: &Row| row.filled().filter(|(_, text)| known(text)).count();
    let scores = rows.iter().take(HEADER_ROWS).map(score).enumerate();
    let found = scores.filter(|&(_, score)| score > 0);
    found.min_by_key(|&(_, score)| std::cmp::Reverse(score))
}

/// Counts fields against [`MAX_FIELDS`].
#[derive(Default)]
pub(super) struct Budget(usize);

impl Budget {
    pub(super) fn spend(&mut self, fields: usize) -> Result<(), Error> {
        self.0 = self.0.saturating_add(fields);
        match self.0 {
            ..=MAX_FIELDS => Ok(()),
            _ => Err(Error::TooLarge(format!("{MAX_FIELDS} fields"))),
        }
    }

    /// Stores a field that is not empty, with empty ones before it as needed.
    pub(super) fn put(
        &mut self,
        fields: &mut Vec<Field>,
        column: usize,
        field: Field,
    ) -> Result<(), Error> {
        if !field.text.is_empty() {
            self.spend((column + 1).saturating_sub(fields.len()).max(1))?;
            fields.resize(fields.len().max(column + 1), Field::default());
            fields[column] = field;
        }
        Ok(())
    }
}
