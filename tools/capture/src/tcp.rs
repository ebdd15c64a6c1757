//! TCP (RFC 9293): each direction's bytes once and in order, with holes marked.

use std::{collections::BTreeMap, net::SocketAddr};

use crate::{
    bytes::be32,
    circuits::Circuits,
    event::Sink,
    ip::Datagram,
    ipa::Framer,
    loss::{Link, Loss},
    recent::{Recent, digest},
    skip::Skip,
};

const FIN: u8 = 0x01;
const SYN: u8 = 0x02;
const RST: u8 = 0x04;
const ACK: u8 = 0x10;

/// How much may wait behind a hole before the hole is taken as lost.
const HELD_BYTES: usize = 64 << 10;
const HELD_SEGMENTS: usize = 256;
/// A sequence number this far off belongs to a new connection on the same ports.
const FAR: u32 = 1 << 24;

#[derive(Default)]
pub struct Tcp(Recent<(SocketAddr, SocketAddr), Stream, 1024>);

/// One direction. Positions count from its first sequence number seen, and do not wrap.
struct Stream {
    origin: u32,
    /// The lowest position delivered, and the one after the highest.
    start: i64,
    next: i64,
    /// The one after the highest that the receiver has acknowledged, and the packet that says so.
    received: (i64, u64),
    held: BTreeMap<i64, Segment>,
    framer: Framer,
}

struct Segment {
    data: Vec<u8>,
    /// What was cut off.
    missing: usize,
    /// What a hole before it is: one-way if the capture has all that it acknowledges.
    loss: Loss,
}

impl Tcp {
    pub fn segment(
        &mut self,
        datagram: &Datagram<'_>,
        circuits: &mut Circuits,
        sink: &mut Sink,
    ) -> Result<(), Skip> {
        let (from, to, bytes) = (datagram.from, datagram.to, &*datagram.payload);
        let header = bytes.first_chunk::<20>().ok_or(Skip::Malformed)?;
        let (len, flags) = (usize::from(header[12] >> 4) * 4, header[13]);
        let data = bytes
            .get(len..)
            .filter(|_| len >= 20)
            .ok_or(Skip::Malformed)?;
        let [sequence, acknowledged] = [4, 8].map(|at| be32(header, at).unwrap_or_default());
        let sequence = sequence.wrapping_add((flags & SYN != 0).into());

        // First, so that a set-up behind a hole comes before the answer to it.
        let mut loss = Loss::PerhapsBothWays;
        if let (Some(reverse), true) = (self.0.get_mut(&(to, from)), flags & ACK != 0) {
            let received = reverse.position(acknowledged);
            if received > reverse.received.0 && received - reverse.next < FAR.into() {
                reverse.received = (received, sink.place.packet);
            }
            reverse.release(received, circuits, sink);
            if received <= reverse.next {
                loss = Loss::OneWay;
            }
        }
        let is_empty = data.is_empty() && datagram.missing == 0;
        if is_empty && flags & (SYN | FIN | RST) == 0 {
            return Err(Skip::Transport);
        }
        let mut stream = self.0.take(&(from, to));
        let is_over = |it: &mut Stream| match flags & SYN {
            0 => !is_empty && it.position(sequence).abs_diff(it.next) > FAR.into(),
            _ => it.origin != sequence,
        };
        if let Some(old) = stream.take_if(is_over) {
            old.close(circuits, sink);
        }
        let mut stream = stream.unwrap_or_else(|| Stream::new(datagram, sequence));
        if !is_empty {
            let segment = Segment {
                data: data.to_vec(),
                missing: datagram.missing,
                loss,
            };
            stream.accept(stream.position(sequence), segment, circuits, sink);
        }
        // It stays after a FIN, since retransmissions may follow.
        if let Some(oldest) = self.0.put((from, to), stream) {
            oldest.framer.evict(circuits, sink);
            oldest.close(circuits, sink);
        }
        if is_empty {
            Err(Skip::Transport)
        } else {
            Ok(())
        }
    }

