//! Subscriber identities (3GPP TS 23.003 §2).

use std::{fmt, str::FromStr};

use super::{Digits, InvalidId};

/// International mobile subscriber identity: 6 to 15 digits (TS 23.003 §2.2).
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Imsi(Digits);

impl Imsi {
    /// The least packed IMSI of 15 digits.
    pub(crate) const FULL_LENGTH: u64 = 1_000_000_000_000_000;

    #[inline]
    pub(crate) fn new(digits: Digits) -> Option<Self> {
        (1_000_000..2 * Self::FULL_LENGTH)
            .contains(&digits.packed())
            .then_some(Self(digits))
    }

    /// Reads digits up to their end. A C host's text need not be measured first.
    #[inline]
    pub(crate) fn read(text: impl Iterator<Item = u8>) -> Option<Self> {
        let mut packed = 1_u64;
        for byte in text {
            let digit = byte.wrapping_sub(b'0');
            if digit > 9 || packed >= Self::FULL_LENGTH {
                return None;
            }
            packed = packed * 10 + u64::from(digit);
        }
        Self::new(Digits::from_packed(packed)?)
    }

    /// The inverse of [`packed`](Self::packed), for words that it made.
    #[inline]
    pub(crate) fn from_packed(word: u64) -> Option<Self> {
        Digits::from_packed(word).map(Self)
    }

    #[inline]
    pub(crate) fn packed(self) -> u64 {
        self.0.packed()
    }

    pub(crate) fn digits(self) -> Digits {
        self.0
    }
}

impl FromStr for Imsi {
    type Err = InvalidId;

    fn from_str(text: &str) -> Result<Self, InvalidId> {
        Self::read(text.bytes()).ok_or(InvalidId("an IMSI is 6 to 15 decimal digits"))
    }
}

impl fmt::Display for Imsi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Temporary mobile subscriber identity (TS 23.003 §2.4), written in hex.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Tmsi(pub u32);

impl FromStr for Tmsi {
    type Err = InvalidId;

    fn from_str(text: &str) -> Result<Self, InvalidId> {
        let prefixed = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"));
        let hex = prefixed.unwrap_or(text);
        let plain = hex.len() <= 8 && hex.bytes().all(|byte| byte.is_ascii_hexdigit());
        match u32::from_str_radix(hex, 16) {
            Ok(value) if plain => Ok(Self(value)),
            _ => Err(InvalidId("a TMSI is 1 to 8 hex digits")),
        }
    }
}

impl fmt::Display for Tmsi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:08x}", self.0)
    }
}

/// How a mobile names itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    /// By its permanent identity.
    Imsi(Imsi),
    /// By the identity that the VLR lent it.
    Tmsi(Tmsi),
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Imsi(imsi) => write!(f, "imsi:{imsi}"),
            Self::Tmsi(tmsi) => write!(f, "tmsi:{tmsi}"),
        }
    }
}
