//! Which cell serves which track: the nearest. That gives each cell its lines,
//! and as neighbours the cells that a train passes into.

use std::collections::{BTreeMap, BTreeSet};

use erec::{CellId, unstable::text::quoted};
use rstar::RTree;

use super::{
    Error, Options, Site,
    cell::{Cell, LineIndex},
    geo::{self, Indexed, Spot},
    sites,
    track::{Sample, Track},
};
use crate::words::{named, some};

/// The cells in the order of their identities.
pub fn cells<'a>(
    track: &Track<'a>,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Vec<Cell<'a>>, Error> {
    let mut sites = match &options.cells {
        Some(sites) if sites.is_empty() => return Err(Error::new("the cell list is empty")),
        Some(sites) => sites.clone(),
        None => sites::lay_out(track, options.spacing_km, &options.keep)?,
    };
    sites.sort_by_key(|site| site.id);
    let mut layout = Layout::new(sites, options.spacing_km);
    let bare = layout.follow(track);
    if layout.cells.iter().all(|cell| cell.lines.is_empty()) {
        let reach = options.spacing_km;
        return Err(Error::new(format!(
            "no cell is within {reach} km of its track; check the positions"
        )));
    }
    if !bare.is_empty() {
        let (reach, bare) = (options.spacing_km, some(bare.iter()));
        notes.push(format!("no cell is within {reach} km of {bare}"));
    }
    let alone = layout.adopt_idle_cells();
    if !alone.is_empty() {
        let cells = named("cell", alone.iter());
        notes.push(format!(
            "far from any track, so that a call there alerts no other cell: {cells}"
        ));
    }
    let islands = layout.cells.iter();
    let islands = islands.filter(|cell| cell.neighbours.is_empty() && !cell.lines.is_empty());
    let islands = Vec::from_iter(islands.map(|cell| format!("{} ({})", cell.id, cell.name)));
    if !islands.is_empty() {
        let cells = named("cell", islands.iter());
        notes.push(format!(
            "no track leads out of {cells}, so that a call there alerts no other cell: \
             see whether points are missing"
        ));
    }
    Ok(layout.cells)
}

/// A line's samples, each with the cell that serves it.
type Served<'t, 'a> = Vec<(Option<usize>, &'t Sample<'a>)>;

struct Layout<'a> {
    cells: Vec<Cell<'a>>,
    spots: Vec<Spot>,
    tree: RTree<Indexed>,
    reach_km: f64,
}

impl<'a> Layout<'a> {
    fn new(sites: Vec<Site>, reach_km: f64) -> Self {
        let spots: Vec<_> = sites.iter().map(|site| geo::spot(site.position)).collect();
        let cells = sites.into_iter().map(|site| Cell {
            id: site.id,
            name: site.name,
            position: site.position,
            lines: BTreeMap::new(),
            neighbours: BTreeSet::new(),
            junctions: BTreeSet::new(),
            calls: BTreeMap::new(),
        });
        // Of the cells on one mast, the first stands for all.
        let mut masts = BTreeSet::new();
        let first = (0..spots.len()).filter(|&cell| masts.insert(spots[cell].map(f64::to_bits)));
        Self {
            cells: cells.collect(),
            tree: tree(&spots, first),
            spots,
            reach_km,
        }
    }

    fn serving(&self, spot: Spot) -> Option<usize> {
        nearest(&self.tree, spot, self.reach_km)
    }

