//! The frames of a pcap or pcapng file, one at a time.

use std::{
    io::{self, BufReader, Cursor, ErrorKind, Read},
    time::Duration,
};

use flate2::read::MultiGzDecoder;
use pcap_parser::{Block, parse_block_be, parse_block_le, parse_pcap_header};

use crate::{
    bytes::be32,
    format::{Error, Format, what_it_is},
};

/// Four times the longest packet that tcpdump and Wireshark write.
const MAX_RECORD: usize = 1 << 20;
const MAX_INTERFACES: usize = 1 << 16;
const YEAR_10000: u64 = 253_402_300_800;

const SECTION: u32 = 0x0A0D_0D0A;
const INTERFACE: u32 = 1;
const OBSOLETE_PACKET: u32 = 2;
const SIMPLE_PACKET: u32 = 3;
const ENHANCED_PACKET: u32 = 6;

pub struct Frame<'a> {
    /// `None` for a block that holds a packet in a form that is not read.
    pub link_type: Option<u16>,
    /// Its number in the section.
    pub interface: u32,
    pub time: Option<Duration>,
    pub data: &'a [u8],
    /// How many bytes the snap length cut off.
    pub missing: usize,
}

pub enum Next<'a> {
    Frame(Frame<'a>),
    End,
    CutShort,
}

#[derive(Clone, Copy)]
struct Interface {
    number: u32,
    link_type: u16,
    ticks_per_second: u128,
    offset_s: i64,
}

pub struct File<'a> {
    input: BufReader<Box<dyn Read + 'a>>,
    /// The record being read, and where it starts.
    record: Vec<u8>,
    offset: u64,
    /// Whether a gzip stream stopped before its end.
    broken_off: bool,
    big_endian: bool,
    /// For pcap: the length of a record's header, and the one interface.
    pcap: Option<(usize, Interface)>,
    interfaces: Vec<Interface>,
}

impl<'a> File<'a> {
    pub fn open(mut input: impl Read + 'a) -> Result<Self, Error> {
        let mut start = Vec::new();
        input.by_ref().take(2).read_to_end(&mut start)?;
        let is_gzip = start == [0x1F, 0x8B];
        let mut input: Box<dyn Read> = Box::new(Cursor::new(start).chain(input));
        if is_gzip {
            input = Box::new(MultiGzDecoder::new(input));
        }
        let mut file = Self {
            input: BufReader::with_capacity(64 << 10, input),
            record: Vec::new(),
            offset: 0,
            broken_off: false,
            big_endian: false,
            pcap: None,
            interfaces: Vec::new(),
        };
        // Both formats start with at least this much.
        let whole = file.fill(24)?;
        if whole && file.word(0) == SECTION && file.byte_order().is_some() {
            return Ok(file);
        }
        let Ok((_, header)) = parse_pcap_header(&file.record) else {
            return Err(Error::NotCapture(what_it_is(&file.record)));
        };
        let digits = if header.is_nanosecond_precision() {
            9
        } else {
            6
        };
        let interface = Interface {
            number: 0,
            // The upper half says whether frames end in a checksum.
            link_type: header.network.0 as u16,
            ticks_per_second: 10_u128.pow(digits),
            offset_s: 0,
        };
        file.big_endian = header.is_bigendian();
        file.pcap = Some((if header.is_modified_format() { 24 } else { 16 }, interface));
        Ok(file)
    }

    pub fn format(&self) -> Format {
        self.pcap.map_or(Format::Pcapng, |_| Format::Pcap)
    }

