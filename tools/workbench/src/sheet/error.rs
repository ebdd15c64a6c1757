//! The limits of a file, and why one gives no rows.

use std::io;

use erec::unstable::text::NotText;

/// The size of a file.
pub const MAX_BYTES: u64 = 128 << 20;

/// The size of a workbook's parts, unpacked.
pub const MAX_UNPACKED_BYTES: u64 = 256 << 20;

/// The fields of all rows, up to the last in each that is not empty.
pub const MAX_FIELDS: usize = 10_000_000;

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
