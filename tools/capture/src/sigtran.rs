//! The layers that carry SCCP between point codes: M3UA, and MTP3 over M2UA, M2PA or MTP2.

use crate::{
    bytes::{be16, be32},
    circuits::{Circuits, Route},
    event::Sink,
    loss::Link,
    skip::Skip,
};

/// The service indicator (Q.704 §14.2.1).
const SCCP: u8 = 3;

/// One SCTP user message. The adaptation layers share a header, in which the class tells them apart.
pub fn message(
    bytes: &[u8],
    link: Link,
    circuits: &mut Circuits,
    sink: &mut Sink,
) -> Result<(), Skip> {
    let [1, 0, class, kind, ..] = *bytes else {
        return Err(Skip::OtherSctp);
    };
    let body = be32(bytes, 4).and_then(|len| bytes.get(8..len as usize));
    let body = body.ok_or(Skip::Malformed)?;
    match (class, kind) {
        // RFC 4666 §3.3.1.
        (1, 1) => {
            let data = parameter(body, 0x0210).and_then(|data| data.split_first_chunk::<12>());
            let (label, sccp) = data.ok_or(Skip::Malformed)?;
            let [from, to] = [0, 4].map(|at| be32(label, at).unwrap_or_default());
            match label[8] {
                SCCP => circuits.message(sccp, route(link, from, to), sink),
                _ => Err(Skip::NotSccp),
            }
        }
        // RFC 3331 §3.3.1.1.
        (6, 1) => mtp3(
            parameter(body, 0x0300).ok_or(Skip::Malformed)?,
            link,
            circuits,
            sink,
        ),
        // RFC 4165 §2.3.1: two sequence numbers and a priority come first.
        (11, 1) if body.len() > 9 => mtp3(&body[9..], link, circuits, sink),
        _ => Err(Skip::Transport),
    }
}

/// A signal unit (Q.703 §2.2). Those of lengths 0 to 2 only keep the link alive.
pub fn mtp2(
    bytes: &[u8],
    link: Link,
    circuits: &mut Circuits,
    sink: &mut Sink,
) -> Result<(), Skip> {
    match bytes {
        [_, _, len, message @ ..] if len & 0x3F > 2 => mtp3(message, link, circuits, sink),
        _ => Err(Skip::Transport),
    }
}

/// A message with an ITU routing label (Q.704 §2.2).
pub fn mtp3(
    bytes: &[u8],
    link: Link,
    circuits: &mut Circuits,
    sink: &mut Sink,
) -> Result<(), Skip> {
    let (&[service, label @ ..], sccp) = bytes.split_first_chunk::<5>().ok_or(Skip::Malformed)?;
    let label = u32::from_le_bytes(label);
    match service & 0x0F {
        SCCP => circuits.message(
            sccp,
            route(link, label >> 14 & 0x3FFF, label & 0x3FFF),
            sink,
        ),
        _ => Err(Skip::NotSccp),
    }
}

fn route(link: Link, from: u32, to: u32) -> Route {
    let (from, to) = (from.into(), to.into());
    Route::Known { link, from, to }
}

/// RFC 4666 §3.2.
fn parameter(mut body: &[u8], tag: u16) -> Option<&[u8]> {
    loop {
        let len = usize::from(be16(body, 2)?);
        let value = body.get(4..len)?;
        if be16(body, 0)? == tag {
            return Some(value);
        }
        body = body.get(len.next_multiple_of(4)..)?;
    }
}
