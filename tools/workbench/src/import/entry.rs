//! What every input is first read into.

use super::problem::Spot;
use crate::write::Table;

/// A table, and where the input gives it.
pub(super) struct Entry {
    pub(super) table: Table,
    pub(super) spot: Spot,
    /// The column of each key.
    pub(super) columns: std::rc::Rc<[(&'static str, usize)]>,
}

impl Entry {
    pub(super) fn new(table: Table, spot: Spot) -> Self {
        Self {
            table,
            spot,
            columns: [].into(),
        }
    }
}
