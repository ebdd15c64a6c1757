//! Model-checks the lock-free parts of `src/`, as they stand, on loom's atomics.
//! Each test runs in every interleaving, and with every stale read, that loom can make. Only the
//! index's tests are bounded, unless `LOOM_MAX_PREEMPTIONS=255` lifts that.

mod index;
mod lease;
mod ring;

use loom::{
    model::Builder,
    sync::Arc,
    thread::{self, JoinHandle},
};

fn spawn<S: 'static, T: 'static>(
    shared: &Arc<S>,
    act: impl FnOnce(&S) -> T + 'static,
) -> JoinHandle<T> {
    let shared = Arc::clone(shared);
    thread::spawn(move || act(&shared))
}

/// Runs two threads on what `start` makes. Loom can miss a schedule in which the thread that it
/// starts with has to wait, so each has a turn as that thread.
fn race_in<S: 'static>(model: &Builder, start: fn() -> Arc<S>, one: fn(&S), other: fn(&S)) {
    for (first, second) in [(one, other), (other, one)] {
        model.check(move || {
            let shared = start();
            let second = spawn(&shared, second);
            first(&shared);
            second.join().unwrap();
        });
    }
}
