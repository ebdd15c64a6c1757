//! Takes elements off the front of a message, and knows where each began.

use super::{DecodeError, Fault};

pub(super) struct Cursor<'a> {
    rest: &'a [u8],
    end: usize,
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self {
            rest: bytes,
            end: bytes.len(),
        }
    }

    /// A cursor over the next length-prefixed value, with offsets that go on.
    pub(super) fn enter(&mut self, element: &'static str) -> Result<Self, DecodeError> {
        let rest = self.length_value(element)?;
        Ok(Self {
            rest,
            end: self.offset(),
        })
    }

    #[inline(always)]
    pub(super) fn offset(&self) -> usize {
        self.end - self.rest.len()
    }

    #[inline(always)]
    pub(super) fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// A cursor over all that is left, with offsets that go on.
    #[inline(always)]
    pub(super) fn take_rest(&mut self) -> Self {
        Self {
            rest: std::mem::take(&mut self.rest),
            end: self.end,
        }
    }

    #[inline(always)]
    pub(super) fn take<const N: usize>(
        &mut self,
        element: &'static str,
    ) -> Result<[u8; N], DecodeError> {
        let Some((value, rest)) = self.rest.split_first_chunk() else {
            return Err(self.cut(element));
        };
        self.rest = rest;
        Ok(*value)
    }

    #[inline(always)]
    pub(super) fn length_value(&mut self, element: &'static str) -> Result<&'a [u8], DecodeError> {
        let split = self.rest.split_first();
        let split = split.and_then(|(&len, rest)| rest.split_at_checked(len.into()));
        let Some((value, rest)) = split else {
            return Err(self.cut(element));
        };
        self.rest = rest;
        Ok(value)
    }

    /// Nothing can be read behind an element that is cut short.
    #[inline(always)]
    fn cut(&mut self, element: &'static str) -> DecodeError {
        std::hint::cold_path();
        let error = Fault::Truncated.at(self.offset(), element);
        self.rest = &[];
        error
    }
}
