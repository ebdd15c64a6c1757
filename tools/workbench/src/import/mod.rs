//! Datafill from a sheet in the layout of O-3151 table 2, or from OsmoMSC's configuration.
//!
//! Either is first read into `Entry`s: tables that remember where they came
//! from. What the input lacks is then declared, and the register's own reader
//! has the last word, so that whatever comes out loads.

mod calls;
pub(crate) mod columns;
mod declare;
mod entry;
mod fields;
mod header;
mod headings;
mod options;
mod osmo;
mod problem;
mod reference;
mod rows;
mod verify;

use erec::unstable::text::decode_text;

use crate::{sheet, write::Document};
use entry::Entry;
pub use headings::Headings;
pub use options::Options;
pub use problem::Problem;
use problem::{Log, Spot};

/// A datafill that loads.
#[derive(Debug)]
pub struct Imported {
    /// Its tables.
    pub document: Document,
    /// What was mended, made up or left out.
    pub warnings: Vec<Problem>,
}

/// Why there is no datafill.
#[derive(Debug)]
pub enum Error {
    /// The file gives no rows.
    Unreadable(sheet::Error),
    /// All the errors, with the warnings, in the order of the input.
    Invalid(Vec<Problem>),
}

/// Imports the contents of a file, which tell its format.
pub fn import(bytes: Vec<u8>, options: &Options) -> Result<Imported, Error> {
    let mut log = Log::default();
    let mut entries = match decode_text(bytes.clone()) {
        Ok(text) if osmo::is_configuration(&text) => {
            if let Some(doubt) = sheet::code_page(&bytes) {
                log.warn(&Spot::Whole, doubt.to_string());
            }
            osmo::read(&text, options, &mut log)
        }
        _ => {
            let known = |text: &str| header::is_known(text, &options.headings);
            let sheets = sheet::parse(bytes, &known).map_err(Error::Unreadable)?;
            rows::read(&sheets, options, &mut log)
        }
    };
    if !entries.is_empty() || !log.has_errors() {
        declare::what_is_missing(&mut entries, options, &mut log);
        verify::with_the_reader(&entries, &mut log);
    }
    if log.has_errors() {
        return Err(Error::Invalid(log.finish()));
    }
    let mut document = Document::new("Written by `erec import`.");
    (document.tables).extend(entries.into_iter().map(|entry| entry.table));
    Ok(Imported {
        document,
        warnings: log.finish(),
    })
}
