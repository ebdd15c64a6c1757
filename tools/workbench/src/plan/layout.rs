//! Which cell serves which track: the nearest. That gives each cell its lines,
//! and as neighbours the cells that a train passes into.

use std::collections::{BTreeMap, BTreeSet};

use erec::{CellId, Sector, unstable::datafill::quoted};
use rstar::RTree;

use super::{
    Error, Options, Site,
    geo::{self, Indexed, Spot},
    sites,
    track::{Sample, Track},
};
use crate::words::{named, some};

/// An index into [`Track::lines`].
pub type LineIndex = usize;

pub struct Cell<'a> {
    pub id: CellId,
    pub name: String,
    pub position: (f64, f64),
    pub lines: BTreeMap<LineIndex, Passage<'a>>,
    pub neighbours: BTreeSet<usize>,
    pub has_junction: bool,
}

/// A line within one cell.
#[derive(Clone, Default)]
pub struct Passage<'a> {
    /// Absent where the line is alone, or no digit is left.
    pub digit: Option<Sector>,
    /// As the points name them; empty text where one names none.
    pub controllers: BTreeSet<&'a str>,
}

impl Cell<'_> {
    pub fn is_shared(&self) -> bool {
        self.lines.len() > 1
    }

    /// The lines that need a digit here and have none.
    pub fn without_digit(&self) -> impl Iterator<Item = LineIndex> {
        let lines = self
            .lines
            .iter()
            .filter(|(_, passage)| self.is_shared() && passage.digit.is_none());
        lines.map(|(&line, _)| line)
    }
}

/// The cells in the order of their identities.
pub fn cells<'a>(
    track: &Track<'a>,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Vec<Cell<'a>>, Error> {
    let mut sites = match &options.cells {
        Some(sites) if sites.is_empty() => return Err(Error("the cell list is empty".into())),
        Some(sites) => sites.clone(),
        None => sites::lay_out(track, options.spacing_km)?,
    };
    sites.sort_by_key(|site| site.id);
    let mut layout = Layout::new(sites, options.spacing_km);
    let bare = layout.follow(track);
    if layout.cells.iter().all(|cell| cell.lines.is_empty()) {
        let reach = options.spacing_km;
        return Err(Error(format!(
            "no cell is within {reach} km of its track; check the positions"
        )));
    }
    if !bare.is_empty() {
        let (reach, bare) = (options.spacing_km, some(bare.iter()));
        notes.push(format!("no cell is within {reach} km of {bare}"));
    }
    for &junction in &track.junctions {
        if let Some(cell) = layout.serving(junction) {
            layout.cells[cell].has_junction = true;
        }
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
            has_junction: false,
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
        for (index, line) in track.lines.iter().enumerate() {
            let served = line
                .samples
                .iter()
                .map(|sample| (self.serving(sample.spot), sample));
            let served: Vec<_> = served.collect();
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
