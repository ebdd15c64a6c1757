//! Where trains are, and which trains each cell reaches.

use std::{
    collections::BTreeMap,
    ops::{Index, IndexMut},
};

use erec::GroupId;
use rustc_hash::FxHashMap;

pub struct Place {
    pub cell: usize,
    /// The last cell of the network that it has left, while that is in reach.
    pub behind: Option<usize>,
    pub covered: bool,
    pub switched_on: bool,
    /// The cell that its radio listens to.
    pub camped: Option<usize>,
    /// The emergency group that its radio listens for.
    pub group: GroupId,
}

/// Indexed by train.
#[derive(Default)]
pub struct Places {
    trains: Vec<Place>,
    /// Each cell's trains, by the serial of their entry.
    occupants: FxHashMap<usize, BTreeMap<u64, usize>>,
    /// That serial, by train and cell.
    entries: FxHashMap<(usize, usize), u64>,
    entries_so_far: u64,
}

impl Places {
    /// Places the next train.
    pub fn add(&mut self, cell: usize) {
        self.occupy(self.trains.len(), cell);
        self.trains.push(Place {
            cell,
            behind: None,
            covered: true,
            switched_on: true,
            camped: Some(cell),
            group: GroupId::TRAIN_EMERGENCY,
        });
    }

    /// The trains that can receive a cell, in the order in which they came.
    pub fn in_cell(&self, cell: usize) -> impl Iterator<Item = usize> {
        self.occupants
            .get(&cell)
            .into_iter()
            .flat_map(|it| it.values().copied())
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
        self.occupy(train, cell);
    }

    /// Puts the cell behind a border out of reach. `false` if that is no longer `cell`.
    pub fn leave_behind(&mut self, train: usize, cell: usize) -> bool {
        let was_behind = self[train].behind.take_if(|it| *it == cell).is_some();
        if was_behind {
            self.vacate(train, cell);
        }
        was_behind
    }

    fn occupy(&mut self, train: usize, cell: usize) {
        self.entries_so_far += 1;
        self.entries.insert((train, cell), self.entries_so_far);
        self.occupants
            .entry(cell)
            .or_default()
            .insert(self.entries_so_far, train);
    }

    fn vacate(&mut self, train: usize, cell: usize) {
        if let Some(entry) = self.entries.remove(&(train, cell)) {
            self.occupants.entry(cell).or_default().remove(&entry);
        }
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
