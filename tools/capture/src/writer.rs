//! Writes A-interface traffic as a pcap file: Ethernet, IPv4, SCTP, M3UA, SCCP, BSSAP.

use std::{
    io::{self, ErrorKind, Write},
    time::Duration,
};

use erec::{CellId, wire::Bssap};
use etherparse::{IpNumber, PacketBuilder};

const M3UA_PORT: u16 = 2905;
const BSSAP_SUBSYSTEM: u8 = 254;
/// The user data that a connection request and a DT1 hold (Q.713 §4.2, §4.7).
const REQUEST_DATA: usize = 128;
const DT1_DATA: usize = 255;
/// Local references have 24 bits, and all ones is reserved. Each side uses one half.
const REFERENCES: u32 = 0x7F_FFFE;
/// With the cause "call control" (TS 48.008 §3.2.1.21).
const CLEAR_COMMAND: [u8; 6] = [0, 4, 0x20, 0x04, 1, 0x09];
const CLEAR_COMPLETE: [u8; 3] = [0, 1, 0x21];

/// The traffic between one BSC and one MSC. Times count from the Unix epoch.
///
/// Every method fails if `W` does, or if a message is too long for BSSAP.
pub struct Writer<W> {
    out: W,
    /// The DATA chunks that each [`Side`] has sent.
    sent: [u32; 2],
    opened: u32,
}

/// An open SCCP connection: one mobile's dialogue with the MSC.
#[derive(Debug)]
pub struct Connection(u32);

#[derive(Clone, Copy)]
enum Side {
    Bsc,
    Msc,
}

impl<W: Write> Writer<W> {
    /// Writes the file's header. Give it a buffered `out`.
    pub fn new(mut out: W) -> io::Result<Self> {
        // Microseconds, version 2.4, UTC, the snap length, Ethernet.
        let header: [u32; 6] = [0xA1B2_C3D4, 4 << 16 | 2, 0, 0, 65535, 1];
        out.write_all(header.map(u32::to_le_bytes).as_flattened())?;
        Ok(Self {
            out,
            sent: [0; 2],
            opened: 0,
        })
    }

    /// A whole call: a set-up from `cell`, any CONNECT or TERMINATION, and the release.
    pub fn call(
        &mut self,
        at: Duration,
        cell: CellId,
        setup: &[u8],
        answer: Option<&[u8]>,
    ) -> io::Result<()> {
        let connection = self.open(at, cell, setup)?;
        if let Some(answer) = answer {
            self.down(at, &connection, answer)?;
        }
        self.close(at, connection)
    }

    /// Opens a connection with COMPLETE LAYER 3 INFORMATION, which the MSC confirms.
    pub fn open(&mut self, at: Duration, cell: CellId, layer3: &[u8]) -> io::Result<Connection> {
        let bssap = bssap(Some(cell), layer3)?;
        let connection = Connection(self.opened + 1);
        self.opened = (self.opened + 1) % REFERENCES;
        let [bsc, msc] = [Side::Bsc, Side::Msc].map(|side| connection.reference(side));

        // Q.713 §4.2: class 2, two pointers, the called address, the optional part.
        let mut request = [&[0x01][..], &bsc, &[2, 2, 6], &Side::Msc.address()].concat();
        request.push(0x04);
        request.extend(Side::Bsc.address());
        let fits = bssap.len() <= REQUEST_DATA;
        if fits {
            request.extend([0x0F, bssap.len() as u8]);
            request.extend(&bssap);
        }
        request.push(0);
        self.send(at, Side::Bsc, &request)?;
        self.send(at, Side::Msc, &[&[0x02][..], &bsc, &msc, &[2, 0]].concat())?;
        if !fits {
            self.data(at, Side::Bsc, &connection, &bssap)?;
        }
        Ok(connection)
    }

    /// DTAP from the mobile.
    pub fn up(&mut self, at: Duration, connection: &Connection, layer3: &[u8]) -> io::Result<()> {
        self.data(at, Side::Bsc, connection, &bssap(None, layer3)?)
    }

    /// DTAP to the mobile.
    pub fn down(&mut self, at: Duration, connection: &Connection, layer3: &[u8]) -> io::Result<()> {
        self.data(at, Side::Msc, connection, &bssap(None, layer3)?)
    }

    /// The MSC clears the radio channel and releases the connection.
    pub fn close(&mut self, at: Duration, connection: Connection) -> io::Result<()> {
        self.data(at, Side::Msc, &connection, &CLEAR_COMMAND)?;
        self.data(at, Side::Bsc, &connection, &CLEAR_COMPLETE)?;
        let [bsc, msc] = [Side::Bsc, Side::Msc].map(|side| connection.reference(side));
        self.send(at, Side::Msc, &[&[0x04][..], &bsc, &msc, &[0, 0]].concat())?;
        self.send(at, Side::Bsc, &[&[0x05][..], &msc, &bsc].concat())
    }

    /// Flushes, and gives the output back.
    pub fn finish(mut self) -> io::Result<W> {
        self.out.flush()?;
        Ok(self.out)
    }

