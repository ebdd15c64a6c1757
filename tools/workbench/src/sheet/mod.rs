//! CSV, TSV and xlsx, as spreadsheets really save them, into numbered rows.
//!
//! The caller says which headings it knows. They find the header below any
//! title, and in a text file the separator: counting commas would not, since
//! lists of cells and decimal numbers are full of them.

mod guard;
pub mod names;
mod quote;
mod text;
mod value;
mod warning;
mod xlsx;

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use erec::unstable::text::{NotText, decode_text};

pub use guard::protect;
pub use value::{column_name, damage, decimal, heading, whole_number};
pub use warning::{CALCULATE, Doubt, Warning, code_page};

/// The size of a file.
pub const MAX_BYTES: u64 = 128 << 20;
/// The size of a workbook's parts, unpacked.
pub const MAX_UNPACKED_BYTES: u64 = 256 << 20;
/// The fields of all rows, up to the last in each that is not empty.
pub const MAX_FIELDS: usize = 10_000_000;
/// How many rows that are not empty are searched for the header.
const HEADER_ROWS: usize = 1000;

/// Why a file gives no rows. The caller names the file.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The system refuses.
    #[error("{0}")]
    Io(#[from] io::Error),
    /// A limit is passed.
    #[error("it has more than {0}; split it")]
    TooLarge(String),
    /// It is neither text nor a workbook.
    #[error("{0}; save it as CSV or xlsx")]
    NotText(#[from] NotText),
    /// A kind of file that is not read.
    #[error("it is {0}; save it as CSV, or as xlsx without a password")]
    OtherFormat(&'static str),
    /// A zip file that does not open as a workbook.
    #[error("it is a damaged workbook ({0}); save it again as xlsx or CSV")]
    Damaged(String),
}

/// What a spreadsheet took a field for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// Text, as is nearly everything in a text file.
    #[default]
    Text,
    /// A workbook's number, written with a decimal point and no grouping.
    Number,
    /// A workbook's date or time.
    Date,
    /// `#REF!` and the like, or a formula whose result was not saved.
    Error,
    /// A ditto mark, or text that starts with a quote that has no partner.
    StrayQuote,
}

/// One field of a row.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Field {
    /// Trimmed, and without what kept a spreadsheet from changing it: see [`protect`].
    pub text: String,
    /// What a spreadsheet took it for.
    pub kind: Kind,
}

impl Field {
    fn from_text(text: &str) -> Self {
        let text = trim(text);
        Self {
            kind: match text {
                "\"" | "〃" | "„" | "“" | "”" | "″" => Kind::StrayQuote,
                _ if value::is_error(text) => Kind::Error,
                _ => Kind::Text,
            },
            text: guard::unprotect(text),
        }
    }
}

fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200B}' | '\u{FEFF}'))
}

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

/// Whether a field's text is a heading that the caller knows. See [`heading`].
pub type Known<'a> = &'a dyn Fn(&str) -> bool;

/// Reads a file or a pipe. A text file gives one sheet, and a workbook those that are not empty.
pub fn read(path: &Path, known: Known<'_>) -> Result<Vec<Sheet>, Error> {
    parse(bytes(path)?, known)
}

/// The contents of a file or a pipe, up to [`MAX_BYTES`].
pub fn bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let file = File::open(path)?;
    if file.metadata()?.len() > MAX_BYTES {
        return Err(too_many_bytes());
    }
    bytes_from(file)
}

/// All that `source` gives, up to [`MAX_BYTES`].
pub fn bytes_from(source: impl Read) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    match source.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 {
        ..=MAX_BYTES => Ok(bytes),
        _ => Err(too_many_bytes()),
    }
}

fn too_many_bytes() -> Error {
    Error::TooLarge(format!("{} MiB", MAX_BYTES >> 20))
}

/// As [`read`]. The contents tell the format, whatever the file was called.
pub fn parse(bytes: Vec<u8>, known: Known<'_>) -> Result<Vec<Sheet>, Error> {
    let mut sheets = match bytes.as_slice() {
        [b'P', b'K', 3, 4, ..] => xlsx::sheets(&bytes)?,
        [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            return Err(Error::OtherFormat("an xls workbook, or an encrypted one"));
        }
        [b'%', b'P', b'D', b'F', ..] => return Err(Error::OtherFormat("a PDF document")),
        _ => {
            let doubt = code_page(&bytes);
            let mut sheet = text::sheet(&decode_text(bytes)?, known)?;
            (sheet.warnings).extend(doubt.map(|doubt| doubt.at(None, None)));
            vec![sheet]
        }
    };
    for sheet in &mut sheets {
        sheet.header = find_header(&sheet.rows, known).map(|(index, _)| index);
        sheet.warnings.sort_by_key(|it| (it.row, it.column));
    }
    Ok(sheets)
}

/// The header's index, and how many known headings it has.
fn find_header(rows: &[Row], known: Known<'_>) -> Option<(usize, usize)> {
    let score = |row: &Row| row.filled().filter(|(_, text)| known(text)).count();
    let scores = rows.iter().take(HEADER_ROWS).map(score).enumerate();
    let found = scores.filter(|&(_, score)| score > 0);
    found.min_by_key(|&(_, score)| std::cmp::Reverse(score))
}

/// Counts fields against [`MAX_FIELDS`].
#[derive(Default)]
struct Budget(usize);

impl Budget {
    fn spend(&mut self, fields: usize) -> Result<(), Error> {
        self.0 = self.0.saturating_add(fields);
        match self.0 {
            ..=MAX_FIELDS => Ok(()),
            _ => Err(Error::TooLarge(format!("{MAX_FIELDS} fields"))),
        }
    }

    /// Stores a field that is not empty, with empty ones before it as needed.
    fn put(&mut self, fields: &mut Vec<Field>, column: usize, field: Field) -> Result<(), Error> {
        if !field.text.is_empty() {
            self.spend((column + 1).saturating_sub(fields.len()).max(1))?;
            fields.resize(fields.len().max(column + 1), Field::default());
            fields[column] = field;
        }
        Ok(())
    }
}
