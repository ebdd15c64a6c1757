//! Where each cell is drawn: x to the east, y to the south.

mod graph;
mod point;
mod schematic;

use erec::unstable::datafill::{CellIndex, Datafill};
use erec_railway::Track;
use rustc_hash::FxHashMap;
use serde::Serialize;

use graph::Graph;
use point::Point;

const KM_PER_DEGREE: f64 = 111.2;
/// The distance between cells where the datafill gives no hint of it.
const USUAL_SPACING_KM: f64 = 5.0;

#[derive(Serialize)]
pub(super) struct Layout {
    /// Whether the points are kilometres on the ground.
    geographic: bool,
    /// The usual distance between two linked cells.
    spacing: f64,
    points: Vec<Point>,
    /// The cells that are on a map without having coordinates.
    estimated: Vec<CellIndex>,
    /// Pairs without `neighbours` that are drawn together because they share an area.
    inferred: Vec<[CellIndex; 2]>,
}

impl Layout {
    /// A map if at least half the cells have coordinates, else a schematic.
    pub fn new(datafill: &Datafill, track: &Track) -> Self {
        let (graph, mut known) = (Graph::new(datafill, track), project(datafill));
        let geographic = 2 * known.iter().flatten().count() >= known.len();
        let (mut spacing, mut estimated) = (1.0, Vec::new());
        if geographic {
            spacing = usual_spacing(&graph, &known);
            estimated.extend((0..known.len()).filter(|&cell| known[cell].is_none()));
            schematic::extend(&graph, &mut known, spacing);
        } else {
            known.fill(None);
        }
        let mut points = with_islands(&graph, known, spacing);
        separate(&mut points, spacing);
        Self {
            geographic,
            spacing,
            points,
            estimated,
            inferred: graph.inferred,
        }
    }
}

/// Equirectangular, true at the cells' mean latitude.
fn project(datafill: &Datafill) -> Vec<Option<Point>> {
    let positions = || datafill.cells.iter().map(|cell| cell.position);
    let count = positions().flatten().count() as f64;
    let middle = positions().flatten().map(|(lat, _)| lat).sum::<f64>() / count;
    let squeeze = middle.to_radians().cos();
    let project = |(lat, lon): (f64, f64)| Point(lon * squeeze, middle - lat) * KM_PER_DEGREE;
    positions().map(|it| it.map(project)).collect()
}

/// The median length of a link.
fn usual_spacing(graph: &Graph, known: &[Option<Point>]) -> f64 {
    let links = graph.declared.iter().chain(&graph.inferred);
    let lengths = links.filter_map(|&[a, b]| Some((known[a]? - known[b]?).length()));
    let mut lengths: Vec<_> = lengths.filter(|&km| km > 0.05).collect();
    lengths.sort_unstable_by(f64::total_cmp);
    *lengths.get(lengths.len() / 2).unwrap_or(&USUAL_SPACING_KM)
}

/// Draws each group of linked cells that has no place yet, in rows below the rest.
fn with_islands(graph: &Graph, known: Vec<Option<Point>>, spacing: f64) -> Vec<Point> {
    const GAP: Point = Point(1.5, 1.5);
    let (low, high) = point::bounds(known.iter().flatten().copied());
    let corner = Point(low.0, high.1 + 2.0 * spacing);

    let mut islands = Vec::new();
    for cells in graph.components() {
        if known[cells[0]].is_none() {
            let points = schematic::draw(&graph.among(&cells));
            let (low, high) = point::bounds(points.iter().copied());
            islands.push((cells, points, low, high - low + GAP));
        }
    }
    islands.sort_by(|a, b| b.3.1.total_cmp(&a.3.1));
    let area: f64 = islands.iter().map(|(.., size)| size.0 * size.1).sum();
    let width = (1.5 * area).sqrt().max((high.0 - low.0) / spacing);

    let mut all: Vec<_> = known.into_iter().map(Option::unwrap_or_default).collect();
    let (mut next, mut bottom) = (Point::default(), 0.0);
    for (cells, points, low, size) in islands {
        if next.0 + size.0 > width {
            next = Point(0.0, bottom);
        }
        for (cell, point) in cells.into_iter().zip(points) {
            all[cell] = corner + (next + point - low) * spacing;
        }
        next.0 += size.0;
        bottom = f64::max(bottom, next.1 + size.1);
    }
    all
}

/// Fans out cells that share a place, as those of one mast do, so that each can be picked.
fn separate(points: &mut [Point], spacing: f64) {
    let mut taken = FxHashMap::default();
    for point in points {
        let earlier: &mut usize = taken.entry(point.thousandths()).or_default();
        *point = *point + Point::heading(*earlier) * (0.2 * spacing * (*earlier as f64).sqrt());
        *earlier += 1;
    }
}
