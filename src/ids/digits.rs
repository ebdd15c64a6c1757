//! A string of decimal digits in one machine word.

use std::{ffi::c_char, fmt, num::NonZeroU64, str::FromStr};

use super::{InvalidId, decimal};

/// 1 to 18 decimal digits, leading zeros included: a telephone number or a
/// functional number.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Digits(NonZeroU64); // The digits behind a leading 1, which keeps their zeros.

impl Digits {
    pub(crate) const MAX_LEN: u32 = 18;
    pub(crate) const ZERO: Self = Self(NonZeroU64::new(10).unwrap());

    /// `value`, padded with zeros to `len` digits, if it fits.
    #[inline]
    pub(crate) fn new(value: u64, len: u32) -> Option<Self> {
        if !(1..=Self::MAX_LEN).contains(&len) {
            return None;
        }
        let lead = 10_u64.pow(len);
        if value >= lead {
            return None;
        }
        NonZeroU64::new(lead + value).map(Self)
    }

    /// The inverse of [`packed`](Self::packed), for words that it made.
    #[inline]
    pub(crate) fn from_packed(word: u64) -> Option<Self> {
        NonZeroU64::new(word).map(Self)
    }

    #[inline]
    pub(crate) fn packed(self) -> u64 {
        self.0.get()
    }

    pub(crate) fn len(self) -> u32 {
        self.0.ilog10()
    }

    /// The digits read as a number.
    pub fn value(self) -> u64 {
        self.packed() - 10_u64.pow(self.len())
    }

    /// The digits and then NULs. `N` is more than their number.
    pub(crate) fn c_text<const N: usize>(self) -> [c_char; N] {
        let (mut text, mut rest) = ([0; N], self.packed());
        for place in text.iter_mut().take(self.len() as usize).rev() {
            *place = (b'0' + (rest % 10) as u8) as c_char;
            rest /= 10;
        }
        text
    }

    /// The first `count` digits and the rest, if there are some of each.
    pub(crate) fn split_at(self, count: u32) -> Option<(Self, Self)> {
        let rest = self.len().checked_sub(count)?;
        let (value, scale) = (self.value(), 10_u64.pow(rest));
        Some((
            Self::new(value / scale, count)?,
            Self::new(value % scale, rest)?,
        ))
    }

    /// What follows `prefix`, if these digits start with it and go on.
    pub(crate) fn strip_prefix(self, prefix: Self) -> Option<Self> {
        let (first, rest) = self.split_at(prefix.len())?;
        (first == prefix).then_some(rest)
    }
}

impl FromStr for Digits {
    type Err = InvalidId;

    fn from_str(text: &str) -> Result<Self, InvalidId> {
        decimal(text)
            .and_then(|value| Self::new(value, text.len().try_into().ok()?))
            .ok_or(InvalidId("a number is 1 to 18 decimal digits"))
    }
}

impl fmt::Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:01$}", self.value(), self.len() as usize)
    }
}
