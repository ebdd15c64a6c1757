//! Reading octets so that every fault knows its place.

use erec::wire::Fault;

use super::Malformed;

/// The unread part of a message, or of one of its elements.
#[derive(Clone, Copy)]
pub(super) struct Octets<'a> {
    rest: &'a [u8],
    offset: usize,
}

impl<'a> Octets<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            rest: bytes,
            offset: 0,
        }
    }

    pub fn rest(self) -> &'a [u8] {
        self.rest
    }

    pub fn peek(self) -> Option<u8> {
        self.rest.first().copied()
    }

    pub fn fault(self, fault: Fault, element: &'static str) -> Malformed {
        Malformed::new(fault, element, self.offset)
    }

    pub fn bad(self, element: &'static str) -> Malformed {
        self.fault(Fault::BadElement, element)
    }

    pub fn take(&mut self, count: usize, element: &'static str) -> Result<Self, Malformed> {
        let split = self.rest.split_at_checked(count);
        let (rest, after) = split.ok_or(self.fault(Fault::Truncated, element))?;
        let taken = Self { rest, ..*self };
        (self.rest, self.offset) = (after, self.offset + count);
        Ok(taken)
    }

    pub fn array<const N: usize>(&mut self, element: &'static str) -> Result<[u8; N], Malformed> {
        let taken = self.take(N, element)?;
        Ok(std::array::from_fn(|at| taken.rest[at]))
    }

    pub fn octet(&mut self, element: &'static str) -> Result<u8, Malformed> {
        self.array(element).map(|[octet]| octet)
    }

    /// Steps over `tag` if it comes next.
    pub fn skip(&mut self, tag: u8) -> bool {
        self.peek() == Some(tag) && self.take(1, "").is_ok()
    }

    pub fn expect(&mut self, tag: u8, element: &'static str) -> Result<(), Malformed> {
        let bad = self.bad(element);
        (self.octet(element)? == tag).then_some(()).ok_or(bad)
    }

    /// A value behind one octet of length.
    pub fn counted(&mut self, element: &'static str) -> Result<Self, Malformed> {
        let count = self.octet(element)?;
        self.take(count.into(), element)
    }

    /// A BER value of definite length behind `tag`.
    pub fn ber(&mut self, tag: u8, element: &'static str) -> Result<Self, Malformed> {
        self.expect(tag, element)?;
        let bad = self.bad(element);
        let count = match self.octet(element)? {
            short @ ..=0x7F => short.into(),
            0x81 => self.octet(element)?.into(),
            0x82 => u16::from_be_bytes(self.array(element)?).into(),
            _ => return Err(bad),
        };
        self.take(count, element)
    }

    /// The next optional element of a layer 3 message, with its identifier (TS 24.007 §11.2.4).
    pub fn element(&mut self) -> Result<Option<(u8, Self)>, Malformed> {
        const NAME: &str = "optional element";
        if self.rest.is_empty() {
            return Ok(None);
        }
        Ok(Some(match self.octet(NAME)? {
            single @ 0x80.. => (single, self.take(0, NAME)?),
            tag => (tag, self.counted(NAME)?),
        }))
    }

    /// Checks that nothing is left.
    pub fn end(self, element: &'static str) -> Result<(), Malformed> {
        self.rest.is_empty().then_some(()).ok_or(self.bad(element))
    }
}

/// A tag, one octet of length, and a value that the caller has kept under 256 octets.
pub(super) fn tagged(tag: u8, value: &[u8]) -> Vec<u8> {
    [&[tag, value.len() as u8], value].concat()
}

/// The same in BER, where a length from 128 up takes two octets.
pub(super) fn ber(tag: u8, value: &[u8]) -> Vec<u8> {
    match value.len() {
        ..0x80 => tagged(tag, value),
        long => [&[tag, 0x81, long as u8], value].concat(),
    }
}
