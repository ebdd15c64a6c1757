//! The MSC's side of a whole call.

use std::hint::black_box;

use erec::unstable::ffi::erec_cell;

/// Takes what a contender gives for one call.
pub trait Host {
    /// The cells to set up on one of this MSC's BSCs.
    fn bsc(&mut self, cells: &[erec_cell]);
    /// A dispatcher's number as text, perhaps with a NUL and more after it.
    fn dispatcher(&mut self, number: &[u8]);
    /// What to send the mobile.
    fn reply(&mut self, message: &[u8]);
}

/// Reads enough of each part that it must be fetched, and adds no work of its own.
pub struct Glance;

impl Host for Glance {
    #[inline(always)]
    fn bsc(&mut self, cells: &[erec_cell]) {
        black_box(cells.last().map(|cell| cell.lac));
    }

    #[inline(always)]
    fn dispatcher(&mut self, number: &[u8]) {
        black_box(number.first().copied());
    }

    #[inline(always)]
    fn reply(&mut self, message: &[u8]) {
        black_box(message);
    }
}
