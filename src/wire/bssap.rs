//! How a layer 3 message crosses the A interface (TS 48.006 §9.3, TS 48.008).

use super::{DecodeError, EncodeError, Encoded, Fault, cursor::Cursor, encode::Longest};
use crate::ids::{CellId, Plmn};

const BSSMAP: u8 = 0x00;
const DTAP: u8 = 0x01;
const COMPLETE_LAYER_3: u8 = 0x57;
const CELL_IDENTIFIER: u8 = 0x05;
const LAYER_3_INFORMATION: u8 = 0x17;

/// A BSSAP message that carries a layer 3 message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bssap<'a> {
    /// The cell, in a COMPLETE LAYER 3 INFORMATION (TS 48.008 §3.2.1.32), which
    /// opens a connection. Absent in DTAP, which carries every later message.
    pub cell: Option<CellId>,
    /// The layer 3 message.
    pub layer3: &'a [u8],
}

impl<'a> Bssap<'a> {
    /// Decodes DTAP, or COMPLETE LAYER 3 INFORMATION with or without the two
    /// octets of its BSSAP header. Elements after the layer 3 message are ignored.
    ///
    /// # Errors
    /// It is another message, is cut short, or names no single GSM cell.
    pub fn decode(bytes: &'a [u8]) -> Result<Self, DecodeError> {
        let mut cursor = Cursor::new(bytes);
        match bytes {
            [] | [_] => Err(Fault::TooShort.at(0, "BSSAP header")),
            [COMPLETE_LAYER_3, ..] => complete_layer_3(cursor),
            [BSSMAP, ..] => {
                cursor.take::<1>("BSSAP header")?;
                complete_layer_3(cursor.enter("BSSMAP message")?)
            }
            [DTAP, ..] => {
                cursor.take::<2>("BSSAP header")?;
                Ok(Self {
                    cell: None,
                    layer3: cursor.length_value("DTAP message")?,
                })
            }
            _ => Err(Fault::UnknownType.at(0, "BSSAP header")),
        }
    }

    /// Whether `bytes` look like BSSAP rather than bare GCC or BCC, for input
    /// that may be either.
    pub fn wraps(bytes: &[u8]) -> bool {
        match *bytes {
            [COMPLETE_LAYER_3, CELL_IDENTIFIER, ..] => true,
            [BSSMAP, len, COMPLETE_LAYER_3, tag, ref rest @ ..] => {
                tag == CELL_IDENTIFIER || usize::from(len) == rest.len() + 2
            }
            // A DLCI of SAPI 0 is no BCC message type.
            [DTAP, dlci, _, ..] => dlci & 0x3F == 0,
            _ => false,
        }
    }

    /// The message with its BSSAP header. A cell that names its network goes as
    /// a whole CGI, in which an MNC below 100 has two digits.
    ///
    /// # Errors
    /// The layer 3 message is too long for BSSAP's one length octet.
    pub fn encode(&self) -> Result<Encoded, EncodeError> {
        const ELEMENT: &str = "layer 3 message";
        let mut out = Longest::new();
        let Some(cell) = self.cell else {
            out.put(&[DTAP, 0])?;
            out.length_value(self.layer3, ELEMENT)?;
            return Ok(Encoded(out));
        };
        let mut body = Longest::new();
        body.put(&[COMPLETE_LAYER_3, CELL_IDENTIFIER])?;
        match cell.plmn() {
            Some(plmn) => {
                body.put(&[8, 0])?;
                body.put(&plmn_octets(plmn))?;
            }
            None => body.put(&[5, 1])?,
        }
        body.put(&cell.lac().to_be_bytes())?;
        body.put(&cell.ci().to_be_bytes())?;
        body.put(&[LAYER_3_INFORMATION])?;
        body.length_value(self.layer3, ELEMENT)?;
        out.put(&[BSSMAP])?;
        out.length_value(&body, ELEMENT)?;
        Ok(Encoded(out))
    }
}

fn complete_layer_3(mut cursor: Cursor<'_>) -> Result<Bssap<'_>, DecodeError> {
    let offset = cursor.offset();
    if cursor.take("BSSMAP message type")? != [COMPLETE_LAYER_3] {
        return Err(Fault::UnknownType.at(offset, "BSSMAP message type"));
    }
    let mut element = |tag: u8, name: &'static str| {
        let offset = cursor.offset();
        if cursor.take(name)? != [tag] {
            return Err(Fault::BadElement.at(offset, name));
        }
        cursor.length_value(name)
    };
    let cell = cell(element(CELL_IDENTIFIER, "cell identifier")?);
    let cell = cell.ok_or(Fault::BadElement.at(offset + 1, "cell identifier"))?;
    let layer3 = element(LAYER_3_INFORMATION, "layer 3 information")?;
    Ok(Bssap {
        cell: Some(cell),
        layer3,
    })
}

/// Cell Identifier (TS 48.008 §3.2.2.17): the three forms that name one GSM cell.
fn cell(value: &[u8]) -> Option<CellId> {
    let word = |high, low| u16::from_be_bytes([high, low]);
    let (form, rest) = value.split_first()?;
    match (form & 0x0F, rest) {
        (0, &[p1, p2, p3, l1, l2, c1, c2]) => {
            let cell = CellId::new(word(l1, l2), word(c1, c2)).ok()?;
            Some(cell.in_network(plmn([p1, p2, p3])?))
        }
        (1, &[l1, l2, c1, c2]) => CellId::new(word(l1, l2), word(c1, c2)).ok(),
        (2, &[c1, c2]) => Some(CellId::from_parts(0, 0, 0, word(c1, c2))),
        _ => None,
    }
}

/// High half then low: MCC2 MCC1, MNC3 MCC3, MNC2 MNC1. A two-digit MNC has
/// 0xF for MNC3 (TS 24.008 §10.5.1.3).
fn plmn([a, b, c]: [u8; 3]) -> Option<Plmn> {
    let number = |digits: &[u8]| {
        let mut digits = digits.iter().map(|&digit| u16::from(digit));
        digits.try_fold(0, |value, digit| (digit <= 9).then_some(value * 10 + digit))
    };
    let mnc = match b >> 4 {
        0xF => number(&[c & 0xF, c >> 4]),
        third => number(&[c & 0xF, c >> 4, third]),
    };
    Plmn::new(number(&[a & 0xF, a >> 4, b & 0xF])?, mnc?).ok()
}

fn plmn_octets(plmn: Plmn) -> [u8; 3] {
    let digits = |value: u16| [value / 100, value / 10 % 10, value % 10].map(|digit| digit as u8);
    let [c1, c2, c3] = digits(plmn.mcc());
    let [n1, n2, n3] = match digits(plmn.mnc()) {
        [0, first, second] => [first, second, 0xF],
        three => three,
    };
    [c2 << 4 | c1, n3 << 4 | c3, n2 << 4 | n1]
}
