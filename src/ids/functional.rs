//! The number of a caller's function, such as "driver of train 555" (EIRENE SRS §9.2).

use super::Digits;

/// An optional functional number in one word: its value, below a count of its leading zeros.
/// The call path needs only the value, and gets it without a division.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct FunctionalNumber(pub u64);

impl FunctionalNumber {
    const SHIFT: u32 = 60;

    /// All zeros mean that there is none.
    pub(crate) fn new(digits: Digits) -> Self {
        let value = digits.value();
        let Some(log) = value.checked_ilog10() else {
            return Self::default();
        };
        Self(u64::from((digits.len() - 1 - log).min(15)) << Self::SHIFT | value)
    }

    #[inline]
    pub(crate) fn value(self) -> Option<u64> {
        Some(self.0 % (1 << Self::SHIFT)).filter(|&value| value != 0)
    }

    pub(crate) fn digits(self) -> Option<Digits> {
        let value = self.value()?;
        Digits::new(value, value.ilog10() + 1 + (self.0 >> Self::SHIFT) as u32)
    }
}
