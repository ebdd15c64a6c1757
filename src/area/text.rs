//! Names and numbers, ready for a C host to borrow or copy.

use std::{ffi::c_char, fmt, sync::Arc};

use crate::{datafill::MAX_BSC_ADDRESS, ids::Digits};

/// Shared text that ends in a NUL, so that C can borrow it too.
#[derive(Clone, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(from = "String", into = "String")]
pub(crate) struct Text(Arc<str>);

impl Text {
    pub(crate) fn new(text: &str) -> Self {
        Self([text, "\0"].concat().into())
    }

    pub(crate) fn as_str(&self) -> &str {
        self.0.strip_suffix('\0').unwrap_or(&self.0)
    }

    pub(crate) fn as_ptr(&self) -> *const c_char {
        self.0.as_ptr().cast()
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self::new(&text)
    }
}

impl From<Text> for String {
    fn from(text: Text) -> Self {
        text.as_str().into()
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

/// A BSC's address in a room of fixed size, and then its name. A call can point a C host to both
/// without reading either.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct BscText(Text);

impl BscText {
    const ROOM: usize = MAX_BSC_ADDRESS + 1;

    /// `address` is within its limit, or is dropped.
    pub(crate) fn new(name: &str, address: Option<&str>) -> Self {
        let address = address
            .filter(|address| address.len() < Self::ROOM)
            .unwrap_or_default();
        Self(Text::new(
            &[address, &"\0".repeat(Self::ROOM - address.len()), name].concat(),
        ))
    }

    pub(crate) fn whole(&self) -> &str {
        self.0.as_str()
    }

    pub(crate) fn name(&self) -> &str {
        self.whole().get(Self::ROOM..).unwrap_or_default()
    }

    pub(crate) fn address(&self) -> Option<&str> {
        self.whole()
            .split('\0')
            .next()
            .filter(|address| !address.is_empty())
    }

    /// The name or null, and the address or an empty text.
    #[inline(always)]
    pub(crate) fn pointers(bsc: Option<&Self>) -> (*const c_char, *const c_char) {
        let both = |bsc: &Self| (bsc.0.as_ptr().wrapping_add(Self::ROOM), bsc.0.as_ptr());
        bsc.map_or((std::ptr::null(), c"".as_ptr()), both)
    }
}

/// A number, and its digits as C text.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
#[serde(from = "Digits", into = "Digits")]
pub(crate) struct Number {
    pub text: [c_char; Self::SIZE],
    pub digits: Digits,
}

impl Number {
    pub(crate) const SIZE: usize = 24;
}

impl From<Digits> for Number {
    fn from(digits: Digits) -> Self {
        Self {
            text: digits.c_text(),
            digits,
        }
    }
}

impl From<Number> for Digits {
    fn from(number: Number) -> Self {
        number.digits
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.digits.fmt(f)
    }
}
