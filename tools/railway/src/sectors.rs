//! Which sectors trains have, and which calls they then join.

use erec::{
    Sector,
    unstable::datafill::{Cell, Datafill},
};

use crate::sets::sorted;

/// The sectors of each of `datafill.cells`, ascending and without 0: its `sectors`, or without
/// that key those that it is an origin for, and its `line_sectors`.
pub fn cell_sectors(datafill: &Datafill) -> Vec<Vec<Sector>> {
    let mut origin_for = vec![Vec::new(); datafill.cells.len()];
    for call in &datafill.calls {
        for &origin in &call.origins {
            origin_for[origin].extend(call.sector);
        }
    }
    let cells = datafill.cells.iter().zip(origin_for);
    let lists = cells.map(|(cell, origin_for)| {
        let own = cell.sectors.clone().unwrap_or(origin_for).into_iter();
        let all = own.chain(cell.line_sectors.iter().map(|&(_, sector)| sector));
        sorted(all.filter(|&sector| sector != Sector::DEFAULT))
    });
    lists.collect()
}

/// The sectors of a train on `line` in `cell`, which has the sectors `all`. It dials the first.
/// `None` if the cell has sectors and several lines, and does not say which line has which.
pub fn line_sectors(cell: &Cell, all: &[Sector], line: &str) -> Option<Vec<Sector>> {
    if cell.line_sectors.is_empty() {
        return (all.is_empty() || cell.lines.len() <= 1).then(|| all.to_vec());
    }
    let own = cell.line_sectors.iter().filter(|(name, _)| name == line);
    let sectors = own.map(|&(_, sector)| sector);
    Some(
        sectors
            .filter(|&sector| sector != Sector::DEFAULT)
            .collect(),
    )
}

/// The sector to give a train of which only the cell is known: the cell's only one, unless a
/// line there is to be without it.
pub fn only_sector(cell: &Cell, all: &[Sector]) -> Option<Sector> {
    let has_it = |line: &String| line_sectors(cell, all, line).is_none_or(|own| own == all);
    match all {
        &[only] if cell.lines.iter().all(has_it) => Some(only),
        _ => None,
    }
}

/// Whether a train with `sectors` joins a call whose area ends in `digit` (O-3151 §2.2 b).
pub fn joins(sectors: &[Sector], digit: Sector) -> bool {
    sectors.is_empty() || digit == Sector::DEFAULT || sectors.contains(&digit)
}
