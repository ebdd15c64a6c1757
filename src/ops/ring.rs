//! A bounded queue of words, with one producer and one consumer.
//!
//! This file uses nothing but `super::sync`, so that it can be model-checked as it stands.

use std::hint::cold_path;

use super::sync::{
    AtomicU64, AtomicUsize,
    Ordering::{Acquire, Relaxed, Release},
};

#[repr(align(64))]
struct Slot<const N: usize>([AtomicU64; N]);

pub(super) struct Ring<const N: usize> {
    /// One more than it holds, so that the next is always free to write.
    slots: Box<[Slot<N>]>,
    next: AtomicUsize,
    oldest: AtomicUsize,
}

impl<const N: usize> Ring<N> {
    pub(super) fn new(capacity: usize) -> Self {
        // Not zeros, which the kernel would supply page by page, on the call path.
        let slot = |_| Slot(std::array::from_fn(|_| AtomicU64::new(u64::MAX)));
        Self {
            slots: (0..=capacity).map(slot).collect(),
            next: AtomicUsize::new(0),
            oldest: AtomicUsize::new(0),
        }
    }

    #[inline(always)]
    fn after(&self, position: usize) -> usize {
        Some(position + 1)
            .filter(|&next| next < self.slots.len())
            .unwrap_or(0)
    }

    /// `false` if the queue is full.
    #[inline(always)]
    pub(super) fn push(&self, item: [u64; N]) -> bool {
        let position = self.next.load(Relaxed);
        let Some(slot) = self.slots.get(position) else {
            return false;
        };
        for (word, value) in slot.0.iter().zip(item) {
            word.store(value, Relaxed);
        }
        let next = self.after(position);
        if next == self.oldest.load(Acquire) {
            cold_path();
            return false;
        }
        self.next.store(next, Release);
        true
    }

    pub(super) fn pop(&self) -> Option<[u64; N]> {
        let position = self.oldest.load(Relaxed);
        let slot = self
            .slots
            .get(position)
            .filter(|_| position != self.next.load(Acquire))?;
        let item = slot.0.each_ref().map(|word| word.load(Relaxed));
        self.oldest.store(self.after(position), Release);
        Some(item)
    }

    /// Where in its [`memory`](Self::memory) the next item goes.
    #[inline(always)]
    pub(super) fn position(&self) -> usize {
        self.next.load(Relaxed)
    }

    #[inline(always)]
    pub(super) fn memory(&self) -> &[impl Sized] {
        &self.slots
    }
}
