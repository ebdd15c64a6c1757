//! A list that lies inside its owner while it is short.

use std::{fmt, ops::Deref, sync::Arc};

/// Up to `N` items cost a call no further wait for memory. More are shared between clones.
#[derive(Clone)]
pub(crate) enum Few<T, const N: usize> {
    Inline(u8, [T; N]),
    Shared(Arc<[T]>),
}

impl<T: Clone, const N: usize> Few<T, N> {
    /// `spare` fills the places that are not used.
    pub(crate) fn new(items: &[T], spare: &T) -> Self {
        if items.len() > N {
            return Self::Shared(items.into());
        }
        let item = |index| items.get(index).unwrap_or(spare).clone();
        Self::Inline(items.len() as u8, std::array::from_fn(item))
    }
}

impl<T, const N: usize> Deref for Few<T, N> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Self::Inline(len, items) => items.get(..usize::from(*len)).unwrap_or_default(),
            Self::Shared(items) => items,
        }
    }
}

impl<T: fmt::Debug, const N: usize> fmt::Debug for Few<T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}
