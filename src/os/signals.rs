//! Keeps the host's signals away from a thread of ours.

use std::{mem::MaybeUninit, ptr};

use libc::{SIG_BLOCK, SIG_SETMASK, pthread_sigmask, sigset_t};

/// Raised by the thread that is at fault, and for the host's crash handler to see.
const FAULTS: [libc::c_int; 6] = [
    libc::SIGBUS,
    libc::SIGFPE,
    libc::SIGILL,
    libc::SIGSEGV,
    libc::SIGSYS,
    libc::SIGTRAP,
];

/// Puts the calling thread's mask back.
struct Restore(sigset_t);

impl Drop for Restore {
    fn drop(&mut self) {
        // SAFETY: the set is one that `pthread_sigmask` gave.
        unsafe { pthread_sigmask(SIG_SETMASK, &raw const self.0, ptr::null_mut()) };
    }
}

/// Runs `spawn` with signals blocked, which its threads inherit. Otherwise a
/// SIGHUP that the host later blocks for `signalfd` would land on one of them,
/// and end the process.
pub(super) fn blocked<T>(spawn: impl FnOnce() -> T) -> T {
    let (mut all, mut before) = (MaybeUninit::zeroed(), MaybeUninit::zeroed());
    // SAFETY: both sets are ours to write, and zeros are a valid set.
    let _restore = unsafe {
        libc::sigfillset(all.as_mut_ptr());
        for fault in FAULTS {
            libc::sigdelset(all.as_mut_ptr(), fault);
        }
        pthread_sigmask(SIG_BLOCK, all.as_ptr(), before.as_mut_ptr());
        Restore(before.assume_init())
    };
    spawn()
}