    /// DT1 (Q.713 §4.7), in segments if need be.
    fn data(
        &mut self,
        at: Duration,
        from: Side,
        connection: &Connection,
        bssap: &[u8],
    ) -> io::Result<()> {
        let to = connection.reference(from.peer());
        let mut segments = bssap.chunks(DT1_DATA).peekable();
        while let Some(segment) = segments.next() {
            let header = [segments.peek().is_some().into(), 1, segment.len() as u8];
            self.send(at, from, &[&[0x06][..], &to, &header, segment].concat())?;
        }
        Ok(())
    }

    fn send(&mut self, at: Duration, from: Side, sccp: &[u8]) -> io::Result<()> {
        let seconds = u32::try_from(at.as_secs()).map_err(|_| {
            io::Error::new(ErrorKind::InvalidInput, "pcap holds no time after 2106")
        })?;
        let sent = &mut self.sent[from as usize];
        let sctp = sctp(from, *sent, &m3ua(from, sccp));
        *sent = sent.wrapping_add(1);

        let (to, mut frame) = (from.peer(), Vec::with_capacity(sctp.len() + 34));
        PacketBuilder::ethernet2(from.mac(), to.mac())
            .ipv4(from.ip(), to.ip(), 64)
            .write(&mut frame, IpNumber::SCTP, &sctp)
            .map_err(io::Error::other)?;
        let len = frame.len() as u32;
        let record = [seconds, at.subsec_micros(), len, len].map(u32::to_le_bytes);
        self.out.write_all(record.as_flattened())?;
        self.out.write_all(&frame)
    }
}

impl Connection {
    fn reference(&self, side: Side) -> [u8; 3] {
        let [low, middle, high, _] = (self.0 | (side as u32) << 23).to_le_bytes();
        [low, middle, high]
    }
}

impl Side {
    fn peer(self) -> Self {
        match self {
            Self::Bsc => Self::Msc,
            Self::Msc => Self::Bsc,
        }
    }

    /// The point code, and the end of each other address.
    fn number(self) -> u8 {
        self as u8 + 1
    }

    /// With its length: routed on a point code and subsystem (Q.713 §3.4).
    fn address(self) -> [u8; 5] {
        [4, 0x43, self.number(), 0, BSSAP_SUBSYSTEM]
    }

    fn mac(self) -> [u8; 6] {
        [2, 0, 0, 0, 0, self.number()]
    }

    /// From the block that RFC 5737 keeps for documentation.
    fn ip(self) -> [u8; 4] {
        [192, 0, 2, self.number()]
    }
}

fn bssap(cell: Option<CellId>, layer3: &[u8]) -> io::Result<Vec<u8>> {
    match (Bssap { cell, layer3 }).encode() {
        Ok(encoded) => Ok(encoded.to_vec()),
        Err(error) => Err(io::Error::new(ErrorKind::InvalidInput, error)),
    }
}

/// A DATA message with its Protocol Data (RFC 4666 §3.3.1).
fn m3ua(from: Side, sccp: &[u8]) -> Vec<u8> {
    let parameter = 16 + sccp.len();
    let len = 8 + parameter.next_multiple_of(4);
    let words = [
        0x0100_0101,
        len as u32,
        0x0210 << 16 | parameter as u32,
        from.number().into(),
        from.peer().number().into(),
        // SCCP, in a national network.
        0x0302_0000,
    ];
    let mut message = [words.map(u32::to_be_bytes).as_flattened(), sccp].concat();
    message.resize(len, 0);
    message
}

/// A packet of one unfragmented DATA chunk on stream 1 (RFC 9260 §3.1, §3.3.1).
fn sctp(from: Side, sent: u32, m3ua: &[u8]) -> Vec<u8> {
    let words = [
        u32::from(M3UA_PORT) << 16 | u32::from(M3UA_PORT),
        0xE4EC_0000 | u32::from(from.peer().number()),
        0,
        0x0003 << 16 | (16 + m3ua.len() as u32),
        sent.wrapping_add(1),
        1 << 16 | sent & 0xFFFF,
        3,
    ];
    let mut packet = [words.map(u32::to_be_bytes).as_flattened(), m3ua].concat();
    let checksum = crc32c(&packet);
    packet[8..12].copy_from_slice(&checksum.to_le_bytes());
    packet
}

/// RFC 9260 appendix A.
fn crc32c(bytes: &[u8]) -> u32 {
    static TABLE: [u32; 256] = {
        let (mut table, mut index) = ([0; 256], 0);
        while index < 256 {
            let (mut crc, mut bit) = (index as u32, 0);
            while bit < 8 {
                crc = (crc >> 1) ^ ((crc & 1) * 0x82F6_3B78);
                bit += 1;
            }
            table[index] = crc;
            index += 1;
        }
        table
    };
    let step = |crc: u32, &byte: &u8| TABLE[usize::from(crc as u8 ^ byte)] ^ (crc >> 8);
    !bytes.iter().fold(!0, step)
}
