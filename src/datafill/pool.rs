//! Parallel work that leaves no thread behind.

use std::{io, num::NonZero, thread};

use rayon::{ThreadBuilder, ThreadPoolBuilder};

/// More gain nothing: joining the files does not spread.
const MAX_THREADS: usize = 8;

/// TOML may nest 80 inline tables, each under a key of 80 parts, and freeing
/// them recurses. Pages that are not reached cost nothing.
const STACK_BYTES: usize = 32 << 20;

/// How much of the machine a pool may take.
#[derive(Clone, Copy)]
pub(crate) enum Cores {
    All,
    /// While calls go on. A call that must share its core waits for milliseconds.
    Half,
}

impl Cores {
    fn threads(self, cores: usize) -> usize {
        let share = match self {
            Self::All => cores,
            Self::Half => cores / 2,
        };
        share.clamp(1, MAX_THREADS)
    }
}

/// Runs `work` where rayon's parallel iterators use a pool of its own, whose
/// threads have ended when this returns: a host may fork afterwards.
///
/// Inside a pool already, `work` runs there. If no thread can be started, it
/// runs on the calling thread. The global pool is never started.
pub(crate) fn with_pool<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    with_stacks(STACK_BYTES, Cores::All, work)
}

/// [`with_pool`] on a share of the machine.
pub(crate) fn with_cores<T: Send>(cores: Cores, work: impl FnOnce() -> T + Send) -> T {
    with_stacks(STACK_BYTES, cores, work)
}

fn with_stacks<T: Send>(stack_bytes: usize, share: Cores, work: impl FnOnce() -> T + Send) -> T {
    if rayon::current_thread_index().is_some() {
        return work();
    }
    let cores = thread::available_parallelism().map_or(1, NonZero::get);
    for count in [share.threads(cores), 1] {
        // Declared first, so that the pool has told its threads to stop by the
        // time that they are joined, also when `work` panics.
        let mut threads = Threads(Vec::new());
        let pool = ThreadPoolBuilder::new()
            .num_threads(count)
            .spawn_handler(|worker| threads.spawn(worker, stack_bytes))
            .build();
        if let Ok(pool) = pool {
            return pool.install(work);
        }
    }
    // Rayon cannot undo this: the thread stays a pool of one, which the test
    // above finds from now on. It fails only on a thread that is in a pool.
    let alone = ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    let _pool = alone.build();
    work()
}

/// Joins its threads when it is dropped.
struct Threads(Vec<thread::JoinHandle<()>>);

impl Threads {
    fn spawn(&mut self, worker: ThreadBuilder, stack_bytes: usize) -> io::Result<()> {
        let builder = thread::Builder::new()
            .name("erec-load".into())
            .stack_size(stack_bytes);
        self.0.push(builder.spawn(|| worker.run())?);
        Ok(())
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        for thread in self.0.drain(..) {
            // A panic in the work has already reached the caller through rayon.
            let _ = thread.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::*;

    #[test]
    fn work_is_done_on_the_calling_thread_if_no_other_starts() {
        let more_than_any_address_space = usize::MAX / 4;
        for _ in 0..2 {
            let threads: Vec<_> = with_stacks(more_than_any_address_space, Cores::All, || {
                let items = (0..100).into_par_iter();
                items.map(|_| thread::current().id()).collect()
            });
            assert_eq!(threads, [thread::current().id(); 100]);
        }
    }

    #[test]
    fn threads_have_ended_on_return() {
        use std::{cell::RefCell, sync::Arc};
        thread_local!(static HELD: RefCell<Option<Arc<()>>> = const { RefCell::new(None) });
        let token = Arc::new(());
        with_pool(|| rayon::broadcast(|_| HELD.set(Some(token.clone()))));
        assert_eq!(Arc::strong_count(&token), 1);
    }

    #[test]
    fn a_reload_leaves_half_the_cores_to_the_calls() {
        let threads = [1, 2, 3, 8, 64].map(|cores| Cores::Half.threads(cores));
        assert_eq!(threads, [1, 1, 1, 4, MAX_THREADS]);
    }

    #[test]
    fn a_pool_is_reused_from_inside() {
        let id = || thread::current().id();
        let (outer, inner) = with_pool(|| (id(), with_pool(id)));
        assert_eq!(outer, inner);
        assert_ne!(outer, id());
    }
}
