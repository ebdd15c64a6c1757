//! The twenty numbers that start an emergency call (UIC O-3151 §3.1).

use super::{GroupId, Sector};
use crate::likely::usually;

/// 299 or 599, alone or behind a sector digit, taken apart beforehand.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(8))] // One load.
pub struct EmergencyNumber {
    dialled: u32,
    group: u16,
    /// 0 if none was dialled.
    pub digit: Sector,
    /// Below [`COUNT`](Self::COUNT): the digit, and ten more for 599.
    pub index: u8,
}

/// No two of the numbers have the same place.
const fn place(dialled: u32) -> usize {
    (dialled >> 2) as usize % 32
}

const NUMBERS: [EmergencyNumber; 32] = {
    // A spare place holds a number that belongs elsewhere, and so matches nothing.
    let mut numbers = [EmergencyNumber::at(0); 32];
    let mut index = 0;
    while index < EmergencyNumber::COUNT as u8 {
        let number = EmergencyNumber::at(index);
        numbers[place(number.dialled)] = number;
        index += 1;
    }
    numbers
};

impl EmergencyNumber {
    /// How many there are.
    pub const COUNT: usize = 20;

    const fn at(index: u8) -> Self {
        let (shunting, digit) = (index >= 10, index % 10);
        let group = GroupId::EMERGENCIES[shunting as usize];
        Self {
            dialled: 1000 * digit as u32 + group.0,
            group: group.0 as u16,
            digit: Sector(digit),
            index,
        }
    }

    /// All of them, by index.
    pub fn all() -> [Self; Self::COUNT] {
        std::array::from_fn(|index| Self::at(index as u8))
    }

    /// The one that was dialled in a group call, if it was one.
    #[inline(always)]
    pub fn of(dialled: u32) -> Option<Self> {
        let number = NUMBERS[place(dialled)];
        usually(number.dialled == dialled)?;
        Some(number)
    }

    /// The group.
    #[inline(always)]
    pub fn group(self) -> GroupId {
        GroupId(self.group.into())
    }

    /// Whether the group is 599.
    #[inline(always)]
    pub fn shunting(self) -> bool {
        self.group >> 9 != 0
    }

    /// The sector digit, if one was dialled.
    #[inline(always)]
    pub fn sector(self) -> Option<Sector> {
        self.digit.dialled()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Service;

    #[test]
    fn agrees_with_splitting_by_arithmetic() {
        for dialled in 0..200_000 {
            let split = GroupId::split(Service::Vgcs, dialled).ok();
            let expected = split.filter(|(_, group)| group.is_emergency(Service::Vgcs));
            let found =
                EmergencyNumber::of(dialled).map(|number| (number.sector(), number.group()));
            assert_eq!(found, expected, "{dialled}");
        }
    }
}
