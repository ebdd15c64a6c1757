//! A standby takes over the calls that another register exported.

use std::{mem, sync::Arc};

use rustc_hash::FxHashSet;

use super::control::{Control, Seat};
use crate::{
    calls::{Action, Call, Clock, Details, Event, Phase, Status},
    ids::CallId,
    serving::Shared,
};

/// At least this many imported calls are remembered.
const REMEMBERED: usize = 1 << 18;

/// The calls that have been imported. Once one has ended here, no text must bring it back.
#[derive(Default)]
pub(crate) struct Takeover {
    recent: FxHashSet<CallId>,
    earlier: FxHashSet<CallId>,
}

impl Takeover {
    /// How many of `calls` hold their reference afterwards. Not for the call path.
    pub(crate) fn import(&mut self, shared: &Arc<Shared>, calls: &[Call], now: u64) -> usize {
        shared
            .tables
            .adopt(calls, shared.clock_at(now), |published| {
                let seat = &Seat::new(shared, published);
                let taken = |call: &&Call| self.take(Control { seat, now }, call);
                calls.iter().filter(taken).count()
            })
    }

    fn take(&mut self, control: Control<'_>, call: &Call) -> bool {
        let (key, serial) = (call.id.key(), call.id.serial());
        let Some(claim) = control.seat.published.claims.find(key) else {
            return false;
        };
        let (state, held) = control.holder(claim);
        let same = held.as_ref().is_some_and(|held| held.id == call.id);
        let known = self.recent.contains(&call.id) || self.earlier.contains(&call.id);
        let running = held.filter(|held| held.remaining_ms != 0);
        let is_later = |held: &Call| {
            call.started_ms()
                .wrapping_sub(held.started_ms())
                .cast_signed()
                >= 0
        };
        // A talker who has been promoted is the same call, and may seem a little older.
        let follows = |held: &Call| {
            is_later(held) || (held.phase, call.phase) == (Phase::InitialTalker, Phase::Ongoing)
        };
        if !same && (known || running.as_ref().is_some_and(|held| !follows(held))) {
            return false;
        }
        let mut clock = Clock {
            most: call.remaining_ms,
            ..control.clock()
        };
        if let Some(held) = running.filter(|_| same) {
            if !matches!(state.status(clock), Status::Adopted(_)) {
                return true; // It goes on here.
            }
            // An old text must not shorten its lease.
            clock.most = clock.most.max(held.remaining_ms);
        }
        let event = Event::Import(call.phase, serial);
        let change = control.claim(claim, event, clock, |_| {
            Details::new(&call.area, call.start)
        });
        let taken = change.action != Action::Refuse;
        if taken && self.recent.insert(call.id) && self.recent.len() == REMEMBERED {
            self.earlier = mem::take(&mut self.recent);
        }
        taken
    }
}
