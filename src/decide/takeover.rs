//! A standby takes over the calls that another register exported.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::control::{Control, Seat};
use crate::{
    calls::{Action, Call, Clock, Details, Event},
    ids::{CallId, CallKey},
    serving::Shared,
};

/// The call that was last imported on each reference. Once that has ended here, the same text
/// must not bring it back.
#[derive(Default)]
pub(crate) struct Takeover(FxHashMap<CallKey, CallId>);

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
        let (held, clock) = (claim.lease.state(), control.clock());
        let known = self.0.get(&key) == Some(&call.id);
        let (event, most) = match known || (held.phase().is_some() && held.serial() == serial) {
            // An old text must not shorten the lease of a call that goes on here.
            true => (
                Event::Refresh(serial),
                held.remaining(clock.now).max(0).cast_unsigned(),
            ),
            false => (Event::Import(call.phase, serial), 0),
        };
        let clock = Clock {
            most: most.max(call.remaining_ms),
            ..clock
        };
        let change = control.claim(claim, event, clock, |_| {
            Details::new(&call.area, call.start)
        });
        let taken = change.action != Action::Refuse;
        if taken {
            self.0.insert(key, call.id);
        }
        taken
    }
}
