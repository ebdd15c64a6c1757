//! Threads that keep out of the host's way.

use std::{
    io,
    mem::MaybeUninit,
    os::unix::thread::JoinHandleExt,
    thread::{self, JoinHandle},
};

use super::signals;

/// How much of a processor a thread may take. None is real-time, whatever its parent is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rank {
    /// Its share: no call is being made yet.
    Ordinary,
    /// Very little, but enough to let go soon of a lock of the host's, such as its log's.
    Low,
    /// Only what no other thread wants.
    Idle,
}

/// Starts a thread of this rank that takes none of the host's signals. The threads that it
/// starts inherit both.
pub(crate) fn spawn<T: Send + 'static>(
    name: &str,
    rank: Rank,
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<JoinHandle<T>> {
    let builder = thread::Builder::new().name(name.into());
    let thread = signals::blocked(|| {
        builder.spawn(move || {
            // SAFETY: neither takes a pointer. Linux keeps a nice value for each thread.
            unsafe {
                set_policy(libc::pthread_self(), rank);
                if cfg!(target_os = "linux") && rank != Rank::Ordinary {
                    libc::setpriority(libc::PRIO_PROCESS, 0, 19);
                }
            }
            work()
        })
    })?;
    // From here too: behind a real-time parent on one processor, it would never get that far.
    // SAFETY: the thread has not been joined.
    unsafe { set_policy(thread.as_pthread_t(), rank) };
    Ok(thread)
}

/// Any thread may lower itself. Where it is lower already the system refuses, and that is well.
///
/// # Safety
/// `thread` has not been joined or detached.
unsafe fn set_policy(thread: libc::pthread_t, rank: Rank) {
    let policy = match rank {
        #[cfg(target_os = "linux")]
        Rank::Idle => libc::SCHED_IDLE,
        _ => libc::SCHED_OTHER,
    };
    let priority = MaybeUninit::<libc::sched_param>::zeroed();
    // SAFETY: zeros are the parameters of both policies; the rest is passed on to the caller.
    unsafe { libc::pthread_setschedparam(thread, policy, priority.as_ptr()) };
}
