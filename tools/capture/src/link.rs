//! Takes a frame apart by its link type, and passes each part to its layer.

use crate::{
    bssap::Bare,
    bytes::be16,
    circuits::{Circuits, Route},
    event::Sink,
    file::Frame,
    ip::{Datagram, Fragments, SCTP, TCP, UDP},
    loss::Link,
    radio::Radio,
    recent::digest,
    sctp::Sctp,
    sigtran,
    skip::Skip,
    tcp::Tcp,
    tunnel::{self, Inner, Opened},
};

/// How many tunnels in IP and Ethernet pseudowires may lie within each other.
const MAX_DEPTH: u8 = 8;

/// The state of every layer.
#[derive(Default)]
pub struct Stack {
    fragments: Fragments,
    sctp: Sctp,
    tcp: Tcp,
    radio: Radio,
    circuits: Circuits,
    bare: Bare,
}

/// How some bytes came into the capture.
#[derive(Clone, Copy)]
struct Carrier {
    /// Stands for the interface and the tunnels.
    way: u64,
    depth: u8,
    /// Whether the snap length or a mirror port cut them.
    is_cut: bool,
}

impl Stack {
    pub fn frame(&mut self, frame: &Frame<'_>, sink: &mut Sink) {
        let carrier = Carrier {
            way: frame.interface.into(),
            depth: 0,
            is_cut: frame.missing > 0,
        };
        // Before, for what this frame's time makes overdue; after, for what it brings.
        self.sctp.release(&mut self.circuits, sink);
        let result = self.link(frame, carrier, sink);
        sink.note(carrier.explain(result));
        self.sctp.release(&mut self.circuits, sink);
    }

    /// Gives up on whatever still waits for more packets.
    pub fn finish(&mut self, sink: &mut Sink) {
        self.fragments.finish(sink);
        self.sctp.finish(&mut self.circuits, sink);
        self.tcp.finish(&mut self.circuits, sink);
        self.radio.finish(sink);
        self.circuits.finish(sink);
    }

    /// The numbers are tcpdump.org's LINKTYPE values.
    fn link(&mut self, frame: &Frame<'_>, carrier: Carrier, sink: &mut Sink) -> Result<(), Skip> {
        let data = frame.data;
        let after = |header: usize| data.get(header..).ok_or(Skip::Malformed);
        let typed = |at, header| {
            let ether_type = be16(data, at).ok_or(Skip::Malformed)?;
            Ok(Inner::Typed(ether_type, after(header)?))
        };
        let inner = match frame.link_type.ok_or(Skip::Unsupported)? {
            1 => Inner::Frame(data),
            113 => typed(14, 16)?,
            276 => typed(0, 20)?,
            // Loopback. Its address family differs from system to system.
            0 | 108 => Inner::Ip(after(4)?),
            12 | 14 | 101 | 228 | 229 => Inner::Ip(data),
            link_type @ 140..=142 => return self.ss7(link_type, data, sink),
            147..=162 => return self.bare.message(data, carrier.is_cut, sink),
            other => {
                sink.skipped.link_types.insert(other);
                return Err(Skip::LinkType);
            }
        };
        self.open(inner, carrier, sink)
    }

    /// Frames that have no IP around them.
    fn ss7(&mut self, link_type: u16, data: &[u8], sink: &mut Sink) -> Result<(), Skip> {
        let (link, circuits) = (Link::default(), &mut self.circuits);
        let result = match link_type {
            140 => sigtran::mtp2(data, link, circuits, sink),
            141 => sigtran::mtp3(data, link, circuits, sink),
            _ => circuits.message(data, Route::Unknown, sink),
        };
        circuits.losses.note(link, result)
    }

    fn open(&mut self, inner: Inner<'_>, carrier: Carrier, sink: &mut Sink) -> Result<(), Skip> {
        let (ether_type, bytes) = match inner {
            Inner::Closed(name) => return Err(sink.skipped.tunnel(name)),
            _ if carrier.depth > MAX_DEPTH => {
                let name = format!("more than {MAX_DEPTH} within each other");
                return Err(sink.skipped.tunnel(name));
            }
            Inner::Ip(packet) => return self.ip(packet, carrier, sink),
            Inner::Frame(frame) => tunnel::ethernet(frame)?,
            Inner::Typed(ether_type, bytes) => (ether_type, bytes),
        };
        match tunnel::typed(ether_type, bytes)? {
            Inner::Ip(packet) => self.ip(packet, carrier, sink),
            inner => self.open(inner, carrier.within(0), sink),
        }
    }

    fn ip(&mut self, packet: &[u8], carrier: Carrier, sink: &mut Sink) -> Result<(), Skip> {
        let Some(datagram) = self.fragments.datagram(packet, carrier.is_cut, sink)? else {
            return Ok(());
        };
        let (from, to, payload) = (datagram.from, datagram.to, &*datagram.payload);
        let Opened { inner, truncated } = match datagram.protocol {
            SCTP => return self.sctp.packet(&datagram, &mut self.circuits, sink),
            TCP => return self.tcp.segment(&datagram, &mut self.circuits, sink),
            UDP => {
                let bytes = payload.get(8..).ok_or(Skip::Malformed)?;
                // SCTP in UDP (RFC 6951 §5.1), unless it is speech that took that port.
                if [from.port(), to.port()].contains(&9899) && !tunnel::is_rtp(bytes) {
                    let inner = Datagram::new(SCTP, from.ip(), to.ip(), bytes.into())?;
                    let missing = datagram.missing;
                    let inner = Datagram { missing, ..inner };
                    return self.sctp.packet(&inner, &mut self.circuits, sink);
                }
                match tunnel::in_udp(from.port(), to.port(), bytes)? {
                    Some(opened) => opened,
                    None => return self.radio.udp(&datagram, carrier.way, sink),
                }
            }
            protocol => tunnel::in_ip(protocol, payload)?,
        };
        let mut carrier = carrier.within(digest((from.ip(), to)));
        carrier.is_cut |= truncated;
        carrier.explain(self.open(inner, carrier, sink))
    }
}

impl Carrier {
    fn within(self, tunnel: u64) -> Self {
        Self {
            way: digest((self.way, tunnel)),
            depth: self.depth + 1,
            ..self
        }
    }

    /// What was cut is not at fault for being short.
    fn explain(self, result: Result<(), Skip>) -> Result<(), Skip> {
        result.map_err(|why| match why {
            Skip::Malformed if self.is_cut => Skip::SnapLength,
            _ => why,
        })
    }
}
