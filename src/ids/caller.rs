//! Who asks.

use std::fmt;

use super::{Digits, Identity, Imsi, Tmsi};

/// Who starts, joins or ends a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Caller {
    /// A subscriber whose IMSI is known.
    Imsi(Imsi),
    /// A subscriber known only by TMSI.
    Tmsi(Tmsi),
    /// A dispatcher, by calling number.
    Dispatcher(Digits),
    /// A relay MSC, for one of its subscribers.
    Relay,
    /// The host itself, as from the MSC's console.
    Operator,
}

impl fmt::Display for Caller {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Imsi(imsi) => write!(f, "imsi:{imsi}"),
            Self::Tmsi(tmsi) => write!(f, "tmsi:{tmsi}"),
            Self::Dispatcher(number) => write!(f, "dispatcher:{number}"),
            Self::Relay => f.write_str("relay"),
            Self::Operator => f.write_str("operator"),
        }
    }
}

/// An optional [`Caller`] in one word: its kind above 61 bits of value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Party(pub u64);

impl Party {
    const SHIFT: u32 = 61;
    pub(crate) const RELAY: Self = Self(3 << Self::SHIFT);
    pub(crate) const OPERATOR: Self = Self(4 << Self::SHIFT);

    /// This one, or if it is nobody, `other`.
    #[inline(always)]
    pub(crate) fn or(self, other: Self) -> Self {
        if self.0 == 0 { other } else { self }
    }

    #[inline(always)]
    pub(crate) fn imsi(self) -> Option<Imsi> {
        Imsi::from_packed(self.0).filter(|_| self.0 >> Self::SHIFT == 0)
    }

    #[inline(always)]
    pub(crate) fn tmsi(self) -> Option<Tmsi> {
        (self.0 >> Self::SHIFT == 1).then_some(Tmsi(self.0 as u32))
    }

    pub(crate) fn caller(self) -> Option<Caller> {
        let value = self.0 % (1 << Self::SHIFT);
        match self.0 >> Self::SHIFT {
            0 => Imsi::from_packed(value).map(Caller::Imsi),
            1 => Some(Caller::Tmsi(Tmsi(value as u32))),
            2 => Digits::from_packed(value).map(Caller::Dispatcher),
            3 => Some(Caller::Relay),
            4 => Some(Caller::Operator),
            _ => None,
        }
    }
}

impl From<Caller> for Party {
    #[inline(always)]
    fn from(caller: Caller) -> Self {
        let (kind, value) = match caller {
            Caller::Imsi(imsi) => (0, imsi.packed()),
            Caller::Tmsi(tmsi) => (1, tmsi.0.into()),
            Caller::Dispatcher(number) => (2, number.packed()),
            Caller::Relay => return Self::RELAY,
            Caller::Operator => return Self::OPERATOR,
        };
        Self(kind << Self::SHIFT | value)
    }
}

impl From<Identity> for Party {
    #[inline(always)]
    fn from(identity: Identity) -> Self {
        Self::from(match identity {
            Identity::Imsi(imsi) => Caller::Imsi(imsi),
            Identity::Tmsi(tmsi) => Caller::Tmsi(tmsi),
        })
    }
}
