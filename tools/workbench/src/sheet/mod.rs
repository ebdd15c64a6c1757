//! CSV, TSV and xlsx, as spreadsheets really save them, into numbered rows.
//!
//! The caller says which headings it knows. They find the header below any
//! title, and in a text file the separator: counting commas would not, since
//! lists of cells and decimal numbers are full of them.

mod error;
mod field;
mod guard;
pub mod names;
mod quote;
mod rows;
mod text;
mod value;
mod warning;
mod xlsx;

use std::{fs::File, io::Read, path::Path};

use erec::unstable::text::decode_text;

pub use error::{Error, MAX_BYTES, MAX_FIELDS, MAX_UNPACKED_BYTES};
pub use field::{Field, Kind, damage};
pub use guard::protect;
use rows::{Budget, HEADER_ROWS, find_header};
pub use rows::{Known, Row, Sheet};
pub use value::{column_name, decimal, heading, whole_number};
pub use warning::{CALCULATE, Doubt, Warning, code_page};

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
