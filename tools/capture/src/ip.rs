//! IPv4 and IPv6, with their fragments put together.

use std::{
    borrow::Cow,
    net::{IpAddr, SocketAddr},
    time::Duration,
};

use etherparse::{IpFragOffset, Ipv6ExtensionSlice, LaxIpSlice, defrag::IpDefragBuf};

use super::{
    Place, Skip, be16,
    event::Sink,
    recent::{Recent, digest},
};

pub const TCP: u8 = 6;
const UDP: u8 = 17;
pub const SCTP: u8 = 132;

/// After this an identification may belong to another datagram (RFC 8200 §4.5).
const REASSEMBLY_TIME: Duration = Duration::from_secs(60);

/// The payload of an IP packet: SCTP, TCP or UDP.
pub struct Datagram<'a> {
    pub protocol: u8,
    pub from: SocketAddr,
    pub to: SocketAddr,
    /// From the transport header on.
    pub payload: Cow<'a, [u8]>,
    /// How much of the payload the snap length cut off.
    pub missing: usize,
}

impl Datagram<'_> {
    /// Stands for the two ends, the same in both directions.
    pub fn path(&self) -> u64 {
        digest((self.from.min(self.to), self.from.max(self.to)))
    }
}

#[derive(Default)]
pub struct Fragments(Recent<(IpAddr, IpAddr, u8, u32), Partial, 256>);

struct Partial {
    buffer: IpDefragBuf,
    first: Place,
    pieces: u64,
}

impl Fragments {
    /// `None` for a fragment that completes nothing yet.
    pub fn datagram<'a>(
        &mut self,
        packet: &'a [u8],
        missing: usize,
        sink: &mut Sink,
    ) -> Result<Option<Datagram<'a>>, Skip> {
        if packet
            .first()
            .is_some_and(|first| !matches!(first >> 4, 4 | 6))
        {
            return Err(Skip::NotIp);
        }
        let Ok((ip, None)) = LaxIpSlice::from_slice(packet) else {
            return Err(Skip::Malformed);
        };
        let (from, to, content) = (ip.source_addr(), ip.destination_addr(), ip.payload());
        let protocol = content.ip_number.0;
        if !matches!(protocol, TCP | UDP | SCTP) {
            return Err(Skip::OtherIp);
        }
        if content.incomplete && (missing == 0 || content.fragmented) {
            return Err(Skip::Malformed);
        }
        let mut payload = Cow::Borrowed(content.payload);
        if content.fragmented {
            let (id, offset, more) = fragment(&ip).ok_or(Skip::Malformed)?;
            let key = (from, to, protocol, id);
            let mut partial = self.0.take(&key);
            if let Some(old) = partial.take_if(|it| sink.place.since(it.first) > REASSEMBLY_TIME) {
                old.abandon(sink);
            }
            let mut partial = partial.unwrap_or_else(|| Partial {
                buffer: IpDefragBuf::new(content.ip_number, Vec::new(), Vec::new()),
                first: sink.place,
                pieces: 0,
            });
            if partial.buffer.add(offset, more, content.payload).is_err() {
                partial.abandon(sink);
                return Err(Skip::Malformed);
            }
            if !partial.buffer.is_complete() {
                partial.pieces += 1;
                if let Some(oldest) = self.0.put(key, partial) {
                    oldest.abandon(sink);
                }
                return Ok(None);
            }
            payload = Cow::Owned(partial.buffer.take_bufs().0);
        }
        let port = |at| be16(&payload, at).ok_or(Skip::Malformed);
        Ok(Some(Datagram {
            protocol,
            from: SocketAddr::new(from, port(0)?),
            to: SocketAddr::new(to, port(2)?),
            missing: match content.incomplete {
                true => stated_len(&ip).saturating_sub(packet.len()),
                false => 0,
            },
            payload,
        }))
    }

    pub fn finish(&mut self, sink: &mut Sink) {
        while let Some(partial) = self.0.take_oldest() {
            partial.abandon(sink);
        }
    }
}

impl Partial {
    fn abandon(self, sink: &mut Sink) {
        (sink.skipped).add(Skip::Incomplete, self.pieces, self.first.packet);
    }
}

fn stated_len(ip: &LaxIpSlice<'_>) -> usize {
    match ip {
        LaxIpSlice::Ipv4(ip) => ip.header().total_len().into(),
        LaxIpSlice::Ipv6(ip) => 40 + usize::from(ip.header().payload_length()),
    }
}

/// The identification, the offset, and whether more follow.
fn fragment(ip: &LaxIpSlice<'_>) -> Option<(u32, IpFragOffset, bool)> {
    match ip {
        LaxIpSlice::Ipv4(ip) => {
            let it = ip.header();
            Some((
                it.identification().into(),
                it.fragments_offset(),
                it.more_fragments(),
            ))
        }
        LaxIpSlice::Ipv6(ip) => ip.extensions().clone().into_iter().find_map(|header| {
            let Ipv6ExtensionSlice::Fragment(it) = header else {
                return None;
            };
            Some((
                it.identification(),
                it.fragment_offset(),
                it.more_fragments(),
            ))
        }),
    }
}
