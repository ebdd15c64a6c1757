//! IPA frames in a TCP stream: 16 bits of length, a stream octet, the payload.
//!
//! A stream is known as IPA by its content, whatever its port. Where the capture
//! starts or resumes inside a frame, the next whole one is searched for.

use crate::{
    bytes::be16,
    circuits::{Circuits, Route},
    event::Sink,
    loss::{Link, Loss},
    sccp,
    skip::Skip,
};

const SCCP: u8 = 0xFD;
const CONTROL: u8 = 0xFE;
/// The longest frame that is believed, and the longest that a search starts on.
const MAX_FRAME: usize = 8192;
const MAX_FIRST_FRAME: usize = 512;

pub struct Framer {
    link: Link,
    /// Stand for the sender and the receiver.
    nodes: [u64; 2],
    buffer: Vec<u8>,
    /// Whether the buffer starts on a frame, and whether it ever has.
    in_step: bool,
    is_ipa: bool,
    /// Whether bytes were lost that no count has yet.
    lost: bool,
    /// Until it proves to be IPA: how many segments, and the first one's packet.
    unexplained: (u64, u64),
    /// Whether one of those began like a frame of SCCP, and the snap length cut it.
    snapped: bool,
}

impl Framer {
    pub fn new(link: Link, nodes: [u64; 2]) -> Self {
        Self {
            link,
            nodes,
            buffer: Vec::new(),
            in_step: false,
            is_ipa: false,
            lost: false,
            unexplained: (0, 0),
            snapped: false,
        }
    }

    /// For another stretch of the same stream.
    pub fn fresh(&self) -> Self {
        Self {
            is_ipa: self.is_ipa,
            ..Self::new(self.link, self.nodes)
        }
    }

    pub fn feed(&mut self, bytes: &[u8], circuits: &mut Circuits, sink: &mut Sink) {
        if !self.is_ipa {
            self.unexplain(sink);
        }
        let mut buffer = std::mem::take(&mut self.buffer);
        buffer.extend_from_slice(bytes);
        let (mut rest, link, [from, to]) = (&buffer[..], self.link, self.nodes);
        while self.in_step || self.search(&mut rest, sink) {
            if !could_start_frame(rest) {
                self.in_step = false;
                self.lost = true;
                circuits.losses.add(link, Loss::OneWay);
                continue;
            }
            let Some((stream, payload, after)) = frame(rest) else {
                break;
            };
            let result = match stream {
                SCCP => circuits.message(payload, Route::Known { link, from, to }, sink),
                CONTROL => Err(Skip::Transport),
                _ => Err(Skip::NotSccp),
            };
            sink.note(circuits.losses.note(link, result));
            rest = after;
        }
        self.buffer = rest.to_vec();
    }

    /// Bytes are missing here.
    pub fn hole(&mut self, why: Skip, loss: Loss, circuits: &mut Circuits, sink: &mut Sink) {
        circuits.losses.add(self.link, loss);
        if self.is_ipa {
            sink.skip(why);
        } else if why == Skip::SnapLength {
            self.snapped |= matches!(self.buffer[..], [0 | 1, _, SCCP, ..]);
        }
        self.lost = !self.is_ipa;
        self.in_step = false;
        self.buffer.clear();
    }

    /// The stream is forgotten, so a hole before its next segment would not be seen.
    pub fn evict(&self, circuits: &mut Circuits, sink: &mut Sink) {
        if self.is_ipa {
            circuits.losses.add(self.link, Loss::PerhapsBothWays);
            sink.skip(Skip::Evicted);
        }
    }

    pub fn is_ipa(&self) -> bool {
        self.is_ipa
    }

    pub fn repeated(&mut self, sink: &mut Sink) {
        match self.is_ipa {
            true => sink.skip(Skip::Duplicate),
            false => self.unexplain(sink),
        }
    }

    pub fn close(self, sink: &mut Sink) {
        let (segments, first) = self.unexplained;
        if !self.is_ipa {
            let why = if self.snapped {
                Skip::SnapLength
            } else {
                Skip::OtherTcp
            };
            sink.skipped.add(why, segments, first);
        } else if !self.buffer.is_empty() {
            sink.skip(Skip::Incomplete);
        }
    }

    fn unexplain(&mut self, sink: &Sink) {
        if self.unexplained.0 == 0 {
            self.unexplained.1 = sink.place.packet;
        }
        self.unexplained.0 += 1;
    }

    /// Moves `rest` to a frame. Without one, it keeps what may yet become one.
    fn search(&mut self, rest: &mut &[u8], sink: &mut Sink) -> bool {
        let found = (0..rest.len()).find(|&at| is_convincing(&rest[at..]));
        let dropped = found.unwrap_or(rest.len().saturating_sub(MAX_FIRST_FRAME + 3));
        *rest = &rest[dropped..];
        // After a hole in a known stream, that hole's count covers the frame that it broke.
        self.lost |= dropped > 0 && !self.is_ipa;
        if found.is_some() {
            if std::mem::take(&mut self.lost) {
                let first = if self.is_ipa {
                    sink.place.packet
                } else {
                    self.unexplained.1
                };
                let why = if self.snapped && !self.is_ipa {
                    Skip::SnapLength
                } else {
                    Skip::TcpGap
                };
                sink.skipped.add(why, 1, first);
            }
            (self.in_step, self.is_ipa) = (true, true);
        }
        found.is_some()
    }
}

/// The stream, the payload, and what follows.
fn frame(bytes: &[u8]) -> Option<(u8, &[u8], &[u8])> {
    let (payload, rest) = bytes.get(3..)?.split_at_checked(be16(bytes, 0)?.into())?;
    Some((bytes[2], payload, rest))
}

/// The streams are those of RSL, Osmocom's extensions, MGCP, SCCP, control and OML.
fn could_start_frame(bytes: &[u8]) -> bool {
    be16(bytes, 0).is_none_or(|len| (1..=MAX_FRAME).contains(&len.into()))
        && matches!(bytes.get(2), None | Some(0x00..=0x0F | 0xEE | 0xFC..=0xFF))
}

/// Whether a frame starts here that other traffic would hardly hold by chance.
fn is_convincing(bytes: &[u8]) -> bool {
    let Some((stream, payload, rest)) = frame(bytes) else {
        return false;
    };
    let is_sound = match (stream, payload) {
        (SCCP, _) => payload.len() <= MAX_FIRST_FRAME && sccp::is_exact(payload),
        // Ping, pong and identity acknowledgement; identity request and response.
        (CONTROL, [0 | 1 | 6] | [4, 1, _, ..]) => true,
        (CONTROL, [5, 0, len, rest @ ..]) => (1..=rest.len()).contains(&(*len).into()),
        _ => false,
    };
    is_sound && could_start_frame(bytes) && could_start_frame(rest)
}
