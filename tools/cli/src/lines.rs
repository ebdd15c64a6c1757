//! The lines of a file or pipe as they arrive, in bounded memory.

use std::{
    fs::File,
    io::{self, ErrorKind, Read},
    mem,
    path::Path,
};

use encoding_rs::{Decoder, UTF_8, UTF_16BE, UTF_16LE};

/// How much of a line is kept.
pub const MAX_LINE_BYTES: usize = 4096;
const CHUNK_BYTES: usize = 64 << 10;

/// One line, without its ending.
pub struct Line {
    /// Counted from 1.
    pub number: u64,
    pub text: String,
    /// Whether it went on past [`MAX_LINE_BYTES`].
    pub cut: bool,
}

/// Reads UTF-8 or UTF-16, with or without a byte order mark, whose lines end in
/// LF, CRLF or CR. Other bytes become U+FFFD, and so spoil only their own line.
pub struct Lines {
    source: Box<dyn Read>,
    decoder: Option<Decoder>,
    ended: bool,
    splitter: Splitter,
}

impl Lines {
    /// `-` is standard input.
    pub fn open(path: &Path) -> io::Result<Self> {
        let source: Box<dyn Read> = if path == Path::new("-") {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(path)?)
        };
        Ok(Self {
            source,
            decoder: None,
            ended: false,
            splitter: Splitter::default(),
        })
    }

    /// Waits for input, and returns the lines that it completes. `None` at the end.
    pub fn read(&mut self) -> io::Result<Option<Vec<Line>>> {
        if self.ended {
            return Ok(None);
        }
        let bytes = self.chunk(if self.decoder.is_none() { 4 } else { 1 })?;
        let decoder = match &mut self.decoder {
            Some(decoder) => decoder,
            unknown => unknown.insert(decoder_for(&bytes)?),
        };
        let room = decoder.max_utf8_buffer_length(bytes.len());
        let mut text = String::with_capacity(room.unwrap_or_default());
        // With that much room it takes all the bytes.
        _ = decoder.decode_to_string(&bytes, &mut text, self.ended);
        text.chars().for_each(|c| self.splitter.push(c));
        if self.ended && !self.splitter.text.is_empty() {
            self.splitter.push('\n');
        }
        Ok(Some(mem::take(&mut self.splitter.complete)))
    }

    /// At least `least` bytes, unless the input or a line ends first.
    fn chunk(&mut self, least: usize) -> io::Result<Vec<u8>> {
        let (mut bytes, mut len) = (vec![0; CHUNK_BYTES], 0);
        while len < least && !self.ended && !(len > 1 && bytes[len - 1] == b'\n') {
            match self.source.read(&mut bytes[len..]) {
                Ok(0) => self.ended = true,
                Ok(more) => len += more,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        bytes.truncate(len);
        Ok(bytes)
    }
}

/// Without a byte order mark, UTF-16 shows in the zero half of an ASCII character.
fn decoder_for(start: &[u8]) -> io::Result<Decoder> {
    let encoding = match start {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err(io::Error::other("it is in UTF-32; save it as UTF-8"));
        }
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ => UTF_8,
    };
    // This decoder obeys a byte order mark, and drops it.
    Ok(encoding.new_decoder())
}

#[derive(Default)]
struct Splitter {
    complete: Vec<Line>,
    text: String,
    count: u64,
    after_cr: bool,
    /// In the rest of a line that has been handed out as cut.
    skipping: bool,
}

impl Splitter {
    fn push(&mut self, c: char) {
        let after_cr = mem::replace(&mut self.after_cr, c == '\r');
        match c {
            '\n' if after_cr => {}
            '\n' | '\r' if self.skipping => self.skipping = false,
            '\n' | '\r' => self.end_line(false),
            _ if self.skipping => {}
            // Byte order marks and Ctrl-Z, also where files were joined.
            '\u{FEFF}' | '\x1A' => {}
            _ if self.text.len() + c.len_utf8() > MAX_LINE_BYTES => self.end_line(true),
            _ => self.text.push(c),
        }
    }

    fn end_line(&mut self, cut: bool) {
        self.count += 1;
        self.skipping = cut;
        self.complete.push(Line {
            number: self.count,
            text: mem::take(&mut self.text),
            cut,
        });
    }
}
