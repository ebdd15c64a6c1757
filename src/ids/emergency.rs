//! What a mobile dials, and the twenty numbers among that which start an emergency call
//! (UIC O-3151 §3.1).

use std::hint::cold_path;

use super::{GroupId, InvalidId, Sector, Service};

/// The value of a Call Reference, taken apart (O-3151 §5.1 b and f).
#[derive(Clone, Copy)]
#[repr(align(16))] // Too large to be packed into a register, and unpacked at each use.
pub(crate) struct Dialled {
    pub service: Service,
    pub group: GroupId,
    /// 0 if none was dialled. Only an emergency call has one.
    pub digit: Sector,
    pub is_emergency: bool,
}

impl Dialled {
    #[inline(always)]
    pub(crate) fn new(service: Service, value: u32) -> Result<Self, InvalidId> {
        let (digit, group) = (value / 1000, GroupId(value % 1000));
        let is_emergency = digit < 10 && group.is_emergency(service);
        let (digit, group) = if is_emergency {
            (Sector(digit as u8), group)
        } else {
            cold_path();
            (Sector::DEFAULT, GroupId::new(value)?)
        };
        Ok(Self {
            service,
            group,
            digit,
            is_emergency,
        })
    }

    #[inline(always)]
    pub(crate) fn emergency(self) -> Option<EmergencyNumber> {
        let Self { group, digit, .. } = self;
        self.is_emergency
            .then_some(EmergencyNumber { group, digit })
    }
}

impl From<EmergencyNumber> for Dialled {
    fn from(EmergencyNumber { group, digit }: EmergencyNumber) -> Self {
        Self {
            service: Service::Vgcs,
            group,
            digit,
            is_emergency: true,
        }
    }
}

/// 299 or 599, alone or behind a sector digit.
#[derive(Clone, Copy, Debug)]
pub struct EmergencyNumber {
    group: GroupId,
    /// 0 if none was dialled.
    pub digit: Sector,
}

impl EmergencyNumber {
    /// How many there are.
    pub const COUNT: usize = 20;

    /// All of them, by [`index`](Self::index).
    pub fn all() -> [Self; Self::COUNT] {
        std::array::from_fn(|index| Self {
            group: GroupId::EMERGENCIES[index / 10],
            digit: Sector((index % 10) as u8),
        })
    }

    /// Below [`COUNT`](Self::COUNT): the digit, and ten more for 599.
    #[inline]
    pub fn index(self) -> usize {
        10 * usize::from(self.group == GroupId::SHUNTING_EMERGENCY) + usize::from(self.digit.0)
    }

    /// The group.
    #[inline]
    pub fn group(self) -> GroupId {
        self.group
    }

    /// The sector digit, if one was dialled.
    #[inline]
    pub fn sector(self) -> Option<Sector> {
        self.digit.dialled()
    }

    /// What a mobile sends for it, such as 7299.
    pub fn dialled(self) -> u32 {
        1000 * u32::from(self.digit.0) + self.group.0
    }
}
