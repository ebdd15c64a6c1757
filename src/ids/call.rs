//! What names a group call (3GPP TS 43.068 §9.1, UIC O-3151 §3.1).

use std::{fmt, num::NonZeroU32, str::FromStr};

use super::{Dialled, Digits, InvalidId, decimal};

/// TS 43.068 §9.1: a reference, and so each of its parts, has at most 8 digits.
const MAX_DIGITS: u32 = 8;
const MAX_VALUE: u32 = 99_999_999;

/// Group call or broadcast call. The two have separate references.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(u8)]
pub enum Service {
    /// Voice group call service, signalled with GCC (TS 44.068).
    Vgcs = 0,
    /// Voice broadcast service, signalled with BCC (TS 44.069).
    Vbs = 1,
}

impl FromStr for Service {
    type Err = InvalidId;

    fn from_str(text: &str) -> Result<Self, InvalidId> {
        [("vgcs", Self::Vgcs), ("vbs", Self::Vbs)]
            .into_iter()
            .find_map(|(name, service)| text.eq_ignore_ascii_case(name).then_some(service))
            .ok_or(InvalidId("a service is \"vgcs\" or \"vbs\""))
    }
}

impl fmt::Display for Service {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Vgcs => "vgcs",
            Self::Vbs => "vbs",
        })
    }
}

/// An eREC sector identity: 1 to 9, or 0 for the non-selective default
/// (O-3151 §3.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize)]
#[repr(transparent)]
pub struct Sector(pub(super) u8);

impl Sector {
    /// Sector 0, which every mobile joins.
    pub const DEFAULT: Self = Self(0);

    /// Checks that `digit` is 0 to 9.
    #[inline]
    pub fn new(digit: u8) -> Result<Self, InvalidId> {
        match digit {
            0..=9 => Ok(Self(digit)),
            _ => Err(InvalidId("a sector is one digit, 0 to 9")),
        }
    }

    /// As a digit before the group, where 0 is the same as none.
    #[inline(always)]
    pub(crate) fn dialled(self) -> Option<Self> {
        (self != Self::DEFAULT).then_some(self)
    }

    /// The digit.
    #[inline]
    pub fn get(self) -> u8 {
        self.0
    }
}

impl FromStr for Sector {
    type Err = InvalidId;

    fn from_str(text: &str) -> Result<Self, InvalidId> {
        Self::new(decimal(text).unwrap_or(u8::MAX))
    }
}

impl fmt::Display for Sector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A group ID: up to 8 decimal digits (TS 43.068 §9.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize)]
#[repr(transparent)] // C passes a list of them as `uint32_t`.
pub struct GroupId(pub(super) u32);

impl GroupId {
    /// 299, the train emergency call.
    pub const TRAIN_EMERGENCY: Self = Self(299);
    /// 599, the shunting emergency call.
    pub const SHUNTING_EMERGENCY: Self = Self(599);
    pub(crate) const EMERGENCIES: [Self; 2] = [Self::TRAIN_EMERGENCY, Self::SHUNTING_EMERGENCY];

    /// Checks that `value` has at most 8 digits.
    #[inline]
    pub fn new(value: u32) -> Result<Self, InvalidId> {
        match value {
            0..=MAX_VALUE => Ok(Self(value)),
            _ => Err(InvalidId("a group ID is 1 to 8 decimal digits")),
        }
    }

    /// Splits what a mobile dialled into sector digit and group (O-3151 §5.1 b,
    /// c and f). Only a group call to S299 or S599 has a sector.
    #[inline]
    pub fn split(service: Service, dialled: u32) -> Result<(Option<Sector>, Self), InvalidId> {
        Dialled::new(service, dialled).map(|dialled| (dialled.digit.dialled(), dialled.group))
    }

    /// The inverse of [`get`](Self::get), for numbers that it gave.
    #[inline]
    pub(crate) fn from_packed(value: u32) -> Self {
        Self(value)
    }

    /// The emergency group that `digits` end in, as a cab radio reads them (TS 43.068 §9.1).
    pub(crate) fn emergency_ending(service: Service, digits: u32) -> Option<Self> {
        Some(Self(digits % 1000)).filter(|group| group.is_emergency(service))
    }

    /// The number.
    #[inline]
    pub fn get(self) -> u32 {
        self.0
    }

    /// Whether this is a railway emergency call: 299 or 599, as a group call.
    #[inline]
    pub fn is_emergency(self, service: Service) -> bool {
        // Not short-circuit: which of the two was dialled is unpredictable.
        (service == Service::Vgcs)
            & ((self == Self::TRAIN_EMERGENCY) | (self == Self::SHUNTING_EMERGENCY))
    }
}

impl FromStr for GroupId {
    type Err = InvalidId;

    fn from_str(text: &str) -> Result<Self, InvalidId> {
        Self::new(decimal(text).unwrap_or(u32::MAX))
    }
}

impl fmt::Display for GroupId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A group call area ID: 1 to 7 digits, whose leading zeros count.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AreaId(Digits);

