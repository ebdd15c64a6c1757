//! SCCP messages (ITU-T Q.713 §4).

use crate::bytes::length_value;

const DATA: u8 = 0x0F;

/// A local reference: its owner's name for a connection.
pub type Reference = [u8; 3];

/// `to` is the receiver's reference, and `from` the sender's.
pub enum Message<'a> {
    /// CR.
    Request {
        from: Reference,
        subsystem: Option<u8>,
        data: Option<&'a [u8]>,
    },
    /// CC, and IT, which also gives both references.
    Confirm {
        /// Whether it is CC, before which its sender says nothing in the connection.
        is_first: bool,
        to: Reference,
        from: Reference,
        data: Option<&'a [u8]>,
    },
    /// CREF and RLSD.
    Release {
        to: Reference,
        from: Option<Reference>,
        data: Option<&'a [u8]>,
    },
    /// RLC.
    Released { to: Reference, from: Reference },
    /// DT1.
    Data {
        to: Reference,
        more: bool,
        data: &'a [u8],
    },
    /// UDT, XUDT, LUDT and their service messages.
    Connectionless,
    /// Errors, and the messages of class 3, which BSSAP does not use.
    Other,
}

pub fn decode(bytes: &[u8]) -> Option<Message<'_>> {
    let reference = |at: usize| bytes.get(at..)?.first_chunk().copied();
    Some(match bytes.first()? {
        0x01 => Message::Request {
            from: reference(1)?,
            subsystem: subsystem(variable(bytes, 5)?),
            data: optional_data(bytes, 6)?,
        },
        0x02 => Message::Confirm {
            is_first: true,
            to: reference(1)?,
            from: reference(4)?,
            data: optional_data(bytes, 8)?,
        },
        0x10 => Message::Confirm {
            is_first: false,
            to: reference(1)?,
            from: reference(4)?,
            data: None,
        },
        0x03 => Message::Release {
            to: reference(1)?,
            from: None,
            data: optional_data(bytes, 5)?,
        },
        0x04 => Message::Release {
            to: reference(1)?,
            from: Some(reference(4)?),
            data: optional_data(bytes, 8)?,
        },
        0x05 => Message::Released {
            to: reference(1)?,
            from: reference(4)?,
        },
        0x06 => Message::Data {
            to: reference(1)?,
            more: bytes.get(4)? & 1 != 0,
            data: variable(bytes, 5)?,
        },
        0x09 | 0x0A | 0x11..=0x14 => Message::Connectionless,
        0x07 | 0x08 | 0x0B..=0x0F => Message::Other,
        _ => return None,
    })
}

/// Whether `bytes` are a usual message, laid out in the usual way. It is stricter
/// than [`decode`], to tell SCCP from noise.
pub fn is_exact(bytes: &[u8]) -> bool {
    match *bytes {
        [0x01, _, _, _, 2, 2, ..] | [0x02, _, _, _, _, _, _, 2, 0 | 1, ..] => {
            decode(bytes).is_some()
        }
        [0x03, _, _, _, _, 0 | 1, ..] | [0x04, _, _, _, _, _, _, _, 0 | 1, ..] => {
            decode(bytes).is_some()
        }
        [0x05, ..] => bytes.len() == 7,
        [0x06, _, _, _, 0 | 1, 1, len, ref data @ ..] => data.len() == usize::from(len),
        [0x09, _, 3, ..] => variable(bytes, 4).is_some(),
        [0x10, ..] => bytes.len() == 11,
        _ => false,
    }
}

/// §2.3: a pointer counts from its own octet.
fn pointed_to(bytes: &[u8], pointer: usize) -> Option<&[u8]> {
    bytes.get(pointer + usize::from(*bytes.get(pointer)?)..)
}

fn variable(bytes: &[u8], pointer: usize) -> Option<&[u8]> {
    Some(length_value(pointed_to(bytes, pointer)?)?.0)
}

/// `None` if the optional part is malformed. A pointer of 0 points to itself, and so to an end mark.
fn optional_data(bytes: &[u8], pointer: usize) -> Option<Option<&[u8]>> {
    let mut rest = pointed_to(bytes, pointer)?;
    while let [tag @ 1..=255, after @ ..] = rest {
        let (value, after) = length_value(after)?;
        if *tag == DATA {
            return Some(Some(value));
        }
        rest = after;
    }
    Some(None)
}

/// §3.4.1. With bit 8 set the address has a national layout, which is not judged.
fn subsystem(address: &[u8]) -> Option<u8> {
    let (indicator, rest) = address.split_first()?;
    let point_code = 2 * usize::from(indicator & 1);
    let subsystem = rest.get(point_code).filter(|_| indicator & 0x82 == 0x02);
    subsystem.copied().filter(|&number| number != 0)
}
