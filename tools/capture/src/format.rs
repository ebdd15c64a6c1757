//! What kind of file a capture is, or why it is none.

use std::{fmt, io};

/// Why a capture cannot be read, or read further.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// It is something else.
    #[error("not a pcap or pcapng file: {0}")]
    NotCapture(&'static str),
    /// Its framing is broken, so that nothing behind this place can be found.
    #[error("damaged at byte {offset}: {what}")]
    Damaged {
        /// Where the record starts, after any decompression.
        offset: u64,
        /// What is wrong with it.
        what: &'static str,
    },
    /// Reading or decompressing failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// The two file formats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// That of tcpdump.
    Pcap,
    /// That of Wireshark.
    Pcapng,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Pcap => "pcap",
            Self::Pcapng => "pcapng",
        })
    }
}

/// For a file that starts with these bytes and is no capture.
pub fn what_it_is(start: &[u8]) -> &'static str {
    match start {
        [] => "it is empty",
        [0x28, 0xB5, 0x2F, 0xFD, ..] => "it is compressed with zstd; pipe it through zstdcat",
        [0xFD, b'7', b'z', b'X', ..] => "it is compressed with xz; pipe it through xzcat",
        [b'B', b'Z', b'h', ..] => "it is compressed with bzip2; pipe it through bzcat",
        [0x04, 0x22, 0x4D, 0x18, ..] => "it is compressed with lz4; pipe it through lz4cat",
        [0x1F, 0x8B, ..] => "it is compressed twice; pipe it through zcat",
        [b'P', b'K', 3, 4, ..] => "it is a zip archive; unpack it",
        [0xD4 | 0x4D | 0xA1 | 0x0A, 0xC3 | 0x3C | 0xB2 | 0x0D, ..] if start.len() < 24 => {
            "it ends inside its header"
        }
        [0x0D, 0x0A, 0x0D, 0x0D, ..] | [0x0A, 0x0D, 0x0A, ..] | [0xFF, 0xFE, ..] => {
            "it was saved as text; copy it again in binary mode"
        }
        _ if start
            .iter()
            .all(|c| c.is_ascii_graphic() || c.is_ascii_whitespace()) =>
        {
            "it is text; text2pcap converts a hex dump"
        }
        _ => "editcap converts most other formats",
    }
}
