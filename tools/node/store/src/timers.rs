//! Runs the timers that have run out, and leaves those that another node is busy with.

use std::{
    collections::HashSet,
    time::{Duration, Instant},
};

use erec_node::{Node, Notice, Records, StoreError, Tick, Time, Timer};

use crate::{
    group::{Access, Clock, Outcome, Work},
    locks::Awaited,
    store::Store,
};

/// How many positions one round withdraws, so that a backlog does not hold up requests.
const STALE_A_ROUND: usize = 256;
/// How long timers are passed over at most, while others keep the node busy.
const PASSED_OVER: Duration = Duration::from_secs(1);

/// What one round of the timers did.
#[derive(Default)]
pub struct Fired {
    /// What is committed, even if there is an error too.
    pub tick: Tick,
    /// Whether any timer was tried.
    pub any: bool,
    pub error: Option<StoreError>,
}

#[derive(Default)]
pub struct Timers {
    /// Those that were held up or failed. They must not keep later ones from running.
    passed_over: HashSet<Timer>,
    since: Option<Instant>,
}

impl Timers {
    /// Does what [`Node::tick`] does, as far as the store's deadlines call for it.
    pub fn run(&mut self, store: &mut Store, node: &Node, clock: Clock<'_>, room: usize) -> Fired {
        let mut fired = Fired::default();
        let is_due = |deadline: Option<Time>| deadline.is_some_and(|at| at <= clock());
        let more = self.passed_over.len();
        if is_due(store.deadlines.stale) {
            let found = store.piecemeal(|it| it.stale_positions(clock(), STALE_A_ROUND + more));
            let timers = found.map(|all| all.into_iter().map(Timer::Stale).collect());
            self.fire(store, node, clock, (timers, STALE_A_ROUND), &mut fired);
        }
        if room > 0 && is_due(store.deadlines.notice) {
            let found = store.piecemeal(|it| it.due_notices(clock(), room + more));
            let timer = |Notice { to, id, .. }| Timer::Due { to, id };
            let timers = found.map(|all| all.into_iter().map(timer).collect());
            self.fire(store, node, clock, (timers, room), &mut fired);
        }
        if !fired.any || self.since.is_some_and(|it| it.elapsed() >= PASSED_OVER) {
            *self = Self::default();
        }
        fired
    }

    fn fire(
        &mut self,
        store: &mut Store,
        node: &Node,
        clock: Clock<'_>,
        (found, limit): (Result<Vec<Timer>, StoreError>, usize),
        fired: &mut Fired,
    ) {
        let mut timers = found.unwrap_or_else(|error| {
            fired.error = Some(error);
            Vec::new()
        });
        timers.retain(|timer| !self.passed_over.contains(timer));
        timers.truncate(limit);
        if timers.is_empty() {
            return;
        }
        fired.any = true;
        let work = Work {
            access: Access::Write,
            clock,
            run: &|&timer, records: &mut dyn Records, now| node.fire(records, now, timer),
        };
        let outcomes = store.group(&work, &timers, &mut Awaited::default());
        for (timer, outcome) in timers.into_iter().zip(outcomes) {
            match outcome {
                Outcome::Done(tick) => {
                    fired.tick.add(tick);
                    continue;
                }
                Outcome::HeldUp => {}
                Outcome::Failed(error) => fired.error = Some(error),
            }
            self.passed_over.insert(timer);
            self.since.get_or_insert_with(Instant::now);
        }
    }
}
