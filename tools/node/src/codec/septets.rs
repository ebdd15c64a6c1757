//! The default alphabet and its 7-bit packing (TS 23.038 §6.1.2, §6.2.1).

use super::InvalidText;

/// The characters that fit the 160 octets of a USSD string.
pub const MAX_USSD: usize = 182;

pub(super) const CR: u8 = 0x0D;
const ESCAPE: u8 = 0x1B;

/// By code. The escape, which is no character, stands here as ASCII's.
const ALPHABET: &str = "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ\x1bÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?\
                        ¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà";

/// What an escape makes of the code after it.
#[rustfmt::skip]
const EXTENSION: [(u8, char); 10] = [
    (0x0A, '\x0c'), (0x14, '^'), (0x28, '{'), (0x29, '}'), (0x2F, '\\'),
    (0x3C, '['), (0x3D, '~'), (0x3E, ']'), (0x40, '|'), (0x65, '€'),
];

/// Whether a data coding scheme means this alphabet, uncompressed (TS 23.038 §5).
pub(super) fn is_default_alphabet(scheme: u8) -> bool {
    match scheme >> 4 {
        0 | 2 | 3 => true,
        4 | 5 => scheme & 0x0C == 0,
        15 => scheme & 0x04 == 0,
        _ => false,
    }
}

/// The codes of `text`.
pub fn from_text(text: &str) -> Result<Vec<u8>, InvalidText> {
    let mut septets = Vec::with_capacity(text.len());
    for c in text.chars() {
        let plain = ALPHABET.chars().position(|it| it == c && c != '\x1b');
        match (plain, EXTENSION.iter().find(|it| it.1 == c)) {
            (Some(code), _) => septets.push(code as u8),
            (None, Some(&(code, _))) => septets.extend([ESCAPE, code]),
            _ => {
                return Err(InvalidText::new(
                    "text",
                    "has a character outside the GSM alphabet",
                ));
            }
        }
    }
    Ok(septets)
}

/// The text of `septets`. An unassigned escape shows the plain character, or a space.
pub fn to_text(septets: &[u8]) -> String {
    let plain = |code: u8| ALPHABET.chars().nth(code.into()).filter(|_| code != ESCAPE);
    let extended = |code| EXTENSION.iter().find(|it| it.0 == code).map(|it| it.1);
    let mut codes = septets.iter().copied();
    let next = || match codes.next()? {
        ESCAPE => Some(codes.next().and_then(|code| extended(code).or(plain(code)))),
        code => Some(plain(code)),
    };
    std::iter::from_fn(next).map(|c| c.unwrap_or(' ')).collect()
}

/// Septet `i` fills bits `7i` to `7i + 6`, counted from the first octet's lowest.
pub fn pack(septets: &[u8]) -> Vec<u8> {
    let octets = septets.chunks(8).flat_map(|chunk| {
        let codes = chunk.iter().rev();
        let bits = codes.fold(0_u64, |bits, code| bits << 7 | u64::from(code & 0x7F));
        bits.to_le_bytes()
            .into_iter()
            .take((chunk.len() * 7).div_ceil(8))
    });
    octets.collect()
}

/// Every whole septet of `octets`.
pub fn unpack(octets: &[u8]) -> Vec<u8> {
    let septets = octets.chunks(7).flat_map(|chunk| {
        let octets = chunk.iter().rev();
        let bits = octets.fold(0_u64, |bits, &octet| bits << 8 | u64::from(octet));
        (0..chunk.len() * 8 / 7).map(move |at| (bits >> (7 * at)) as u8 & 0x7F)
    });
    septets.collect()
}

/// Packs a USSD string (§6.1.2.3.1).
pub fn pack_ussd(text: &str) -> Result<Vec<u8>, InvalidText> {
    let mut septets = from_text(text)?;
    if !(1..=MAX_USSD).contains(&septets.len()) {
        return Err(InvalidText::new(
            "USSD string",
            "must have 1 to 182 characters",
        ));
    }
    // Seven spare bits would read as `@`, and a CR that ends an octet as their filler.
    if septets.len() % 8 == 7 || ends_in_filler(&septets) {
        septets.push(CR);
    }
    Ok(pack(&septets))
}

/// Unpacks a USSD string.
pub fn unpack_ussd(octets: &[u8]) -> String {
    let mut septets = unpack(octets);
    if ends_in_filler(&septets) {
        septets.pop();
    }
    to_text(&septets)
}

fn ends_in_filler(septets: &[u8]) -> bool {
    septets.len().is_multiple_of(8) && septets.last() == Some(&CR)
}
