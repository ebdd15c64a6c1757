//! The twenty numbers that start an emergency call (UIC O-3151 §3.1).

use super::{GroupId, Sector, Service};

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

    /// O-3151 §5.1 b and f: the one that was dialled, if it was one.
    #[inline]
    pub fn of(service: Service, dialled: u32) -> Option<Self> {
        let group = GroupId(dialled % 1000);
        (dialled < 10_000 && group.is_emergency(service)).then_some(Self {
            group,
            digit: Sector((dialled / 1000) as u8),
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
