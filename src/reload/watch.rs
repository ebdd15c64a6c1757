//! Reloads the datafill when it changes.
//!
//! The watcher compares listings of the files instead of subscribing to events.
//! That sees a rename, a retargeted link, a folder that goes and comes back and
//! a network file system alike, and has no queue that can overflow.

use std::{
    io,
    panic::{AssertUnwindSafe, catch_unwind},
    process,
    sync::{Arc, mpsc},
    thread::JoinHandle,
    time::Duration,
};

use tracing::{Dispatch, dispatcher};

use super::{Level, Loader};
use crate::{
    datafill::{Listing, LoadError},
    os::{Rank, spawn},
    serving::Shared,
};

const SHORTEST_INTERVAL: Duration = Duration::from_millis(1);

/// A running watcher. Dropping it stops the thread, and waits for any reload
/// that is under way.
#[derive(Debug)]
#[must_use = "dropping a watcher stops it"]
pub struct Watcher {
    running: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
    process: u32,
}

impl Watcher {
    pub(crate) fn start(
        loader: Arc<Loader>,
        shared: Arc<Shared>,
        interval: Duration,
    ) -> io::Result<Self> {
        let (stop, stopped) = mpsc::channel();
        let log = dispatcher::get_default(Dispatch::clone);
        let interval = interval.max(SHORTEST_INTERVAL);
        let thread = spawn("erec-watch", Rank::Low, loader.processors, move || {
            let _log = dispatcher::set_default(&log);
            let mut seen = Seen::default();
            while stopped.recv_timeout(interval) == Err(mpsc::RecvTimeoutError::Timeout) {
                if catch_unwind(AssertUnwindSafe(|| seen.look(&loader, &shared))).is_err() {
                    (loader.log)(
                        Level::Error,
                        "internal fault in a reload; the old tables stay in service",
                    );
                }
            }
        })?;
        Ok(Self {
            running: Some((stop, thread)),
            process: process::id(),
        })
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        match self.running.take() {
            Some((stop, thread)) if self.process == process::id() => {
                drop(stop);
                _ = thread.join();
            }
            // A forked child has no such thread to wait for.
            inherited => std::mem::forget(inherited),
        }
    }
}

#[derive(Default)]
struct Seen {
    previous: Option<Result<Listing, LoadError>>,
    /// Whether the files have been read since they last changed.
    read: bool,
}

impl Seen {
    fn look(&mut self, loader: &Arc<Loader>, shared: &Arc<Shared>) {
        let listing = Some(Listing::of(&loader.path));
        if listing != self.previous {
            *self = Self {
                previous: listing,
                read: false,
            };
        } else if !std::mem::replace(&mut self.read, true) || loader.has_waited_enough(shared) {
            self.read = loader.reload_if_new(shared);
        }
        shared.reclaim();
    }
}
