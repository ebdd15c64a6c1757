//! The clocks that a host may be on.

use std::mem::MaybeUninit;

/// The monotonic clock and the wall clock, in milliseconds.
pub(crate) fn system_clocks() -> [u64; 2] {
    [libc::CLOCK_MONOTONIC, libc::CLOCK_REALTIME].map(|clock| {
        let mut time = MaybeUninit::<libc::timespec>::zeroed();
        // SAFETY: the struct is ours to write, and zeros are a valid one.
        let time = unsafe {
            libc::clock_gettime(clock, time.as_mut_ptr());
            time.assume_init()
        };
        (time.tv_sec as u64).wrapping_mul(1000) + time.tv_nsec as u64 / 1_000_000
    })
}