    pub fn next(&mut self) -> Result<Next<'_>, Error> {
        match self.pcap {
            Some((header, interface)) => self.pcap_record(header, interface),
            None => self.pcapng_packet(),
        }
    }

    fn pcap_record(&mut self, header: usize, interface: Interface) -> Result<Next<'_>, Error> {
        self.discard();
        if !self.fill(header)? {
            return Ok(self.ending());
        }
        let [seconds, fraction, len, original] = [0, 4, 8, 12].map(|at| self.word(at));
        if len as usize > MAX_RECORD {
            return Err(self.damaged("a packet claims to be over 1 MiB long"));
        }
        if !self.fill(header + len as usize)? {
            return Ok(Next::CutShort);
        }
        let ticks = u128::from(seconds) * interface.ticks_per_second + u128::from(fraction);
        Ok(interface.frame(Some(ticks), &self.record[header..], original))
    }

    fn pcapng_packet(&mut self) -> Result<Next<'_>, Error> {
        // The start of the first block was read to tell the format.
        let mut started = self.offset == 0 && self.record.len() == 24;
        loop {
            if !std::mem::take(&mut started) {
                self.discard();
            }
            if !self.fill(12)? {
                return Ok(self.ending());
            }
            let kind = self.word(0);
            if kind == SECTION {
                let order = self.byte_order();
                self.big_endian =
                    order.ok_or_else(|| self.damaged("a section has no byte order"))?;
                self.interfaces.clear();
            }
            let len = self.word(4) as usize;
            if len < self.record.len() || !len.is_multiple_of(4) {
                return Err(self.damaged("a block has an impossible length"));
            }
            let is_packet = matches!(kind, OBSOLETE_PACKET | SIMPLE_PACKET | ENHANCED_PACKET);
            if len > MAX_RECORD && (is_packet || kind == INTERFACE) {
                return Err(self.damaged("a block claims to be over 1 MiB long"));
            }
            if !self.fill_keeping_end(len)? {
                return Ok(Next::CutShort);
            }
            if self.word(self.record.len() - 4) as usize != len {
                return Err(self.damaged("a block's two lengths differ"));
            }
            if is_packet {
                return self.packet(kind);
            } else if kind == INTERFACE {
                self.add_interface()?;
            }
        }
    }

    fn block(&self) -> Option<Block<'_>> {
        let parse = if self.big_endian {
            parse_block_be
        } else {
            parse_block_le
        };
        parse(&self.record).ok().map(|(_, block)| block)
    }

    fn add_interface(&mut self) -> Result<(), Error> {
        let Some(Block::InterfaceDescription(block)) = self.block() else {
            return Err(self.damaged("an interface's description is malformed"));
        };
        let base: u128 = if block.if_tsresol & 0x80 == 0 { 10 } else { 2 };
        let interface = Interface {
            number: self.interfaces.len() as u32,
            link_type: block.linktype.0 as u16,
            ticks_per_second: base.saturating_pow((block.if_tsresol & 0x7F).into()),
            // The parser takes this option as little-endian in any section.
            offset_s: match self.big_endian {
                true => block.if_tsoffset.swap_bytes(),
                false => block.if_tsoffset,
            },
        };
        if self.interfaces.len() == MAX_INTERFACES {
            return Err(self.damaged("a section has over 65536 interfaces"));
        }
        self.interfaces.push(interface);
        Ok(())
    }

    fn packet(&self, kind: u32) -> Result<Next<'_>, Error> {
        let (index, ticks, data, len, original) = match self.block() {
            _ if kind == OBSOLETE_PACKET => {
                return Ok(Next::Frame(Frame {
                    link_type: None,
                    interface: 0,
                    time: None,
                    data: &[],
                    missing: 0,
                }));
            }
            Some(Block::EnhancedPacket(it)) => {
                let ticks = u128::from(it.ts_high) << 32 | u128::from(it.ts_low);
                (it.if_id, Some(ticks), it.data, it.caplen, it.origlen)
            }
            Some(Block::SimplePacket(it)) => (0, None, it.data, it.origlen, it.origlen),
            _ => return Err(self.damaged("a packet's block is malformed")),
        };
        let Some(interface) = self.interfaces.get(index as usize) else {
            return Err(self.damaged("a packet names an interface that is not described"));
        };
        Ok(interface.frame(ticks, data.get(..len as usize).unwrap_or(data), original))
    }

    /// Reads until the record has `len` bytes. `false` if the input ends first.
    fn fill(&mut self, len: usize) -> io::Result<bool> {
        let wanted = len.saturating_sub(self.record.len()) as u64;
        match self
            .input
            .by_ref()
            .take(wanted)
            .read_to_end(&mut self.record)
        {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => self.broken_off = true,
            other => _ = other?,
        }
        Ok(self.record.len() >= len)
    }

    /// As `fill`, but of a very long record only the end is kept.
    fn fill_keeping_end(&mut self, mut len: usize) -> io::Result<bool> {
        while len > MAX_RECORD {
            if !self.fill(MAX_RECORD)? {
                return Ok(false);
            }
            len -= MAX_RECORD;
            self.discard();
        }
        self.fill(len)
    }

    fn discard(&mut self) {
        self.offset += self.record.len() as u64;
        self.record.clear();
    }

    fn ending(&self) -> Next<'static> {
        match self.record.is_empty() && !self.broken_off {
            true => Next::End,
            false => Next::CutShort,
        }
    }

    /// Whether the section whose header is being read is big-endian.
    fn byte_order(&self) -> Option<bool> {
        match be32(&self.record, 8)? {
            0x1A2B_3C4D => Some(true),
            0x4D3C_2B1A => Some(false),
            _ => None,
        }
    }

    fn word(&self, at: usize) -> u32 {
        let word = be32(&self.record, at).unwrap_or_default();
        if self.big_endian {
            word
        } else {
            word.swap_bytes()
        }
    }

    fn damaged(&self, what: &'static str) -> Error {
        let offset = self.offset;
        Error::Damaged { offset, what }
    }
}

impl Interface {
    fn frame<'a>(&self, ticks: Option<u128>, data: &'a [u8], original: u32) -> Next<'a> {
        Next::Frame(Frame {
            link_type: Some(self.link_type),
            interface: self.number,
            time: ticks.and_then(|ticks| self.time(ticks)),
            data,
            missing: (original as usize).saturating_sub(data.len()),
        })
    }

    fn time(&self, ticks: u128) -> Option<Duration> {
        let seconds = u64::try_from(ticks / self.ticks_per_second).ok()?;
        let seconds = seconds.checked_add_signed(self.offset_s)?;
        let nanos = ticks % self.ticks_per_second * 1_000_000_000 / self.ticks_per_second;
        (seconds < YEAR_10000).then(|| Duration::new(seconds, nanos as u32))
    }
}
