//! What a call needs of a subscriber.

use super::Subscriber;
use crate::ids::{CallKey, GroupId, Imsi, Service};

/// The IMSI, above a bit for each emergency group.
#[derive(Clone, Copy)]
pub(super) struct Profile(pub u64);

impl Profile {
    const SHIFT: u32 = 2;

    pub(super) fn of(subscriber: &Subscriber) -> Self {
        let groups = subscriber.groups.iter().copied();
        let emergencies = groups.filter(|group| group.is_emergency(Service::Vgcs));
        let bits = emergencies.fold(0, |bits, group| bits | bit(group));
        Self(subscriber.imsi.packed() << Self::SHIFT | bits)
    }

    #[inline(always)]
    pub(super) fn imsi(self) -> Option<Imsi> {
        Imsi::from_packed(self.0 >> Self::SHIFT)
    }

    #[inline(always)]
    pub(super) fn has(self, emergency: GroupId) -> bool {
        self.0 & bit(emergency) != 0
    }
}

#[inline(always)]
fn bit(emergency: GroupId) -> u64 {
    1 + u64::from(emergency == GroupId::SHUNTING_EMERGENCY)
}

/// The groups and broadcasts that a profile has no bit for.
pub(super) fn memberships(subscriber: &Subscriber) -> impl Iterator<Item = CallKey> {
    let groups = subscriber.groups.iter().map(|&id| (Service::Vgcs, id));
    let broadcasts = subscriber.broadcasts.iter().map(|&id| (Service::Vbs, id));
    let ordinary = groups
        .chain(broadcasts)
        .filter(|(service, id)| !id.is_emergency(*service));
    ordinary.map(|(service, id)| CallKey::new(service, id.get()))
}