    /// Runs along every line, and returns the stretches that no cell reaches.
    fn follow(&mut self, track: &Track<'a>) -> Vec<String> {
        let mut namesakes: Vec<Option<((bool, f64), &Sample<'_>)>> = vec![None; self.cells.len()];
        let mut bare = Vec::new();
        let served = track.lines.iter().map(|line| {
            Vec::from_iter(
                line.samples
                    .iter()
                    .map(|sample| (self.serving(sample.spot), sample)),
            )
        });
        let mut served = Vec::from_iter(served);
        self.place_junctions(track, &mut served);
        for (index, (line, served)) in track.lines.iter().zip(served).enumerate() {
            let mut previous = None;
            for run in served.chunk_by(|a, b| a.0 == b.0) {
                let Some(cell) = run[0].0 else {
                    let (from, to) = (run[0].1.km, run[run.len() - 1].1.km);
                    bare.push(format!(
                        "line {} km {from:.1} to {to:.1}",
                        quoted(line.name)
                    ));
                    continue;
                };
                // Also across a stretch without cover: trains still run through it.
                if let Some(previous) = previous.replace(cell) {
                    self.link(previous, cell);
                }
                let passage = self.cells[cell].lines.entry(index).or_default();
                for &(_, sample) in run {
                    passage.controllers.insert(&sample.point.controller);
                    let rank = (!sample.at_point, geo::km(sample.spot, self.spots[cell]));
                    if namesakes[cell].is_none_or(|(best, _)| rank < best) {
                        namesakes[cell] = Some((rank, sample));
                    }
                }
            }
        }
        for (cell, namesake) in self.cells.iter_mut().zip(namesakes) {
            if let (true, Some((_, sample))) = (cell.name.is_empty(), namesake) {
                cell.name = name_after(sample);
            }
        }
        bare
    }

    /// Lines meet where no cell reaches too. Such a junction counts as in the cell of the nearest
    /// track on its lines that one does reach.
    fn place_junctions(&mut self, track: &Track<'a>, served: &mut [Served<'_, 'a>]) {
        let by_name = BTreeMap::from_iter(track.lines.iter().map(|line| line.name).zip(0..));
        let mut bare = Vec::new();
        for junction in &track.junctions {
            let lines = Vec::from_iter(junction.lines.iter().map(|name| by_name[name]));
            let cell = self.serving(junction.spot).or_else(|| {
                let samples = lines.iter().flat_map(|&line: &LineIndex| &served[line]);
                let reached = samples.filter_map(|&(cell, sample)| {
                    Some((cell?, geo::km(sample.spot, junction.spot)))
                });
                let (cell, _) = reached.min_by(|a, b| a.1.total_cmp(&b.1))?;
                bare.extend(lines.iter().map(|&line| (line, junction.spot, cell)));
                Some(cell)
            });
            if let Some(cell) = cell {
                self.cells[cell].junctions.insert(lines);
            }
        }
        for (line, spot, cell) in bare {
            for sample in served[line]
                .iter_mut()
                .filter(|(_, sample)| sample.spot == spot)
            {
                sample.0 = Some(cell);
            }
        }
    }

    fn link(&mut self, a: usize, b: usize) {
        if a != b {
            self.cells[a].neighbours.insert(b);
            self.cells[b].neighbours.insert(a);
        }
    }

    /// A cell that is nowhere the nearest, such as the second on a mast, still
    /// has trains in it. It takes the lines and neighbours of the nearest cell
    /// that serves track. Returns those that have none in reach.
    fn adopt_idle_cells(&mut self) -> Vec<CellId> {
        let (idle, busy): (Vec<_>, Vec<_>) =
            (0..self.cells.len()).partition(|&cell| self.cells[cell].lines.is_empty());
        let busy = tree(&self.spots, busy.into_iter());
        let mut alone = Vec::new();
        for cell in idle {
            let Some(host) = nearest(&busy, self.spots[cell], self.reach_km) else {
                alone.push(self.cells[cell].id);
                continue;
            };
            self.cells[cell].lines = self.cells[host].lines.clone();
            self.cells[cell].junctions = self.cells[host].junctions.clone();
            for other in self.cells[host]
                .neighbours
                .clone()
                .into_iter()
                .chain([host])
            {
                self.link(cell, other);
            }
        }
        alone
    }
}

fn tree(spots: &[Spot], cells: impl Iterator<Item = usize>) -> RTree<Indexed> {
    RTree::bulk_load(cells.map(|cell| Indexed::new(spots[cell], cell)).collect())
}

fn nearest(tree: &RTree<Indexed>, spot: Spot, reach_km: f64) -> Option<usize> {
    let found = tree.nearest_neighbor(spot)?;
    (geo::km(*found.geom(), spot) <= reach_km).then_some(found.data)
}

fn name_after(sample: &Sample<'_>) -> String {
    let point = sample.point;
    let label = [&point.name, &point.code]
        .into_iter()
        .find(|text| !text.is_empty());
    match label.filter(|_| sample.at_point) {
        Some(label) => label.clone(),
        None => format!("{} km {:.1}", point.line, sample.km),
    }
}
