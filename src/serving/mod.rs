//! What is in service: all that a register's readers share.

mod attic;
mod host_clock;
mod publish;
mod stranded;

use std::{
    io,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
};

use parking_lot::Mutex;

use self::host_clock::HostClock;
use crate::{
    calls::{Call, Clock, Terms},
    ops::Tallies,
    os::Pages,
    table::Tables,
    vlr::Vlr,
};
pub(crate) use publish::{Published, Publisher};
pub use stranded::Stranded;
pub(crate) use stranded::stranded;

/// A register without its loader.
#[repr(C)] // A call reads the start of the first two.
pub(crate) struct Shared {
    pub tables: Publisher,
    pub vlr: Vlr,
    pub terms: Terms,
    pub tallies: Tallies,
    host_clock: Mutex<HostClock>,
    /// Whether the host has asked for locked memory, and whether all of it is.
    locking: AtomicBool,
    locked: AtomicBool,
}

impl Shared {
    pub(crate) fn new(tables: Tables, vlr: Vlr, terms: Terms, tallies: Tallies) -> Self {
        Self {
            tables: Publisher::new(tables),
            vlr,
            terms,
            tallies,
            host_clock: Mutex::new(HostClock::new()),
            locking: false.into(),
            locked: false.into(),
        }
    }

    /// The time that the host has just given.
    pub(crate) fn clock_at(&self, now_ms: u64) -> Clock {
        self.tallies.note_time(now_ms);
        Clock::new(now_ms, self.terms)
    }

    /// The host's time, for a reload, which is given none.
    pub(crate) fn clock(&self) -> Clock {
        let now = self.host_clock.lock().now(&self.tallies.times());
        Clock::new(now, self.terms)
    }

    /// The calls that hold their reference, by reference.
    pub(crate) fn calls(&self, clock: Clock) -> Vec<Call> {
        self.tables.running(&self.tables.load(), clock)
    }

    pub(crate) fn reclaim(&self) -> usize {
        self.tables.reclaim(self.clock())
    }

    /// Locks all that a call reads, and from now on whatever replaces it.
    pub(crate) fn lock_memory(&self) -> io::Result<()> {
        self.locking.store(true, Relaxed);
        self.relock()
    }

    /// After the tables have changed, or the VLR has grown.
    pub(crate) fn relock(&self) -> io::Result<()> {
        self.locked.store(true, Relaxed);
        self.lock_also(|pages| {
            self.tables.pages(pages.add_code().add(self));
            self.vlr.pages(pages);
            self.tallies.pages(pages);
        })
    }

    /// Locks more, if the host has asked for locked memory.
    pub(crate) fn lock_also(&self, add: impl FnOnce(&mut Pages)) -> io::Result<()> {
        if !self.locking.load(Relaxed) {
            return Ok(());
        }
        let mut pages = Pages::new();
        add(&mut pages);
        pages
            .lock()
            .inspect_err(|_| self.locked.store(false, Relaxed))
    }

    pub(crate) fn is_locked(&self) -> bool {
        self.locking.load(Relaxed) && self.locked.load(Relaxed) && self.vlr.is_locked()
    }
}
