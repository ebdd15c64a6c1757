//! Digits two to an octet, the first in the low nibble, with `F` as filler.

use std::{fmt::Display, str::FromStr};

const FILLER: u8 = 0xF;

/// Packs a value that prints as decimal digits.
pub fn encode(digits: impl Display) -> Vec<u8> {
    let digits = digits.to_string();
    let pack = |pair: &[u8]| pair[0] & 0xF | pair.get(1).unwrap_or(&FILLER) << 4;
    digits.as_bytes().chunks(2).map(pack).collect()
}

/// Unpacks digits, and reads them as a `T`.
pub fn decode<T: FromStr>(octets: &[u8]) -> Option<T> {
    let mut nibbles = octets.iter().flat_map(|octet| [octet & 0xF, octet >> 4]);
    let digits = nibbles.by_ref().take_while(|&nibble| nibble != FILLER);
    let digits: Option<String> = digits
        .map(|digit| char::from_digit(digit.into(), 10))
        .collect();
    digits
        .filter(|_| nibbles.all(|nibble| nibble == FILLER))?
        .parse()
        .ok()
}
