//! What a header wraps: VLAN tags, MPLS, and the tunnels in which mirror ports deliver frames.

use crate::{bytes::be16, skip::Skip};

const IPV4: u16 = 0x0800;
const IPV6: u16 = 0x86DD;
/// Transparent Ethernet bridging.
const ETHERNET: u16 = 0x6558;

/// How far into unknown content an IP header is looked for.
const MAX_UNKNOWN_HEADER: usize = 128;

/// What was behind a header.
pub enum Inner<'a> {
    /// An Ethernet frame.
    Frame(&'a [u8]),
    /// What follows this EtherType.
    Typed(u16, &'a [u8]),
    Ip(&'a [u8]),
    /// A tunnel that is not opened, by name.
    Closed(String),
}

/// A tunnel's content.
pub struct Opened<'a> {
    pub inner: Inner<'a>,
    /// Whether its header says that the mirror port cut it.
    pub truncated: bool,
}

impl<'a> From<Inner<'a>> for Opened<'a> {
    fn from(inner: Inner<'a>) -> Self {
        let truncated = false;
        Self { inner, truncated }
    }
}

/// An Ethernet frame's EtherType, and what follows it.
pub fn ethernet(frame: &[u8]) -> Result<(u16, &[u8]), Skip> {
    Ok((word(frame, 12)?, after(frame, 14)?))
}

/// What an EtherType announces.
pub fn typed(ether_type: u16, bytes: &[u8]) -> Result<Inner<'_>, Skip> {
    let (ether_type, bytes) = untagged(ether_type, bytes)?;
    Ok(match ether_type {
        IPV4 | IPV6 => Inner::Ip(bytes),
        ETHERNET => Inner::Frame(bytes),
        0x8847 | 0x8848 => mpls(bytes)?,
        0x22F3 => closed("TRILL"),
        0x8864 => closed("PPPoE"),
        0x88E5 => closed("MACsec"),
        0x88E7 => closed("PBB"),
        0x894F => closed("NSH"),
        _ if hides_ip(bytes) => closed(format!("EtherType {ether_type:#06x}")),
        _ => return Err(Skip::NotIp),
    })
}

/// The content of an IP packet that is neither SCTP, TCP nor UDP.
pub fn in_ip(protocol: u8, bytes: &[u8]) -> Result<Opened<'_>, Skip> {
    let inner = match protocol {
        // RFC 2003, RFC 4213.
        4 | 41 => Inner::Ip(bytes),
        47 => return gre(bytes),
        // RFC 4023 §3.
        137 => mpls(bytes)?,
        // RFC 8986 §10.1.
        143 => Inner::Frame(bytes),
        50 => closed("ESP"),
        97 => closed("EtherIP"),
        108 => closed("IPComp"),
        115 => closed("L2TP"),
        _ if hides_ip(bytes) => closed(format!("IP protocol {protocol}")),
        _ => return Err(Skip::OtherIp),
    };
    Ok(inner.into())
}

/// The content of a UDP payload, if it is a tunnel.
pub fn in_udp(from: u16, to: u16, bytes: &[u8]) -> Result<Option<Opened<'_>>, Skip> {
    let is_rtp = from != to && is_rtp(bytes);
    let on = |port| !is_rtp && (from == port || to == port);
    let is_vxlan = match bytes {
        // RFC 7348 §5. The second port is Linux's, and on both the reserved bits may be in use.
        [flags, ..] if matches!(to, 4789 | 8472) && flags & 0x0C == 0x08 => true,
        [0x08, 0, 0, 0, _, _, _, 0, frame @ ..] => frame_has_ip(frame),
        _ => false,
    };
    let inner = match bytes {
        _ if is_vxlan => Inner::Frame(after(bytes, 8)?),
        // RFC 7510 §3.
        _ if to == 6635 => mpls(bytes)?,
        // RFC 8086 §3.
        _ if to == 4754 && !is_rtp => return gre(bytes).map(Some),
        [0..=0x3F, ..] if on(6081) => closed("GENEVE"),
        [0x30..=0x3F, 0xFF, ..] if on(2152) => closed("GTP-U"),
        [0..=0x7F, ..] if on(1701) => closed("L2TP"),
        // Key exchange starts with zeros, and a keep-alive is one octet (RFC 3948 §2).
        [a, b, c, d, ..] if on(4500) && a | b | c | d != 0 => closed("ESP"),
        [_, ..] if on(4790) => closed("VXLAN-GPE"),
        [1, 0 | 1, ..] if on(37008) => closed("TZSP"),
        [4, 0, 0, 0, ..] if on(51820) => closed("WireGuard"),
        _ if hides_ip(bytes) => closed(format!("UDP port {to}")),
        _ => return Ok(None),
    };
    Ok(Some(inner.into()))
}

