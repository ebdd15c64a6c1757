//! SCTP (RFC 9260): each user message once, whole and in order.
//!
//! Checksums are not verified, because a capture on the sender has none yet.

use std::net::SocketAddr;

use crate::{
    bytes::{be16, be32},
    circuits::Circuits,
    event::Sink,
    ip::Datagram,
    loss::Loss,
    recent::{Recent, digest},
    sigtran,
    skip::Skip,
    tsn::{Chunk, Heading, Next, Order},
};

const DATA: u8 = 0;
const SACK: u8 = 3;
const SHUTDOWN: u8 = 7;
const I_DATA: u8 = 64;
const BEGINS: u8 = 2;
const ENDS: u8 = 1;
/// The TSN, the stream, its sequence number and the protocol.
const DATA_HEADER: usize = 12;

#[derive(Default)]
pub struct Sctp {
    order: Order,
    /// The latest flow from one address to another.
    paths: Recent<(SocketAddr, SocketAddr), u64, 65536>,
    /// Fragments, by link and TSN.
    pieces: Recent<(u64, u32), Chunk, 256>,
    /// How many chunks had no tag, and how many of them had their own number as TSN.
    untagged: (u32, u32),
}

impl Sctp {
    pub fn packet(
        &mut self,
        datagram: &Datagram<'_>,
        circuits: &mut Circuits,
        sink: &mut Sink,
    ) -> Result<(), Skip> {
        let split = datagram.payload.split_at_checked(12);
        let (header, mut chunks) = split.ok_or(Skip::Malformed)?;
        // Ports and verification tag name one direction of an association on all
        // its addresses. Only an INIT and made-up packets have no tag.
        let (from, to) = (datagram.from, datagram.to);
        let is_untagged = be32(header, 4) == Some(0);
        let flow = digest((&header[..8], is_untagged.then_some((from, to))));
        let reverse = self.paths.get(&(to, from)).copied().filter(|_| from != to);
        let heading = Heading {
            // Both ends may have chosen the same port and tag.
            flow: if reverse == Some(flow) { !flow } else { flow },
            reverse,
            path: datagram.path(),
        };
        _ = self.paths.put((from, to), heading.flow);
        loop {
            let len = usize::from(be16(chunks, 2).ok_or(Skip::Malformed)?);
            let result = match *chunks.get(..len).ok_or(Skip::Malformed)? {
                [DATA, flags, _, _, ref value @ ..] => {
                    let heading = match is_untagged && self.is_numbered_by_file(value) {
                        true => Heading { flow: 0, ..heading },
                        false => heading,
                    };
                    self.data(heading, flags, value, circuits, sink)
                }
                [SACK | SHUTDOWN, _, _, _, ref value @ ..] => {
                    self.acknowledge(heading, value, sink);
                    Err(Skip::Transport)
                }
                [I_DATA, _, _, _, ..] => Err(Skip::Unsupported),
                [_, _, _, _, ..] => Err(Skip::Transport),
                _ => return Err(Skip::Malformed),
            };
            sink.note(result);
            chunks = chunks.get(len.next_multiple_of(4)..).unwrap_or_default();
            if chunks.is_empty() && datagram.missing == 0 {
                return Ok(());
            }
        }
    }

    /// Passes on the messages that need wait no longer.
    pub fn release(&mut self, circuits: &mut Circuits, sink: &mut Sink) {
        self.drain(false, circuits, sink);
    }

    pub fn finish(&mut self, circuits: &mut Circuits, sink: &mut Sink) {
        self.drain(true, circuits, sink);
        while let Some(piece) = self.pieces.take_oldest() {
            abandon(&piece, circuits, sink);
        }
    }

    /// text2pcap counts its chunks from 0 whichever way they go, so they are one flow.
    fn is_numbered_by_file(&mut self, value: &[u8]) -> bool {
        let (all, numbered) = self.untagged;
        let is = all == numbered && be32(value, 0) == Some(all);
        self.untagged = (all.saturating_add(1), numbered.saturating_add(is.into()));
        is
    }

