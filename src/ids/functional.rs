//! The number of a caller's function, such as "driver of train 555" (EIRENE SRS §9.2).

use super::Digits;

/// An optional functional number in one word: its value, below a count of its leading zeros.
/// The call path needs only the value, and gets it without a division.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct FunctionalNumber(pub u64);

impl FunctionalNumber {
    /// How many digits a compressed OTDI stands for (TS 44.068 §9.4.8).
    pub(crate) const OTDI_DIGITS: u32 = 12;
    const SHIFT: u32 = 60;
    /// In place of the count: as many as make up an OTDI.
    const PADDED: u64 = 15;

    /// `digits` are twelve.
    #[inline(always)]
    pub(crate) fn of_otdi(digits: Digits) -> Self {
        Self(
            digits
                .packed()
                .wrapping_add((Self::PADDED << Self::SHIFT) - 10_u64.pow(Self::OTDI_DIGITS)),
        )
    }

    /// All zeros mean that there is none.
    pub(crate) fn new(digits: Digits) -> Self {
        let value = digits.value();
        let Some(log) = value.checked_ilog10() else {
            return Self::default();
        };
        Self(u64::from((digits.len() - 1 - log).min(14)) << Self::SHIFT | value)
    }

    #[inline]
    pub(crate) fn value(self) -> Option<u64> {
        Some(self.0 % (1 << Self::SHIFT)).filter(|&value| value != 0)
    }

    /// How many digits it has, or 0 if there is none.
    #[inline(always)]
    pub(crate) fn len(self) -> u32 {
        match (self.value(), self.0 >> Self::SHIFT) {
            (None, _) => 0,
            (_, Self::PADDED) => Self::OTDI_DIGITS,
            (Some(value), zeros) => Self::count(value) + zeros as u32,
        }
    }

    #[cold]
    #[inline(never)]
    fn count(value: u64) -> u32 {
        value.checked_ilog10().unwrap_or(0) + 1
    }

    pub(crate) fn digits(self) -> Option<Digits> {
        Digits::new(self.value()?, self.len())
    }
}
