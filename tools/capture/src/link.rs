//! Takes a frame apart by its link type, and passes each part to its layer.

use super::{
    Skip, be16,
    bssap::Bare,
    circuits::{Circuits, Route},
    event::Sink,
    file::Frame,
    ip::{Datagram, Fragments, SCTP, TCP},
    radio::Radio,
    sctp::Sctp,
    sigtran,
    tcp::Tcp,
};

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

impl Stack {
    pub fn frame(&mut self, frame: &Frame<'_>, sink: &mut Sink) {
        let result = self.link(frame, sink).map_err(|why| match why {
            Skip::Malformed if frame.missing > 0 => Skip::SnapLength,
            _ => why,
        });
        sink.note(result);
    }

    /// Gives up on whatever still waits for more packets.
    pub fn finish(&mut self, sink: &mut Sink) {
        self.fragments.finish(sink);
        self.sctp.finish(sink);
        self.tcp.finish(&mut self.circuits, sink);
        self.radio.finish(sink);
        self.circuits.finish(sink);
    }

    /// The numbers are tcpdump.org's LINKTYPE values.
    fn link(&mut self, frame: &Frame<'_>, sink: &mut Sink) -> Result<(), Skip> {
        let data = frame.data;
        let after = |header: usize| data.get(header..).ok_or(Skip::Malformed);
        let packet = match frame.link_type.ok_or(Skip::Unsupported)? {
            1 => behind_tags(be16(data, 12), after(14)?)?,
            113 => behind_tags(be16(data, 14), after(16)?)?,
            276 => behind_tags(be16(data, 0), after(20)?)?,
            // Loopback. Its address family differs from system to system.
            0 | 108 => after(4)?,
            12 | 14 | 101 | 228 | 229 => data,
            140 => return sigtran::mtp2(data, &mut self.circuits, sink),
            141 => return sigtran::mtp3(data, 0, &mut self.circuits, sink),
            142 => return self.circuits.message(data, Route::Unknown, sink),
            147..=162 if frame.missing > 0 => return Err(Skip::SnapLength),
            147..=162 => return self.bare.message(data, sink),
            other => {
                sink.skipped.link_types.insert(other);
                return Err(Skip::LinkType);
            }
        };
        match self.fragments.datagram(packet, frame.missing, sink)? {
            Some(datagram) => self.transport(&datagram, sink),
            None => Ok(()),
        }
    }

    fn transport(&mut self, datagram: &Datagram<'_>, sink: &mut Sink) -> Result<(), Skip> {
        match datagram.protocol {
            SCTP => self.sctp.packet(datagram, &mut self.circuits, sink),
            TCP => self.tcp.segment(datagram, &mut self.circuits, sink),
            _ => self.radio.udp(datagram, sink),
        }
    }
}

/// The IP packet behind an EtherType and any VLAN tags.
fn behind_tags(mut ether_type: Option<u16>, mut rest: &[u8]) -> Result<&[u8], Skip> {
    loop {
        match ether_type.ok_or(Skip::Malformed)? {
            0x0800 | 0x86DD => return Ok(rest),
            0x8100 | 0x88A8 | 0x9100 => {
                ether_type = be16(rest, 2);
                rest = rest.get(4..).unwrap_or_default();
            }
            _ => return Err(Skip::NotIp),
        }
    }
}