/// Speech takes any port, and shares its link with the A interface. RTCP starts alike.
pub fn is_rtp(bytes: &[u8]) -> bool {
    matches!(bytes, [0x80 | 0x81, 1..=255, ..])
}

/// RFC 2784 §2.1, with the key and sequence number of RFC 2890 §2.
fn gre(bytes: &[u8]) -> Result<Opened<'_>, Skip> {
    const CHECKSUM_KEY_SEQUENCE: u16 = 0xB000;
    const SEQUENCE: u16 = 0x1000;
    const ROUTING_OR_VERSION: u16 = 0x4007;
    let (flags, protocol) = (word(bytes, 0)?, word(bytes, 2)?);
    if flags & ROUTING_OR_VERSION != 0 {
        return Ok(closed("GRE with routing or of another version").into());
    }
    let options = (flags & CHECKSUM_KEY_SEQUENCE).count_ones() as usize;
    let bytes = after(bytes, 4 + 4 * options)?;
    let inner = match protocol {
        // ERSPAN type I has no header, and is known by the lack of a sequence number.
        0x88BE if flags & SEQUENCE == 0 => Inner::Frame(bytes),
        0x88BE | 0x22EB => return erspan(bytes),
        IPV4 | IPV6 | ETHERNET | 0x8100 | 0x8847 | 0x8848 => Inner::Typed(protocol, bytes),
        // A keep-alive, ARP, and NHRP.
        0 | 0x0806 | 0x2001 => return Err(Skip::Transport),
        _ => closed(format!("GRE type {protocol:#06x}")),
    };
    Ok(inner.into())
}

/// Types II and III, which are versions 1 and 2 (draft-foschiano-erspan-03 §4.2, §4.3).
fn erspan(bytes: &[u8]) -> Result<Opened<'_>, Skip> {
    let inner = match word(bytes, 0)? >> 12 {
        1 => Inner::Frame(after(bytes, 8)?),
        2 => {
            let flags = word(bytes, 10)?;
            let sub_header = 8 * usize::from(flags & 1);
            let content = after(bytes, 12 + sub_header)?;
            match flags >> 10 & 0x1F {
                0 => Inner::Frame(content),
                2 => Inner::Ip(content),
                other => closed(format!("ERSPAN frame type {other}")),
            }
        }
        other => closed(format!("ERSPAN version {other}")),
    };
    let truncated = word(bytes, 2)? & 0x0400 != 0;
    Ok(Opened { inner, truncated })
}

