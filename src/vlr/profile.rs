//! What a call needs of a subscriber, in one word.

use super::Subscriber;
use crate::{GroupId, Imsi, Service};

/// The groups that have a bit of their own: those of EIRENE SRS table 9-8,
/// apart from the dedicated shunting groups. The emergency calls come first.
const COMMON: [usize; 10] = [299, 599, 200, 500, 530, 539, 560, 569, 570, 579];
const OTHER_GROUPS: u16 = 1 << COMMON.len();
const BROADCASTS: u16 = OTHER_GROUPS << 1;

#[expect(clippy::indexing_slicing, reason = "runs in the compiler")]
static BITS: [u16; 600] = {
    let mut bits = [OTHER_GROUPS; 600];
    let mut index = 0;
    while index < COMMON.len() {
        bits[COMMON[index]] = 1 << index;
        index += 1;
    }
    bits
};

#[inline(always)]
fn bit(service: Service, group: GroupId) -> u16 {
    match service {
        Service::Vgcs => BITS
            .get(group.get() as usize)
            .copied()
            .unwrap_or(OTHER_GROUPS),
        Service::Vbs => BROADCASTS,
    }
}

/// The IMSI, above a bit for each common group and one each for "has other
/// groups" and "has broadcasts".
#[derive(Clone, Copy)]
pub(super) struct Profile(pub u64);

impl Profile {
    const SHIFT: u32 = u64::BITS - Imsi::BITS;

    pub(super) fn of(subscriber: &Subscriber) -> Self {
        let groups = subscriber.groups.iter().map(|&id| bit(Service::Vgcs, id));
        let broadcasts = subscriber
            .broadcasts
            .iter()
            .map(|&id| bit(Service::Vbs, id));
        let bits = groups.chain(broadcasts).fold(0, |bits, bit| bits | bit);
        Self(subscriber.imsi.packed() << Self::SHIFT | u64::from(bits))
    }

    #[inline(always)]
    pub(super) fn imsi(self) -> Option<Imsi> {
        Imsi::from_packed(self.0 >> Self::SHIFT)
    }

    #[inline(always)]
    pub(super) fn has_emergency(self, shunting: bool) -> bool {
        self.0 >> u32::from(shunting) & 1 != 0
    }

    /// Whether the subscriber is in the group, or `None` if only the record can tell.
    #[inline(always)]
    pub(super) fn has(self, service: Service, group: GroupId) -> Option<bool> {
        match self.0 as u16 & bit(service, group) {
            0 => Some(false),
            OTHER_GROUPS.. => None,
            _ => Some(true),
        }
    }
}
