//! Sets as sorted lists. An operation on two costs what the smaller
//! one does, so that one huge area does not make the checks quadratic.

/// The set of `items`.
pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items.dedup();
    items
}

/// Whether `item` is in `set`.
pub fn has<T: Ord>(set: &[T], item: T) -> bool {
    set.binary_search(&item).is_ok()
}

/// What is in both.
pub fn common<'a, T: Copy + Ord>(a: &'a [T], b: &'a [T]) -> impl Iterator<Item = T> + 'a {
    let (small, large) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    small.iter().copied().filter(|&item| has(large, item))
}

/// Whether anything is in both.
pub fn meet(a: &[usize], b: &[usize]) -> bool {
    common(a, b).next().is_some()
}

/// Whether all of `part` is in `whole`.
pub fn within(part: &[usize], whole: &[usize]) -> bool {
    part.len() <= whole.len() && part.iter().all(|&item| has(whole, item))
}

/// What is only in `a`. It costs what `a` does.
pub fn without(a: &[usize], b: &[usize]) -> Vec<usize> {
    if a == b {
        return Vec::new();
    }
    a.iter().copied().filter(|&item| !has(b, item)).collect()
}
