//! Which cells lie next to each other.

use erec::unstable::datafill::{Call, CellIndex, Datafill};
use erec_railway::Track;
use rustc_hash::FxHashMap;

/// Up to this size, an area is taken for its origin and that cell's neighbours.
const SMALL_AREA: usize = 7;

#[derive(Default)]
pub(super) struct Graph {
    pub declared: Vec<[CellIndex; 2]>,
    pub inferred: Vec<[CellIndex; 2]>,
    adjacent: Vec<Vec<CellIndex>>,
}

impl Graph {
    pub fn new(datafill: &Datafill, track: &Track) -> Self {
        let cells = track.neighbours.iter().enumerate();
        let declared = cells.flat_map(|(a, near)| near.iter().map(move |&b| [a, b]));
        let declared = distinct(declared);
        let inferred = distinct(infer(datafill, &declared));
        let mut adjacent = vec![Vec::new(); datafill.cells.len()];
        for &[a, b] in declared.iter().chain(&inferred) {
            adjacent[a].push(b);
            adjacent[b].push(a);
        }
        Self {
            declared,
            inferred,
            adjacent,
        }
    }

    pub fn len(&self) -> usize {
        self.adjacent.len()
    }

    pub fn adjacent(&self, cell: CellIndex) -> &[CellIndex] {
        &self.adjacent[cell]
    }

    /// The sets of cells that links join.
    pub fn components(&self) -> Vec<Vec<CellIndex>> {
        let mut hops = vec![None; self.len()];
        let mut components = Vec::new();
        for start in 0..self.len() {
            if hops[start].is_none() {
                components.push(self.flood(start, &mut hops));
            }
        }
        components
    }

    /// One component, with its cells numbered as in `cells`.
    pub fn among(&self, cells: &[CellIndex]) -> Self {
        let index: FxHashMap<_, _> = cells.iter().zip(0..).collect();
        let renumbered = |&cell| self.adjacent(cell).iter().map(|it| index[it]).collect();
        Self {
            adjacent: cells.iter().map(renumbered).collect(),
            ..Self::default()
        }
    }

    /// How many links each cell is from `start`, in a graph of one component.
    pub fn hops_from(&self, start: CellIndex) -> Vec<f64> {
        let mut hops = vec![None; self.len()];
        self.flood(start, &mut hops);
        hops.into_iter().map(Option::unwrap_or_default).collect()
    }

    /// Up to `most` of the cells nearest to `start`, and how many links away each is.
    pub fn nearest(&self, start: CellIndex, most: usize) -> Vec<(CellIndex, f64)> {
        let (mut found, mut next) = (vec![(start, 0.0)], 0);
        while let Some(&(cell, hops)) = found.get(next) {
            for &other in self.adjacent(cell).iter().take(most) {
                if found.len() <= most && found.iter().all(|&(known, _)| known != other) {
                    found.push((other, hops + 1.0));
                }
            }
            next += 1;
        }
        found.split_off(1)
    }

    /// Breadth first. Returns the cells that it reached.
    fn flood(&self, start: CellIndex, hops: &mut [Option<f64>]) -> Vec<CellIndex> {
        let (mut reached, mut next) = (vec![start], 0);
        hops[start] = Some(0.0);
        while let Some(&cell) = reached.get(next) {
            for &other in self.adjacent(cell) {
                if hops[other].is_none() {
                    hops[other] = hops[cell].map(|hops| hops + 1.0);
                    reached.push(other);
                }
            }
            next += 1;
        }
        reached
    }
}

fn distinct(links: impl IntoIterator<Item = [CellIndex; 2]>) -> Vec<[CellIndex; 2]> {
    let links = links.into_iter().filter(|[a, b]| a != b);
    let mut links: Vec<_> = links.map(|[a, b]| [a.min(b), a.max(b)]).collect();
    links.sort_unstable();
    links.dedup();
    links
}

/// Links for the cells that have no neighbours, from their emergency calls.
///
/// An area is mostly its origin and one cell around it (O-3151 §5.1 j). One that
/// is not only joins what would otherwise lie apart, in the order of its cells.
fn infer(datafill: &Datafill, declared: &[[CellIndex; 2]]) -> Vec<[CellIndex; 2]> {
    let mut bare = vec![true; datafill.cells.len()];
    let mut sets = Sets((0..bare.len()).collect());
    for &[a, b] in declared {
        (bare[a], bare[b]) = (false, false);
        sets.join(a, b);
    }
    let is_star = |call: &Call| call.origins.len() == 1 && call.cells.len() <= SMALL_AREA;
    let calls = datafill.calls.iter();
    let mut calls: Vec<_> = calls
        .filter(|call| call.group.is_emergency(call.service))
        .collect();
    calls.sort_by_key(|call| (!is_star(call), call.cells.len()));

    let mut links = Vec::new();
    for call in calls {
        let star = is_star(call);
        let mut from = if star { call.origins[0] } else { call.cells[0] };
        for &cell in &call.cells {
            if (bare[from] || bare[cell]) && (sets.join(from, cell) || star) {
                links.push([from, cell]);
            }
            if !star {
                from = cell;
            }
        }
    }
    links
}

/// Union-find: each cell's parent.
struct Sets(Vec<CellIndex>);

impl Sets {
    fn root(&mut self, mut cell: CellIndex) -> CellIndex {
        while self.0[cell] != cell {
            self.0[cell] = self.0[self.0[cell]];
            cell = self.0[cell];
        }
        cell
    }

    /// Whether they were apart.
    fn join(&mut self, a: CellIndex, b: CellIndex) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a] = b;
        a != b
    }
}
