//! Threads that keep out of the host's way.

use std::{
    io,
    mem::MaybeUninit,
    os::unix::thread::JoinHandleExt,
    sync::mpsc,
    thread::{self, JoinHandle},
};

use super::signals;

/// How much of a processor a thread may take. None is real-time, whatever its parent is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rank {
    /// Its share: no call is being made yet.
    Ordinary,
    /// Very little, but enough for work that somebody waits for.
    Low,
    /// Only what no other thread wants.
    Idle,
}

/// The processors on which a thread may run, where the system tells.
#[derive(Clone, Copy)]
pub(crate) struct Processors(#[cfg(target_os = "linux")] libc::cpu_set_t);

impl Processors {
    #[cfg(target_os = "linux")]
    pub(crate) fn of_this_thread() -> Option<Self> {
        let mut set = MaybeUninit::<libc::cpu_set_t>::zeroed();
        // SAFETY: the set is as large as stated, and zeros are an empty one.
        unsafe {
            let known = libc::sched_getaffinity(0, size_of_val(&set), set.as_mut_ptr()) == 0;
            known.then(|| Self(set.assume_init()))
        }
    }

    #[cfg(not(target_os = "linux"))]
    pub(crate) fn of_this_thread() -> Option<Self> {
        None
    }

    /// If the system refuses, the thread stays where it is.
    ///
    /// # Safety
    /// `thread` has not ended.
    unsafe fn give(&self, _thread: libc::pthread_t) {
        // SAFETY: the set is as large as stated; the rest is passed on to the caller.
        #[cfg(target_os = "linux")]
        unsafe {
            libc::pthread_setaffinity_np(_thread, size_of_val(&self.0), &raw const self.0);
        }
    }
}

/// Starts a thread of this rank that takes none of the host's signals. Without `processors` it
/// has its parent's. The threads that it starts inherit all of that.
pub(crate) fn spawn<T: Send + 'static>(
    name: &str,
    rank: Rank,
    processors: Option<Processors>,
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<JoinHandle<T>> {
    let builder = thread::Builder::new().name(name.into());
    let (placed, wait) = mpsc::channel::<()>();
    let thread = signals::blocked(|| {
        builder.spawn(move || {
            _ = wait.recv();
            if cfg!(target_os = "linux") && rank != Rank::Ordinary {
                // SAFETY: it takes no pointer. Linux keeps a nice value for each thread.
                unsafe { libc::setpriority(libc::PRIO_PROCESS, 0, 19) };
            }
            work()
        })
    })?;
    // From here, since behind a real-time parent on one processor it would not get to run.
    // SAFETY: the thread waits for `placed`. Once it has ended, glibc would act on this one.
    unsafe { place(thread.as_pthread_t(), rank, processors) };
    drop(placed);
    Ok(thread)
}

/// Any thread may lower itself. Where it is lower already the system refuses, and that is well.
///
/// # Safety
/// `thread` has not ended.
unsafe fn place(thread: libc::pthread_t, rank: Rank, processors: Option<Processors>) {
    let policy = match rank {
        #[cfg(target_os = "linux")]
        Rank::Idle => libc::SCHED_IDLE,
        _ => libc::SCHED_OTHER,
    };
    let priority = MaybeUninit::<libc::sched_param>::zeroed();
    // SAFETY: zeros are the parameters of both policies; the rest is passed on to the caller.
    unsafe {
        libc::pthread_setschedparam(thread, policy, priority.as_ptr());
        processors.inspect(|processors| processors.give(thread));
    }
}
