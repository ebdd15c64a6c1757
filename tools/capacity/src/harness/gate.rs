//! The threads of a run, and their common start.

use std::{
    sync::{OnceLock, mpsc},
    thread::{self, Scope, ScopedJoinHandle},
    time::{Duration, Instant},
};

use super::Error;

/// Starts threads together, once all are ready.
#[derive(Default)]
pub(super) struct Gate(OnceLock<Instant>);

/// Dropped by a thread that is ready.
pub(super) type Ready = mpsc::Sender<()>;

impl Gate {
    /// Opens even if a thread fails to start, so that none waits for ever.
    pub(super) fn run<'scope, T: Send + 'scope>(
        &self,
        scope: &'scope Scope<'scope, '_>,
        count: usize,
        work: &'scope (impl Fn(usize, Ready) -> T + Sync),
    ) -> Result<Vec<T>, Error> {
        let (ready, all_ready) = mpsc::channel();
        let threads = (0..count).zip(std::iter::repeat_n(ready, count));
        let threads = threads.map(|(index, ready)| spawn(scope, move || work(index, ready)));
        let threads: Result<Vec<_>, _> = threads.collect();
        _ = all_ready.recv();
        // A little ahead, so that this thread is asleep by then.
        _ = self.0.set(Instant::now() + Duration::from_micros(200));
        Ok(threads?.into_iter().map(join).collect())
    }

    /// For a thread that is not timed.
    pub(super) fn sleep(&self) -> Instant {
        *self.0.wait()
    }

    /// Stays awake, since waking up would count against the first calls.
    pub(super) fn wait(&self, ready: Ready) -> Instant {
        drop(ready);
        loop {
            match self.0.get() {
                Some(&start) if Instant::now() >= start => return start,
                _ => thread::yield_now(),
            }
        }
    }
}

pub(super) fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Result<ScopedJoinHandle<'scope, T>, Error> {
    let thread = thread::Builder::new().spawn_scoped(scope, work);
    thread.map_err(Error::Thread)
}

pub(super) fn join<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    let result = thread.join();
    result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
