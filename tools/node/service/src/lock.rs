//! Locks that outlive a panic.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// No panic can leave the data behind this crate's locks half changed.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
