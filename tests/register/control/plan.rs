//! The datafill as plain maps, and the edits that a reload brings.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::cell;

/// The anchor of every call comes first.
pub const MSCS: [&str; 3] = ["a", "b", "c"];
pub const ANCHOR: usize = 0;
/// Cells are 1-0 to 1-5, two on each MSC.
pub const CELLS: usize = 6;
/// Those of sector 7 end in 7299; the others are plain.
pub const REFERENCES: [u32; 6] = [10011299, 10021299, 10031299, 10041299, 10017299, 10027299];
pub const DISPATCHERS: [&str; 3] = ["71000000", "71000001", "71000002"];

pub fn msc_of(cell: usize) -> usize {
    cell / 2
}

pub fn cell_id(number: usize) -> erec::CellId {
    cell(&format!("1-{number}"))
}

/// 7299 or 299.
pub fn digits_of(reference: u32) -> u32 {
    if reference % 10_000 == 7299 {
        7299
    } else {
        299
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Area {
    pub reference: u32,
    pub cells: BTreeSet<usize>,
    pub dispatchers: BTreeSet<usize>,
}

impl Area {
    pub fn relays(&self) -> BTreeSet<usize> {
        let mscs = self.cells.iter().map(|&cell| msc_of(cell));
        mscs.filter(|&msc| msc != ANCHOR).collect()
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Edit {
    /// A cell starts this reference from now on.
    Move(usize, u32),
    Swap(u32, u32),
    /// The first one's origins go to the second.
    Merge(u32, u32),
    Delete(u32),
    /// A reference gets this cell beside its origins, and this second dispatcher.
    Reach(u32, usize, usize),
}

#[derive(Clone, Debug)]
pub struct Plan {
    /// The reference for each cell and number.
    origins: BTreeMap<(usize, u32), u32>,
    reach: BTreeMap<u32, (usize, usize)>,
}

impl Plan {
    /// One area on all three MSCs, two on two, and two sectors.
    pub fn new() -> Self {
        let [all, ab, bc, _, west, east] = REFERENCES;
        let plain = [all, ab, all, bc, all, bc].into_iter().enumerate();
        let origins = plain.chain([(1, west), (2, west), (4, east)]);
        Self {
            origins: origins
                .map(|(cell, to)| ((cell, digits_of(to)), to))
                .collect(),
            reach: [(ab, (2, 1))].into(),
        }
    }

    pub fn edit(&mut self, edit: Edit) {
        let mut renumber = |pairs: &[(u32, u32)]| {
            for reference in self.origins.values_mut() {
                let pair = pairs
                    .iter()
                    .find(|(from, to)| from == reference && digits_of(*from) == digits_of(*to));
                *reference = pair.map_or(*reference, |&(_, to)| to);
            }
        };
        match edit {
            Edit::Swap(one, other) => renumber(&[(one, other), (other, one)]),
            Edit::Merge(from, to) => renumber(&[(from, to)]),
            Edit::Move(cell, to) => _ = self.origins.insert((cell, digits_of(to)), to),
            Edit::Delete(gone) => self.origins.retain(|_, reference| *reference != gone),
            Edit::Reach(of, cell, dispatcher) => _ = self.reach.insert(of, (cell, dispatcher)),
        }
    }

    fn origins_of(&self, reference: u32) -> BTreeSet<usize> {
        let origins = self.origins.iter().filter(|(_, to)| **to == reference);
        origins.map(|(&(cell, _), _)| cell).collect()
    }

    pub fn area(&self, reference: u32) -> Option<Area> {
        let (mut cells, reach) = (self.origins_of(reference), self.reach.get(&reference));
        cells.first()?;
        cells.extend(reach.map(|&(cell, _)| cell));
        let dispatchers = [0, reach.map_or(0, |&(_, dispatcher)| dispatcher)].into();
        Some(Area {
            reference,
            cells,
            dispatchers,
        })
    }

    /// O-3151 §5.1 f to h: the entries that fit, the best first.
    pub fn steps(&self, cell: usize, dialled: u32) -> Vec<Area> {
        let numbers = [7299, 299].into_iter().filter(|&number| number <= dialled);
        let references = numbers.filter_map(|number| self.origins.get(&(cell, number)));
        references
            .filter_map(|&reference| self.area(reference))
            .collect()
    }

    pub fn reference(&self, cell: usize, dialled: u32) -> Option<u32> {
        self.steps(cell, dialled).first().map(|area| area.reference)
    }

    pub fn toml(&self) -> String {
        let names = |prefix: &str, numbers: &BTreeSet<usize>| -> Vec<_> {
            numbers.iter().map(|one| format!("{prefix}{one}")).collect()
        };
        // An ordinary call keeps the datafill from ever being empty.
        let mut text = String::from(
            "[network]\nmcc = 204\nmnc = 21\n\
             [[call]]\narea = 20000\ngroup = 200\norigins = ['1-0']\ncells = ['1-0']\n",
        );
        for (number, name) in MSCS.iter().enumerate() {
            text += &format!("[[msc]]\nname = {name:?}\naddress = 3184000{number}\n");
        }
        for cell in 0..CELLS {
            text += &format!(
                "[[cell]]\nid = '1-{cell}'\nmsc = {:?}\n",
                MSCS[msc_of(cell)]
            );
        }
        for (name, number) in DISPATCHERS.iter().enumerate() {
            text += &format!("[[dispatcher]]\nname = 'D{name}'\nnumber = {number:?}\n");
        }
        for area in REFERENCES.into_iter().filter_map(|one| self.area(one)) {
            text += &format!(
                "[[call]]\narea = {}\ngroup = 299\nanchor = {:?}\n{}\
                 origins = {:?}\ncells = {:?}\ndispatchers = {:?}\n",
                area.reference / 1000,
                MSCS[ANCHOR],
                if digits_of(area.reference) == 7299 {
                    "sector = 7\n"
                } else {
                    ""
                },
                names("1-", &self.origins_of(area.reference)),
                names("1-", &area.cells),
                names("D", &area.dispatchers),
            );
        }
        text
    }
}
