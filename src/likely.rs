//! Tells the compiler which way the express lane goes. Left to guess, it takes
//! each check for a coin toss, and what follows a dozen of them for dead code.

use std::hint::cold_path;

/// `Some` if `holds`, as it nearly always does.
#[inline(always)]
pub(crate) fn usually(holds: bool) -> Option<()> {
    if holds {
        return Some(());
    }
    cold_path();
    None
}

/// `items[index]`, which nearly always exists.
#[inline(always)]
pub(crate) fn at<T>(items: &[T], index: usize) -> Option<&T> {
    usually(index < items.len())?;
    items.get(index)
}
