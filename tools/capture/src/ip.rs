//! IPv4 and IPv6, with their fragments put together.

use std::{
    borrow::Cow,
    net::{IpAddr, SocketAddr},
    time::Duration,
};

use etherparse::{IpFragOffset, Ipv6ExtensionSlice, LaxIpSlice, defrag::IpDefragBuf};

use crate::{
    bytes::be16,
    event::{Place, Sink},
    recent::{Recent, digest},
    skip::Skip,
};

pub const TCP: u8 = 6;
pub const UDP: u8 = 17;
pub const SCTP: u8 = 132;

/// After this an identification may belong to another datagram (RFC 8200 §4.5).
const REASSEMBLY_TIME: Duration = Duration::from_secs(60);

/// The payload of an IP packet. Its ports are 0 unless it is SCTP, TCP or UDP.
pub struct Datagram<'a> {
    pub protocol: u8,
    pub from: SocketAddr,
    pub to: SocketAddr,
    /// From the transport header on.
    pub payload: Cow<'a, [u8]>,
    /// How much of the payload was cut off.
    pub missing: usize,
}

impl<'a> Datagram<'a> {
    pub fn new(
        protocol: u8,
        from: IpAddr,
        to: IpAddr,
        payload: Cow<'a, [u8]>,
    ) -> Result<Self, Skip> {
        let port = |at| match protocol {
            TCP | UDP | SCTP => be16(&payload, at).ok_or(Skip::Malformed),
            _ => Ok(0),
        };
        Ok(Self {
            protocol,
            from: SocketAddr::new(from, port(0)?),
            to: SocketAddr::new(to, port(2)?),
            payload,
            missing: 0,
        })
    }

    /// Stands for the two ends, the same in both directions.
    pub fn path(&self) -> u64 {
        digest((self.from.min(self.to), self.from.max(self.to)))
    }
}

/// The addresses, the protocol and the identification.
type Key = (IpAddr, IpAddr, u8, u32);

#[derive(Default)]
pub struct Fragments {
    partial: Recent<Key, Partial, 256>,
    /// The latest that were put together, to know a second copy of a fragment.
    whole: Recent<Key, (Vec<u8>, Place), 256>,
}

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
        is_cut: bool,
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
        // ICMP, IGMP, OSPF and VRRP hide no call, however they are cut.
        if matches!(protocol, 1 | 2 | 58 | 89 | 112) {
            return Err(Skip::OtherIp);
        }
        if content.incomplete && (!is_cut || content.fragmented) {
            return Err(Skip::Malformed);
        }
        let mut payload = Cow::Borrowed(content.payload);
        if content.fragmented {
            let (id, offset, more) = fragment(&ip).ok_or(Skip::Malformed)?;
            let key = (from, to, protocol, id);
            let mut partial = self.partial.take(&key);
            if let Some(old) = partial.take_if(|it| sink.place.since(it.first) > REASSEMBLY_TIME) {
                old.abandon(sink);
            }
            let is_copy = |(whole, at): &(Vec<u8>, Place)| {
                let rest = whole.get(offset.byte_offset().into()..).unwrap_or_default();
                rest.starts_with(content.payload) && sink.place.since(*at) <= REASSEMBLY_TIME
            };
            if partial.is_none() && self.whole.get(&key).is_some_and(is_copy) {
                return Err(Skip::Duplicate);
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
                if let Some(oldest) = self.partial.put(key, partial) {
                    oldest.abandon(sink);
                }
                return Ok(None);
            }
            let whole = partial.buffer.take_bufs().0;
            _ = self.whole.put(key, (whole.clone(), sink.place));
            payload = Cow::Owned(whole);
        }
        Ok(Some(Datagram {
            missing: match content.incomplete {
                true => stated_len(&ip).saturating_sub(packet.len()),
                false => 0,
            },
            ..Datagram::new(protocol, from, to, payload)?
        }))
    }

    pub fn finish(&mut self, sink: &mut Sink) {
        while let Some(partial) = self.partial.take_oldest() {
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
