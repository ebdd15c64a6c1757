//! What is due, by time and then by order of arrival.

use std::collections::BTreeMap;

pub struct Queue<T> {
    due: BTreeMap<(u64, u64), T>,
    pushed: u64,
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self {
            due: BTreeMap::new(),
            pushed: 0,
        }
    }
}

impl<T> Queue<T> {
    pub fn push(&mut self, at: u64, item: T) {
        self.due.insert((at, self.pushed), item);
        self.pushed += 1;
    }

    /// The next item and its time, if that is no later than `limit`.
    pub fn pop(&mut self, limit: u64) -> Option<(u64, T)> {
        let first = self.due.first_entry()?;
        let (at, _) = *first.key();
        (at <= limit).then(|| (at, first.remove()))
    }
}

/// The earliest wake-up that a radio or a node has in the queue.
#[derive(Default)]
pub struct Alarm(Option<u64>);

impl Alarm {
    /// The time to queue for `deadline`, unless an earlier wake-up will see to it.
    pub fn set(&mut self, deadline: Option<u64>) -> Option<u64> {
        let earlier = deadline.filter(|&at| self.0.is_none_or(|queued| at < queued));
        self.0 = earlier.or(self.0);
        earlier
    }

    /// Whether a wake-up at `now` is still wanted.
    pub fn rings(&mut self, now: u64) -> bool {
        self.0.take_if(|at| *at <= now).is_some()
    }
}
