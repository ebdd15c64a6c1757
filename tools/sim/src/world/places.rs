//! Where trains are, and which trains each cell reaches.

use std::ops::{Index, IndexMut};

use erec::GroupId;
use rustc_hash::FxHashMap;

pub struct Place {
    pub cell: usize,
    /// The last cell of the network that it has left, while that is in reach.
    pub behind: Option<usize>,
    pub covered: bool,
    /// The cell that its radio listens to.
    pub camped: Option<usize>,
    /// The emergency group that its radio listens for.
    pub group: GroupId,
}

/// Indexed by train.
#[derive(Default)]
pub struct Places {
    trains: Vec<Place>,
    occupants: FxHashMap<usize, Vec<usize>>,
}

impl Places {
    /// Places the next train.
    pub fn add(&mut self, cell: usize) {
        (self.occupants.entry(cell).or_default()).push(self.trains.len());
        self.trains.push(Place {
            cell,
            behind: None,
            covered: true,
            camped: Some(cell),
            group: GroupId::TRAIN_EMERGENCY,
        });
    }

    /// The trains that can receive a cell, in the order in which they came.
    pub fn in_cell(&self, cell: usize) -> &[usize] {
        self.occupants.get(&cell).map_or(&[], Vec::as_slice)
    }

    /// Moves a train to another cell. If it `crosses` a border, the old one stays in reach.
    pub fn enter(&mut self, train: usize, cell: usize, crosses: bool) {
        let old = std::mem::replace(&mut self[train].cell, cell);
        let left = match crosses {
            true => self[train].behind.replace(old),
            false => Some(old),
        };
        if let Some(left) = left {
            self.vacate(train, left);
        }
        self.occupants.entry(cell).or_default().push(train);
    }

    /// Puts the cell behind a border out of reach. `false` if that is no longer `cell`.
    pub fn leave_behind(&mut self, train: usize, cell: usize) -> bool {
        let was_behind = self[train].behind.take_if(|it| *it == cell).is_some();
        if was_behind {
            self.vacate(train, cell);
        }
        was_behind
    }

    fn vacate(&mut self, train: usize, cell: usize) {
        let others = self.occupants.entry(cell).or_default();
        others.retain(|&other| other != train);
    }
}

impl Index<usize> for Places {
    type Output = Place;

    fn index(&self, train: usize) -> &Place {
        &self.trains[train]
    }
}

impl IndexMut<usize> for Places {
    fn index_mut(&mut self, train: usize) -> &mut Place {
        &mut self.trains[train]
    }
}
