//! The cell broadcast page that validates sectors (O-3152 §3.2, §3.3; TS 23.041 §9.4.1.2).

use erec::wire::Fault;

use super::{Malformed, SectorList, octets::Octets, septets, text::decimal};

/// Octets before the content.
const HEADER: usize = 6;
const CHARACTERS: usize = 93;
/// The type of the eREC item.
const EREC: &str = "01";

/// A validation message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Page {
    /// Geographical scope in 2 bits, message code in 10, update number in 4.
    pub serial: u16,
    /// The sectors that are valid in the cell.
    pub sectors: SectorList,
}

impl Page {
    /// Octets in a page.
    pub const LEN: usize = 88;
    /// The message identifier of eREC.
    pub const MESSAGE_ID: u16 = 1;
    /// The default alphabet, in English.
    pub const SCHEME: u8 = 0x01;

    /// A page for one cell, with message code 1 and the low 4 bits of `update_number`.
    pub fn new(sectors: SectorList, update_number: u8) -> Self {
        let serial = 1 << 4 | u16::from(update_number & 0xF);
        Self { serial, sectors }
    }

    /// The geographical scope: 0 is one cell.
    pub fn scope(self) -> u8 {
        (self.serial >> 14) as u8
    }

    /// The message code.
    pub fn message_code(self) -> u16 {
        self.serial >> 4 & 0x3FF
    }

    /// The update number, 0 to 15.
    pub fn update_number(self) -> u8 {
        self.serial as u8 & 0xF
    }

    /// The content before it is padded and packed.
    pub fn text(self) -> String {
        format!("{EREC}09{}", self.sectors)
    }

    /// The octets.
    pub fn encode(self) -> [u8; Self::LEN] {
        // Digits have their ASCII codes.
        let mut content = self.text().into_bytes();
        content.resize(CHARACTERS, septets::CR);
        let mut page = [0; Self::LEN];
        page[..2].copy_from_slice(&self.serial.to_be_bytes());
        page[2..4].copy_from_slice(&Self::MESSAGE_ID.to_be_bytes());
        page[4..HEADER].copy_from_slice(&[Self::SCHEME, 0x11]);
        page[HEADER..].copy_from_slice(&septets::pack(&content));
        page
    }

    /// Reads a page, and skips items of other types. One without an eREC item is refused.
    pub fn decode(bytes: &[u8]) -> Result<Self, Malformed> {
        let mut octets = Octets::new(bytes);
        let serial = u16::from_be_bytes(octets.array("serial number")?);
        if u16::from_be_bytes(octets.array("message identifier")?) != Self::MESSAGE_ID {
            return Err(Malformed::new(Fault::UnknownType, "message identifier", 2));
        }
        if !septets::is_default_alphabet(octets.octet("data coding scheme")?) {
            return Err(Malformed::new(Fault::BadElement, "data coding scheme", 4));
        }
        octets.octet("page parameter")?;
        let content = octets.take(Self::LEN - HEADER, "page content")?;
        octets.end("page")?;
        // Lengths count septets, so an escape in another item must stay two of them.
        let text: String = septets::unpack(content.rest())
            .into_iter()
            .map(char::from)
            .collect();
        let sectors = erec_item(&text).and_then(|value| SectorList::from_broadcast(value).ok());
        let sectors = sectors.ok_or(content.bad("eREC item"))?;
        Ok(Self { serial, sectors })
    }
}

/// The items end where no type follows, whatever the padding is.
fn erec_item(mut text: &str) -> Option<&str> {
    loop {
        let (kind, len) = (text.get(..2)?, decimal(text.get(2..4)?, 2..=2)?);
        decimal::<u8>(kind, 2..=2)?;
        let (value, rest) = text[4..].split_at_checked(len)?;
        if kind == EREC {
            return Some(value);
        }
        text = rest;
    }
}
