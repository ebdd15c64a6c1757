//! Cells that new tables would send to a running call that they do not hear.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::{
    calls::Call,
    ids::{CallReference, CellId, EmergencyNumber, GroupId},
    table::Tables,
};

/// An emergency call that would find its reference held by a call that its cell does not hear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Stranded {
    /// The running call's reference.
    pub reference: CallReference,
    /// The cell of origin.
    pub cell: CellId,
    /// The lowest number that would reach that reference, such as 299 or 7299.
    pub dialled: u32,
}

impl fmt::Display for Stranded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            reference,
            cell,
            dialled,
        } = self;
        write!(f, "{dialled} in cell {cell} would meet call {reference}")
    }
}

/// Those that `new` strands behind one of the running `calls`, and `old` does not.
pub(crate) fn stranded(old: &Tables, new: &Tables, calls: &[Call]) -> Vec<Stranded> {
    let areas = calls.iter().map(|call| (call.id.key(), &call.area));
    let running: FxHashMap<_, _> = areas
        .filter(|(key, _)| GroupId::emergency_ending(key.service(), key.value()).is_some())
        .collect();
    let mut found = Vec::new();
    for named in new.cells().take_while(|_| !running.is_empty()) {
        let cell = new.name_of(named);
        for number in EmergencyNumber::all() {
            let key = |tables: &Tables| Some(tables.emergency(named, number)?.area.key());
            if let Some(area) = key(new).and_then(|key| running.get(&key))
                && !area.has(cell)
                && key(old) != key(new)
            {
                let (reference, dialled) = (area.reference, number.dialled());
                found.push(Stranded {
                    reference,
                    cell,
                    dialled,
                });
            }
        }
    }
    found.sort_unstable();
    found.dedup_by_key(|one| (one.reference, one.cell));
    found
}