/// A label stack (RFC 3032 §2.1). Nothing in it says what it carries, so the content must.
fn mpls(mut bytes: &[u8]) -> Result<Inner<'_>, Skip> {
    let mut is_bottom = false;
    while !is_bottom {
        is_bottom = word(bytes, 2)? & 0x0100 != 0;
        bytes = after(bytes, 4)?;
    }
    // An Ethernet pseudowire with a control word, and one without (RFC 4448 §4.6).
    let nibble = word(bytes, 0)? >> 12;
    let frames = [bytes.get(4..).filter(|_| nibble == 0), Some(bytes)];
    let frame = |is: fn(&[u8]) -> bool| frames.into_iter().flatten().find(|it| is(it));
    if let Some(frame) = frame(frame_has_ip) {
        Ok(Inner::Frame(frame))
    } else if ip_len(bytes).is_some_and(|len| len <= bytes.len()) {
        Ok(Inner::Ip(bytes))
    } else if let Some(frame) = frame(is_other_frame) {
        Ok(Inner::Frame(frame))
    } else if ip_len(bytes).is_some() {
        Ok(Inner::Ip(bytes))
    } else if bytes.starts_with(&[0x10, 0]) {
        // The associated channel, for OAM (RFC 4385 §5).
        Err(Skip::Transport)
    } else {
        Ok(closed("MPLS with neither IP nor Ethernet"))
    }
}

fn untagged(mut ether_type: u16, mut bytes: &[u8]) -> Result<(u16, &[u8]), Skip> {
    while matches!(ether_type, 0x8100 | 0x88A8 | 0x9100) {
        (ether_type, bytes) = (word(bytes, 2)?, after(bytes, 4)?);
    }
    Ok((ether_type, bytes))
}

/// What `frame` holds behind any tags, if it is Ethernet.
fn content(frame: &[u8]) -> Option<(u16, &[u8])> {
    let (ether_type, bytes) = ethernet(frame).ok()?;
    untagged(ether_type, bytes).ok()
}

fn frame_has_ip(frame: &[u8]) -> bool {
    matches!(
        content(frame),
        Some((IPV4, [0x45..=0x4F, ..]) | (IPV6, [0x60..=0x6F, ..]))
    )
}

/// MPLS, ARP, LACP, LLDP, PTP, CFM, or a frame for a bridge's own protocols.
fn is_other_frame(frame: &[u8]) -> bool {
    let known = [0x8847, 0x8848, 0x0806, 0x8809, 0x88CC, 0x88F7, 0x8902];
    content(frame).is_some_and(|(ether_type, _)| known.contains(&ether_type))
        || matches!(frame, [1, 0x80, 0xC2, ..] | [1, 0, 0x0C, ..])
}

/// The length that `bytes` state, if they start as IP does.
fn ip_len(bytes: &[u8]) -> Option<usize> {
    match bytes.first()? {
        0x45..=0x4F => be16(bytes, 2).map(usize::from).filter(|&len| len >= 20),
        0x60..=0x6F => be16(bytes, 4).map(|len| 40 + usize::from(len)),
        _ => None,
    }
}

/// Whether an IP packet fills the rest of `bytes`, behind a header that is not known.
/// The checks are strict enough that hours of speech do not pass them by chance.
fn hides_ip(bytes: &[u8]) -> bool {
    (0..bytes.len().min(MAX_UNKNOWN_HEADER)).any(|at| {
        let packet = &bytes[at..];
        // A frame check sequence may follow.
        let fills = |len| [len, len + 4].contains(&packet.len());
        ip_len(packet).is_some_and(fills)
            && match *packet {
                [
                    0x45,
                    _,
                    _,
                    _,
                    _,
                    _,
                    _,
                    _,
                    _,
                    6 | 17 | 47 | 132,
                    high,
                    low,
                    ..,
                ] => {
                    let words = (0..20).step_by(2).filter_map(|at| be16(packet, at));
                    high | low == 0 || words.map(u32::from).sum::<u32>() % 0xFFFF == 0
                }
                [0x60..=0x6F, _, _, _, _, _, 6 | 17 | 47 | 132, ..] => {
                    bytes[..at].ends_with(&IPV6.to_be_bytes())
                }
                _ => false,
            }
    })
}

fn closed(name: impl Into<String>) -> Inner<'static> {
    Inner::Closed(name.into())
}

fn word(bytes: &[u8], at: usize) -> Result<u16, Skip> {
    be16(bytes, at).ok_or(Skip::Malformed)
}

fn after(bytes: &[u8], header: usize) -> Result<&[u8], Skip> {
    bytes.get(header..).ok_or(Skip::Malformed)
}