    pub fn finish(&mut self, circuits: &mut Circuits, sink: &mut Sink) {
        while let Some(stream) = self.0.take_oldest() {
            stream.close(circuits, sink);
        }
    }
}

impl Stream {
    fn new(datagram: &Datagram<'_>, origin: u32) -> Self {
        // SCCPlite has no point codes: the two sockets are the two nodes.
        let (path, from, to) = (datagram.path(), datagram.from, datagram.to);
        let link = Link {
            id: digest((from, to)),
            path,
        };
        let nodes = [from, to].map(|end| digest((path, end)));
        Self {
            origin,
            start: 0,
            next: 0,
            received: (0, 0),
            held: BTreeMap::new(),
            framer: Framer::new(link, nodes),
        }
    }

    fn position(&self, sequence: u32) -> i64 {
        let expected = self.origin.wrapping_add(self.next as u32);
        self.next + i64::from(sequence.wrapping_sub(expected) as i32)
    }

    fn accept(&mut self, at: i64, segment: Segment, circuits: &mut Circuits, sink: &mut Sink) {
        // One byte is a keep-alive probe.
        if at < self.start && segment.data.len() > 1 {
            // The capture began with a later segment. Whole frames are still of use.
            let before = segment.data.len().min((self.start - at) as usize);
            let mut framer = self.framer.fresh();
            framer.feed(&segment.data[..before], circuits, sink);
            framer.close(sink);
            if at + segment.len() >= self.start {
                self.start = at;
            }
            if at + segment.len() <= self.next {
                return;
            }
        }
        if at <= self.next {
            self.deliver(at, &segment, circuits, sink);
        } else if let Some(held) = self.held.get_mut(&at) {
            self.framer.repeated(sink);
            if segment.data.len() > held.data.len() {
                *held = segment;
            }
        } else {
            self.held.insert(at, segment);
        }
        self.release(self.next, circuits, sink);
    }

    /// Delivers what is in order. A hole is given up if the receiver has all before
    /// `received`, for then only the capture missed it, or if too much waits.
    fn release(&mut self, received: i64, circuits: &mut Circuits, sink: &mut Sink) {
        while let Some(&at) = self.held.keys().next()
            && (at <= self.next.max(received) || self.is_full())
            && let Some(segment) = self.held.remove(&at)
        {
            self.deliver(at, &segment, circuits, sink);
        }
    }

    fn is_full(&self) -> bool {
        let bytes = self.held.values().map(|segment| segment.data.len());
        self.held.len() > HELD_SEGMENTS || bytes.sum::<usize>() > HELD_BYTES
    }

    fn deliver(&mut self, at: i64, segment: &Segment, circuits: &mut Circuits, sink: &mut Sink) {
        let end = at + segment.len();
        if end <= self.next {
            return self.framer.repeated(sink);
        }
        if at > self.next {
            self.framer.hole(Skip::TcpGap, segment.loss, circuits, sink);
        }
        let known = (self.next - at).max(0) as usize;
        (self.framer).feed(
            segment.data.get(known..).unwrap_or_default(),
            circuits,
            sink,
        );
        if segment.missing > 0 {
            self.framer
                .hole(Skip::SnapLength, segment.loss, circuits, sink);
        }
        self.next = end;
    }

    fn close(mut self, circuits: &mut Circuits, sink: &mut Sink) {
        self.release(i64::MAX, circuits, sink);
        // A hole that no later segment shows. A FIN takes one number.
        let (received, packet) = self.received;
        if self.framer.is_ipa() && received > self.next + 1 {
            sink.skipped.add(Skip::TcpGap, 1, packet);
        }
        self.framer.close(sink);
    }
}

impl Segment {
    fn len(&self) -> i64 {
        (self.data.len() + self.missing) as i64
    }
}
