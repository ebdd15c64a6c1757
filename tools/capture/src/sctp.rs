//! SCTP (RFC 9260): each user message once, and whole.
//!
//! Checksums are not verified, because a capture on the sender has none yet.

use super::{
    Skip, be16, be32,
    circuits::Circuits,
    event::Sink,
    ip::Datagram,
    recent::{Recent, digest},
    sigtran,
};

const DATA: u8 = 0;
const I_DATA: u8 = 64;
const BEGINS: u8 = 2;
const ENDS: u8 = 1;

#[derive(Default)]
pub struct Sctp {
    /// Digests of the latest DATA chunks.
    seen: Recent<u64, (), 65536>,
    /// By flow and TSN.
    pieces: Recent<(u64, u32), Piece, 256>,
}

struct Piece {
    flags: u8,
    data: Vec<u8>,
    packet: u64,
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
        // its addresses. Only made-up packets have no tag.
        let addresses = (be32(header, 4) == Some(0)).then_some((datagram.from, datagram.to));
        let flow = digest((&header[..8], addresses));
        loop {
            let len = usize::from(be16(chunks, 2).ok_or(Skip::Malformed)?);
            let result = match *chunks.get(..len).ok_or(Skip::Malformed)? {
                [DATA, flags, _, _, ref value @ ..] => {
                    self.data(flow, flags, value, sink, |message, sink| {
                        sigtran::message(message, datagram.path(), circuits, sink)
                    })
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

    pub fn finish(&mut self, sink: &mut Sink) {
        while let Some(piece) = self.pieces.take_oldest() {
            piece.abandon(sink);
        }
    }

    /// §3.3.1.
    fn data(
        &mut self,
        flow: u64,
        flags: u8,
        value: &[u8],
        sink: &mut Sink,
        deliver: impl FnOnce(&[u8], &mut Sink) -> Result<(), Skip>,
    ) -> Result<(), Skip> {
        let (tsn, protocol) = be32(value, 0).zip(be32(value, 8)).ok_or(Skip::Malformed)?;
        // Unspecified, M2UA, M3UA, M2PA.
        if !matches!(protocol, 0 | 2 | 3 | 5) {
            return Err(Skip::OtherSctp);
        }
        // The content counts too, so that a restarted association hides nothing.
        let chunk = digest((flow, value));
        if self.seen.get(&chunk).is_some() {
            return Err(Skip::Duplicate);
        }
        _ = self.seen.put(chunk, ());

        let data = &value[12..];
        if flags & (BEGINS | ENDS) == BEGINS | ENDS {
            return deliver(data, sink);
        }
        let piece = Piece {
            flags,
            data: data.to_vec(),
            packet: sink.place.packet,
        };
        if let Some(old) = self.pieces.put((flow, tsn), piece) {
            old.abandon(sink);
        }
        (self.reassemble(flow, tsn)).map_or(Ok(()), |message| deliver(&message, sink))
    }

    /// §6.9: the fragments of a message have consecutive TSNs.
    fn reassemble(&mut self, flow: u64, tsn: u32) -> Option<Vec<u8>> {
        let seek = |flag: u8, step: i32| {
            let mut tsn = tsn;
            while self.pieces.get(&(flow, tsn))?.flags & flag == 0 {
                tsn = tsn.wrapping_add_signed(step);
            }
            Some(tsn)
        };
        let (last, first) = (seek(ENDS, 1)?, seek(BEGINS, -1)?);
        let tsns = (0..=last.wrapping_sub(first)).map(|index| first.wrapping_add(index));
        let pieces = tsns.filter_map(|tsn| self.pieces.take(&(flow, tsn)));
        Some(pieces.flat_map(|piece| piece.data).collect())
    }
}

impl Piece {
    fn abandon(self, sink: &mut Sink) {
        sink.skipped.add(Skip::Incomplete, 1, self.packet);
    }
}
