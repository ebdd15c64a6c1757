//! Runs a load on a thread of its own, so that it never takes a call's processor.

use std::{
    fmt,
    io::{self, PipeReader, Write},
    os::fd::{AsFd, BorrowedFd},
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    sync::{Arc, mpsc},
    thread::{self, JoinHandle},
};

use super::{
    ReloadError, Reloaded,
    log::{Lines, Log},
};
use crate::os::{Processors, Rank, spawn};

const NAME: &str = "erec-load";

/// Waits for `work`, and then tells what it had to say. If no thread can be started, it runs here.
pub(super) fn run<T: Send + 'static>(
    rank: Rank,
    log: &Log,
    work: impl FnOnce(&mut Lines) -> T + Send + 'static,
) -> T {
    // Handed over only once there is a thread to take it.
    let (give, take) = mpsc::channel::<Box<dyn FnOnce() -> (T, Lines) + Send>>();
    let work: Box<dyn FnOnce() -> (T, Lines) + Send> = Box::new(move || said(work));
    let (result, lines) = match spawn(NAME, rank, None, move || take.recv().map(|work| work())) {
        Ok(thread) => {
            _ = give.send(work);
            joined(thread).expect("the work has been sent")
        }
        Err(_) => work(),
    };
    lines.tell(log);
    result
}

fn said<T>(work: impl FnOnce(&mut Lines) -> T) -> (T, Lines) {
    let mut lines = Lines::default();
    (work(&mut lines), lines)
}

fn joined<T>(thread: JoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| resume_unwind(panic))
}

/// A reload that is under way, for a host with an event loop. Its [descriptor](AsFd) becomes
/// readable when the reload is over. Dropping it does not stop the reload, but loses its log.
#[must_use = "its result and its log come from `finish`"]
pub struct PendingReload {
    over: Arc<PipeReader>,
    /// The thread is never joined: at its rank, even its last steps may take long.
    result: mpsc::Receiver<thread::Result<(Result<Reloaded, ReloadError>, Lines)>>,
    log: Log,
}

impl PendingReload {
    pub(super) fn start(
        log: &Log,
        processors: Option<Processors>,
        reload: impl FnOnce(&mut Lines) -> Result<Reloaded, ReloadError> + Send + 'static,
    ) -> io::Result<Self> {
        let (reader, mut writer) = io::pipe()?;
        let (over, (give, result)) = (Arc::new(reader), mpsc::channel());
        // A write to a pipe without a reader would raise SIGPIPE.
        let kept_open = Arc::clone(&over);
        spawn(NAME, Rank::Idle, processors, move || {
            _ = give.send(catch_unwind(AssertUnwindSafe(|| said(reload))));
            // Closing would not do: a child of the host may hold a copy.
            _ = writer.write(&[1]);
            drop(kept_open);
        })?;
        Ok(Self {
            over,
            result,
            log: Arc::clone(log),
        })
    }

    /// Logs on this thread what the reload had to say, and gives its result. It waits only if
    /// the descriptor is not readable yet.
    ///
    /// # Errors
    /// As [`Gcr::reload`](crate::Gcr::reload).
    pub fn finish(self) -> Result<Reloaded, ReloadError> {
        let said = self.result.recv().expect("the thread always sends");
        let (result, lines) = said.unwrap_or_else(|panic| resume_unwind(panic));
        lines.tell(&self.log);
        result
    }
}

impl AsFd for PendingReload {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.over.as_fd()
    }
}

impl fmt::Debug for PendingReload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PendingReload")
            .field("fd", &self.as_fd())
            .finish_non_exhaustive()
    }
}
