//! Drives the layers, a packet at a time.

use std::io::Read;

use crate::{
    event::{Event, Sink},
    file::{File, Next},
    format::{Error, Format},
    link::Stack,
    skip::Skipped,
};

/// The events of a capture, in the order in which they were sent. After an error it yields nothing more.
///
/// No input makes it panic, or hold more than its fixed limits allow.
pub struct Reader<'a> {
    file: File<'a>,
    stack: Stack,
    sink: Sink,
    ended: bool,
    cut_short: bool,
    /// Kept until the events before it have been taken.
    failure: Option<Error>,
}

impl<'a> Reader<'a> {
    /// Reads the start of a pcap or pcapng file, which may be compressed with gzip.
    ///
    /// # Errors
    /// It is no such file, or cannot be read.
    pub fn new(input: impl Read + 'a) -> Result<Self, Error> {
        Ok(Self {
            file: File::open(input)?,
            stack: Stack::default(),
            sink: Sink::default(),
            ended: false,
            cut_short: false,
            failure: None,
        })
    }

    /// The file's format.
    pub fn format(&self) -> Format {
        self.file.format()
    }

    /// How many packets have been read.
    pub fn packets(&self) -> u64 {
        self.sink.place.packet
    }

    /// Whether the file ended in the middle of a packet.
    pub fn cut_short(&self) -> bool {
        self.cut_short
    }

    /// What has been passed over. It is complete once the events have ended.
    pub fn skipped(&self) -> &Skipped {
        &self.sink.skipped
    }

    pub(crate) fn skipped_mut(&mut self) -> &mut Skipped {
        &mut self.sink.skipped
    }

    fn advance(&mut self) {
        match self.file.next() {
            Ok(Next::Frame(frame)) => {
                self.sink.place.packet += 1;
                self.sink.place.time = frame.time;
                return self.stack.frame(&frame, &mut self.sink);
            }
            Ok(Next::End) => {}
            Ok(Next::CutShort) => self.cut_short = true,
            Err(error) => self.failure = Some(error),
        }
        self.ended = true;
        self.stack.finish(&mut self.sink);
    }
}

impl Iterator for Reader<'_> {
    type Item = Result<Event, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.sink.events.is_empty() && !self.ended {
            self.advance();
        }
        let event = self.sink.events.pop_front().map(Ok);
        event.or_else(|| self.failure.take().map(Err))
    }
}
