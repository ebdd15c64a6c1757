//! A list that lies inside its owner while it is short.

use std::sync::Arc;

/// Up to `N` items cost a call no further wait for memory. More are shared between clones.
/// Its owner knows how many there are.
#[derive(Clone, Debug)]
pub(crate) enum Few<T, const N: usize> {
    Inline([T; N]),
    Shared(Arc<[T]>),
}

impl<T: Clone, const N: usize> Few<T, N> {
    /// `spare` fills the places that are not used.
    pub(crate) fn new(items: &[T], spare: &T) -> Self {
        if items.len() > N {
            return Self::Shared(items.into());
        }
        Self::Inline(std::array::from_fn(|index| {
            items.get(index).unwrap_or(spare).clone()
        }))
    }

    /// The items, and perhaps spares behind them.
    #[inline(always)]
    pub(crate) fn places(&self) -> &[T] {
        match self {
            Self::Inline(items) => items,
            Self::Shared(items) => items,
        }
    }
}
