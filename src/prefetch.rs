//! Asks for memory before it is needed. A rare call finds nothing in the caches, and waits for
//! each line that it has not asked for.

/// The line in which `items[index]` would start, whether or not there is such an item.
#[inline(always)]
pub(crate) fn prefetch_at<T>(items: &[T], index: usize) {
    prefetch_index::prefetch_index(items, index);
}
