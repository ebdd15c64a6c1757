//! What a world is made of.

use rustc_hash::FxHashMap;

use crate::{
    trace::{TrainState, Warning},
    world::{
        air::Air,
        cab::Cab,
        calls::Calls,
        feed::Feed,
        frmcs::{link::Link, users::Users, voices::Voices},
        map::Register,
        nodes::Nodes,
        notification::Notifications,
        pages::Pages,
        recorders::Recorders,
        records::Records,
        refusals::Refusals,
        switching::Switching,
    },
};

/// A scenario under way.
pub struct World<'a> {
    pub(super) air: Air<'a>,
    pub(super) cabs: Vec<Cab>,
    pub(super) switching: Switching<'a>,
    pub(super) calls: Calls,
    pub(super) notifications: Notifications,
    pub(super) pages: Pages,
    pub(super) nodes: Nodes,
    pub(super) feed: Feed,
    pub(super) link: Link,
    pub(super) voices: Voices,
    pub(super) users: Users,
    pub(super) records: Records,
    pub(super) recorders: Recorders,
    pub(super) refusals: Refusals,
    /// Of the events that had no effect.
    pub(super) warnings: Vec<Warning>,
    /// The trains as the expectations that name a time found them.
    pub(super) sampled: FxHashMap<usize, TrainState>,
}

impl<'a> World<'a> {
    /// A world whose trains have yet to be placed.
    pub(super) fn empty(air: Air<'a>, registers: &'a mut [Register]) -> Self {
        let trains = air.scenario.trains.len();
        Self {
            cabs: Vec::with_capacity(trains),
            switching: Switching::new(registers),
            calls: Calls::default(),
            notifications: Notifications::default(),
            pages: Pages::default(),
            nodes: Nodes::new(&air),
            feed: Feed::default(),
            link: Link::default(),
            voices: Voices::default(),
            users: Users::default(),
            records: Records::new(trains),
            recorders: Recorders::new(trains),
            refusals: Refusals::default(),
            warnings: Vec::new(),
            sampled: FxHashMap::default(),
            air,
        }
    }
}

/// The registers outlive the world, and the next run must find them empty.
impl Drop for World<'_> {
    fn drop(&mut self) {
        for call in self.calls.running.values() {
            self.switching.release(call);
        }
    }
}
