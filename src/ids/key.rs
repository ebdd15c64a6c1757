//! What the register files a reference under, and the name of one call on it.

use std::num::NonZeroU64;

use super::{CallReference, Service};

/// A service and a value of up to 27 bits: a reference, or a group ID.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct CallKey(pub u32);

impl CallKey {
    #[inline]
    pub(crate) fn new(service: Service, value: u32) -> Self {
        // What is too large for a reference must not wrap into one.
        Self(value.min((1 << 27) - 1) << 1 | service as u32)
    }

    #[inline]
    pub(crate) fn of(service: Service, reference: CallReference) -> Self {
        Self(reference.value() << 1 | service as u32)
    }

    pub(crate) fn service(self) -> Service {
        match self.0 & 1 {
            0 => Service::Vgcs,
            _ => Service::Vbs,
        }
    }

    pub(crate) fn value(self) -> u32 {
        self.0 >> 1
    }
}

/// Names one call from set-up to release. The next call on the same reference
/// has another, so a late release cannot end it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct CallId(NonZeroU64);

impl CallId {
    pub(crate) const SERIAL_BITS: u32 = 21;

    #[inline]
    pub(crate) fn new(key: CallKey, serial: u32) -> Self {
        Self(NonZeroU64::MIN | (u64::from(key.0) << Self::SERIAL_BITS | u64::from(serial)) << 1)
    }

    /// The number that stands for it in C and in exports. Never 0.
    #[inline]
    pub fn get(self) -> u64 {
        self.0.get()
    }

    /// The inverse of [`get`](Self::get); `None` for what is no call's number.
    #[inline]
    pub fn from_number(number: u64) -> Option<Self> {
        let id = Self(NonZeroU64::new(number)?);
        (Self::new(id.key(), id.serial()) == id).then_some(id)
    }

    #[inline]
    pub(crate) fn key(self) -> CallKey {
        CallKey((self.get() >> (Self::SERIAL_BITS + 1)) as u32)
    }

    #[inline]
    pub(crate) fn serial(self) -> u32 {
        ((self.get() >> 1) % (1 << Self::SERIAL_BITS)) as u32
    }
}
