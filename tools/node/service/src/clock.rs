//! The node's time: the wall clock of its start, carried on by the steady clock.
//!
//! Timers are stored as times, so a step of the wall clock would expire them all or
//! hold them back. The node therefore never steps. It only leans toward the wall clock.

use std::{
    sync::Mutex,
    time::{Duration, Instant, SystemTime},
};

use erec_node::Time;

use crate::lock::lock;

/// The node's time runs at most one part in this many fast or slow.
const LEAN: u32 = 20;

pub(crate) struct Clock(Mutex<(Instant, SystemTime)>);

impl Clock {
    pub(crate) fn new() -> Self {
        Self(Mutex::new((Instant::now(), SystemTime::now())))
    }

    /// Never goes back.
    pub(crate) fn now(&self) -> Time {
        self.read().0
    }

    /// By how many seconds the wall clock is ahead of the node's.
    pub(crate) fn offset(&self) -> f64 {
        let (own, wall) = self.read();
        wall.since(own).as_secs_f64() - own.since(wall).as_secs_f64()
    }

    fn read(&self) -> (Time, Time) {
        let mut last = lock(&self.0);
        let (steady, wall) = (Instant::now(), SystemTime::now());
        *last = (steady, advance(last.1, steady - last.0, wall));
        (last.1.into(), wall.into())
    }
}

fn advance(time: SystemTime, passed: Duration, wall: SystemTime) -> SystemTime {
    let lean = passed / LEAN;
    wall.clamp(time + passed - lean, time + passed + lean)
}