impl AreaId {
    /// How many digits it has.
    pub fn digits(self) -> u32 {
        self.0.len()
    }

    /// The last digit, which a mobile in eREC Mode reads as the sector
    /// (O-3151 §3.1 a) whether or not it was meant as one.
    pub fn last_digit(self) -> Sector {
        Sector((self.0.packed() % 10) as u8)
    }
}

impl FromStr for AreaId {
    type Err = InvalidId;

    fn from_str(text: &str) -> Result<Self, InvalidId> {
        match text.parse::<Digits>() {
            Ok(digits) if digits.len() < MAX_DIGITS => Ok(Self(digits)),
            _ => Err(InvalidId("an area is 1 to 7 decimal digits")),
        }
    }
}

impl fmt::Display for AreaId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A group call reference: area ID followed by group ID (TS 43.068 §9.1).
///
/// It prints with its leading zeros. The air interface cannot carry them, so
/// [`value`](Self::value) is what identifies a call.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CallReference(NonZeroU32); // The value above four bits that count the digits.

impl CallReference {
    /// Joins the two parts. Without an area, the group ID is the reference.
    pub fn new(area: Option<AreaId>, group: GroupId) -> Result<Self, InvalidId> {
        let group_digits = group.0.checked_ilog10().unwrap_or(0) + 1;
        let (area, area_digits) = area.map_or((0, 0), |area| (area.0.value(), area.digits()));
        Self::padded(
            area * 10_u64.pow(group_digits) + u64::from(group.0),
            area_digits + group_digits,
        )
    }

    pub(crate) fn padded(value: u64, digits: u32) -> Result<Self, InvalidId> {
        let value = u32::try_from(value).ok().filter(|_| digits <= MAX_DIGITS);
        value
            .and_then(|value| Self::from_packed(value << 4 | digits))
            .ok_or(InvalidId(
                "a group call reference, area and group together, is 1 to 8 decimal digits",
            ))
    }

    /// The inverse of [`packed`](Self::packed), for words that it made.
    pub(crate) fn from_packed(word: u32) -> Option<Self> {
        NonZeroU32::new(word).map(Self)
    }

    #[inline]
    pub(crate) fn packed(self) -> u32 {
        self.0.get()
    }

    /// The number that the Call Reference element carries.
    #[inline]
    pub fn value(self) -> u32 {
        self.packed() >> 4
    }

    /// How many digits it has, leading zeros included.
    #[inline]
    pub fn digits(self) -> u32 {
        self.packed() & 0xF
    }
}

impl FromStr for CallReference {
    type Err = InvalidId;

    fn from_str(text: &str) -> Result<Self, InvalidId> {
        let digits = u32::try_from(text.len()).unwrap_or(u32::MAX);
        Self::padded(decimal(text).unwrap_or(u64::MAX), digits)
    }
}

impl fmt::Display for CallReference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:01$}", self.value(), self.digits() as usize)
    }
}

/// An eMLPP priority level. A higher priority compares as greater, and the
/// discriminant is its code in the Call Reference (TS 44.068 table 9.2).
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Priority {
    /// Level 4, the lowest: railway information.
    Level4 = 1,
    /// Level 3: railway operation.
    Level3 = 2,
    /// Level 2: public emergency, and the drivers' group call.
    Level2 = 3,
    /// Level 1: control-command.
    Level1 = 4,
    /// Level 0: railway emergency.
    Level0 = 5,
    /// Level B, for the network's own use.
    B = 6,
    /// Level A, the highest, for the network's own use.
    A = 7,
}

impl Priority {
    /// The level that a 3-bit code stands for; 0 stands for none.
    #[inline]
    pub fn from_code(code: u8) -> Option<Self> {
        Some(match code {
            1 => Self::Level4,
            2 => Self::Level3,
            3 => Self::Level2,
            4 => Self::Level1,
            5 => Self::Level0,
            6 => Self::B,
            7 => Self::A,
            _ => return None,
        })
    }

    /// The 3-bit code.
    #[inline]
    pub fn code(self) -> u8 {
        self as u8
    }

    /// TS 23.067 §4: levels A and B hold inside one MSC, and become 0 outside it.
    pub(crate) fn outside(self) -> Self {
        self.min(Self::Level0)
    }

    fn name(self) -> &'static str {
        match self {
            Self::Level4 => "4",
            Self::Level3 => "3",
            Self::Level2 => "2",
            Self::Level1 => "1",
            Self::Level0 => "0",
            Self::B => "B",
            Self::A => "A",
        }
    }
}

impl FromStr for Priority {
    type Err = InvalidId;

    fn from_str(text: &str) -> Result<Self, InvalidId> {
        (1..=7)
            .filter_map(Self::from_code)
            .find(|level| level.name().eq_ignore_ascii_case(text))
            .ok_or(InvalidId("a priority is 0 to 4, \"A\" or \"B\""))
    }
}

impl fmt::Display for Priority {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
