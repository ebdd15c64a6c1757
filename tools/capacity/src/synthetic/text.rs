//! A grid as datafill: one file for the network, and one for each location area.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt::Write,
};

use fastrand::Rng;

use super::Grid;

const CELLS_PER_LAC: usize = 100;
const CELLS_PER_DISPATCHER: usize = 25;
/// The groups that make up the number of references, after the emergency calls.
const ORDINARY: [u32; 4] = [200, 500, 530, 539];
pub(super) const TAGS: [&str; 4] = ["yard", "tunnel", "station", "depot"];

pub(super) fn files(grid: &Grid, references: usize, rng: &mut Rng) -> Vec<(String, String)> {
    let mut regions = Regions {
        grid,
        texts: vec![String::new(); grid.cells.div_ceil(CELLS_PER_LAC)],
        references: 0,
    };
    (0..grid.cells).for_each(|cell| regions.cell(cell, rng));
    for (block, origins) in grid.blocks().iter().enumerate() {
        regions.emergency_calls(block, origins, rng);
    }
    let ordinary = ORDINARY.map(|group| (0..grid.cells).map(move |cell| (group, cell)));
    let missing = references.saturating_sub(regions.references);
    for (group, cell) in ordinary.into_iter().flatten().take(missing) {
        regions.call(cell, group, None, &[cell], &grid.around(&[cell]));
    }

    let regions = regions.texts.into_iter().enumerate();
    let regions = regions.map(|(index, text)| (format!("lac-{:03}.toml", index + 1), text));
    regions
        .chain([("network.toml".into(), network(grid))])
        .collect()
}

fn network(grid: &Grid) -> String {
    let mut text = String::from("[network]\nmcc = \"204\"\nmnc = \"21\"\n");
    for cell in (0..grid.cells).step_by(CELLS_PER_DISPATCHER) {
        let (name, number) = (dispatcher(cell), 71_000_000 + cell);
        _ = writeln!(
            text,
            "\n[[dispatcher]]\nname = {name}\nnumber = \"{number}\""
        );
    }
    text
}

pub(super) fn cell_id(cell: usize) -> String {
    format!("\"{}-{}\"", cell / CELLS_PER_LAC + 1, cell + 1)
}

/// The controller of `cell`.
pub(super) fn dispatcher(cell: usize) -> String {
    format!("\"D{}\"", cell / CELLS_PER_DISPATCHER + 1)
}

pub(super) fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", Vec::from_iter(items).join(", "))
}

struct Regions<'a> {
    grid: &'a Grid,
    texts: Vec<String>,
    references: usize,
}

impl Regions<'_> {
    fn cell(&mut self, cell: usize, rng: &mut Rng) {
        let (column, row) = self.grid.position(cell);
        let text = &mut self.texts[cell / CELLS_PER_LAC];
        _ = writeln!(
            text,
            "[[cell]]\nid = {}\nlat = {:.2}\nlon = {:.2}\nlines = {}\nneighbours = {}\n\
             controllers = [{}]\nbsc = \"bsc-{}\"",
            cell_id(cell),
            55.0 - 0.05 * row as f64,
            2.0 + 0.08 * column as f64,
            list(self.grid.lines(cell).map(|line| line.name().to_string())),
            list(self.grid.neighbours(cell).map(cell_id)),
            dispatcher(cell),
            cell / CELLS_PER_LAC + 1,
        );
        if let Some(tag) = TAGS.get(rng.usize(..5 * TAGS.len())) {
            _ = writeln!(text, "tags = [\"{tag}\"]");
        }
        text.push('\n');
    }

    /// Where lines meet, a sector for each and sector 0. On open line, sector 0
    /// or a plain entry. A plain 599 everywhere.
    fn emergency_calls(&mut self, block: usize, origins: &[usize], rng: &mut Rng) {
        let mut sectors = BTreeMap::<_, (Vec<_>, BTreeSet<_>)>::new();
        for &cell in origins {
            for line in self.grid.lines(cell) {
                let (origins, cells) = sectors.entry(line.sector()).or_default();
                origins.push(cell);
                cells.extend(self.grid.along(cell, line).chain([cell]));
            }
        }
        if sectors.len() == 1 {
            sectors.clear();
        }
        let (area, around) = (10 * block, self.grid.around(origins));
        let default = (!sectors.is_empty() || rng.bool()).then_some(0);
        self.call(area, 299, default, origins, &around);
        for (sector, (origins, cells)) in sectors {
            self.call(area + sector, 299, Some(sector), &origins, &cells);
        }
        self.call(area, 599, None, origins, &around);
    }

    fn call(
        &mut self,
        area: usize,
        group: u32,
        sector: Option<usize>,
        origins: &[usize],
        cells: &BTreeSet<usize>,
    ) {
        let text = &mut self.texts[origins[0] / CELLS_PER_LAC];
        _ = writeln!(text, "[[call]]\narea = \"{area:05}\"\ngroup = {group}");
        if let Some(sector) = sector {
            _ = writeln!(text, "sector = {sector}");
        }
        _ = writeln!(
            text,
            "origins = {}\ncells = {}\ndispatchers = {}\n",
            list(origins.iter().copied().map(cell_id)),
            list(cells.iter().copied().map(cell_id)),
            list(BTreeSet::from_iter(origins.iter().copied().map(dispatcher))),
        );
        self.references += 1;
    }
}