    /// §3.3.4, §3.3.8: both chunks start with the cumulative TSN.
    fn acknowledge(&mut self, heading: Heading, value: &[u8], sink: &Sink) {
        if let Some((flow, tsn)) = heading.reverse.zip(be32(value, 0)) {
            let heading = Heading {
                flow,
                reverse: Some(heading.flow),
                ..heading
            };
            self.order.acknowledge(heading, tsn, sink.place);
        }
    }

    /// §3.3.1. A flow is followed from its first chunk of SIGTRAN: holes in others hide no call.
    fn data(
        &mut self,
        heading: Heading,
        flags: u8,
        value: &[u8],
        circuits: &mut Circuits,
        sink: &mut Sink,
    ) -> Result<(), Skip> {
        let (tsn, protocol) = be32(value, 0).zip(be32(value, 8)).ok_or(Skip::Malformed)?;
        // M2UA, M3UA, M2PA; or unspecified, and with their header.
        let is_sigtran = matches!(
            (protocol, &value[DATA_HEADER..]),
            (2 | 3 | 5, _) | (0, [1, 0, 0..=11, _, 0, 0, ..])
        );
        if !is_sigtran && !self.order.knows(heading.flow) {
            return Err(Skip::OtherSctp);
        }
        if self.order.displaces(heading.flow, tsn, value) {
            self.drain(true, circuits, sink);
        }
        self.order.add(heading, (tsn, flags, value), sink)
    }

    fn drain(&mut self, hurry: bool, circuits: &mut Circuits, sink: &mut Sink) {
        while let Some(next) = self.order.next(hurry, sink) {
            match next {
                Next::Hole(link, loss) => circuits.losses.add(link, loss),
                Next::Chunk(chunk) => {
                    let (link, now) = (chunk.link, std::mem::replace(&mut sink.place, chunk.place));
                    let result = self.deliver(chunk, circuits, sink);
                    sink.note(circuits.losses.note(link, result));
                    sink.place = now;
                }
            }
        }
    }

    fn deliver(
        &mut self,
        chunk: Chunk,
        circuits: &mut Circuits,
        sink: &mut Sink,
    ) -> Result<(), Skip> {
        let (link, tsn) = (chunk.link, chunk.tsn);
        if !matches!(be32(&chunk.value, 8), Some(0 | 2 | 3 | 5)) {
            return Err(Skip::OtherSctp);
        }
        if chunk.flags & (BEGINS | ENDS) == BEGINS | ENDS {
            return sigtran::message(&chunk.value[DATA_HEADER..], link, circuits, sink);
        }
        if let Some(old) = self.pieces.put((link.id, tsn), chunk) {
            abandon(&old, circuits, sink);
        }
        let message = self.reassemble(link.id, tsn);
        message.map_or(Ok(()), |it| sigtran::message(&it, link, circuits, sink))
    }

    /// §6.9: the fragments of a message have consecutive TSNs.
    fn reassemble(&mut self, link: u64, tsn: u32) -> Option<Vec<u8>> {
        let seek = |flag: u8, step: i32| {
            let mut tsn = tsn;
            while self.pieces.get(&(link, tsn))?.flags & flag == 0 {
                tsn = tsn.wrapping_add_signed(step);
            }
            Some(tsn)
        };
        let (last, first) = (seek(ENDS, 1)?, seek(BEGINS, -1)?);
        let tsns = (0..=last.wrapping_sub(first)).map(|index| first.wrapping_add(index));
        let pieces = tsns.filter_map(|tsn| self.pieces.take(&(link, tsn)));
        let data = pieces.flat_map(|piece| piece.value.into_iter().skip(DATA_HEADER));
        Some(data.collect())
    }
}

fn abandon(piece: &Chunk, circuits: &mut Circuits, sink: &mut Sink) {
    circuits.losses.add(piece.link, Loss::OneWay);
    sink.skipped.add(Skip::Incomplete, 1, piece.place.packet);
}
