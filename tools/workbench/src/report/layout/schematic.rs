//! Places for cells without coordinates, such that distance on the page follows
//! the number of links between them ("stress majorization").
//!
//! A cell heeds only its nearest cells and a few landmarks, so the time is linear.

use std::collections::VecDeque;

use erec::unstable::datafill::CellIndex;

use super::{Graph, Point};

const LANDMARKS: usize = 32;
const NEAREST: usize = 12;
const SWEEPS: usize = 30;

/// A cell's wish to be `distance` from `other`.
struct Spring {
    other: CellIndex,
    distance: f64,
    weight: f64,
}

/// A cell, and how many links each cell is from it.
struct Landmark {
    cell: CellIndex,
    hops: Vec<f64>,
}

/// A graph of one component, with links about 1 long and its long side level.
pub(super) fn draw(graph: &Graph) -> Vec<Point> {
    let landmarks = landmarks(graph);
    let frame = arrange(&landmarks);
    let cells = 0..graph.len();
    let mut points: Vec<_> = cells
        .clone()
        .map(|cell| between(&landmarks, &frame, cell))
        .collect();

    // A landmark stands for the cells around it, and pulls for them all.
    let share = (graph.len() as f64 / LANDMARKS as f64).max(1.0);
    let springs = cells.map(|cell| {
        let far = landmarks
            .iter()
            .filter(|it| it.cell != cell)
            .map(|it| Spring {
                other: it.cell,
                distance: it.hops[cell],
                weight: share.min(it.hops[cell]) / it.hops[cell].powi(2),
            });
        (cell, near_springs(graph, cell, 1.0).chain(far).collect())
    });
    relax(&mut points, &Vec::from_iter(springs));
    level(points)
}

/// Places the cells that links join to those with a place, which stay where they are.
pub(super) fn extend(graph: &Graph, known: &mut [Option<Point>], spacing: f64) {
    let placed = known.iter().enumerate();
    let mut queue: VecDeque<_> = placed.filter_map(|(cell, &at)| Some((cell, at?))).collect();
    let mut springs = Vec::new();
    while let Some((cell, at)) = queue.pop_front() {
        for &other in graph.adjacent(cell) {
            if known[other].is_none() {
                let guess = at + Point::heading(other) * spacing;
                known[other] = Some(guess);
                queue.push_back((other, guess));
                springs.push((other, near_springs(graph, other, spacing).collect()));
            }
        }
    }
    let mut points: Vec<_> = known.iter().map(|it| it.unwrap_or_default()).collect();
    relax(&mut points, &springs);
    for (cell, _) in springs {
        known[cell] = Some(points[cell]);
    }
}

fn near_springs(graph: &Graph, cell: CellIndex, spacing: f64) -> impl Iterator<Item = Spring> {
    let nearest = graph.nearest(cell, NEAREST).into_iter();
    nearest.map(move |(other, hops)| Spring {
        other,
        distance: hops * spacing,
        weight: 1.0 / hops.powi(2),
    })
}

/// Moves each cell in turn to the weighted mean of where its springs want it.
fn relax(points: &mut [Point], springs: &[(CellIndex, Vec<Spring>)]) {
    for _ in 0..SWEEPS {
        for (cell, springs) in springs.iter().filter(|(_, springs)| !springs.is_empty()) {
            let (mut sum, mut total) = (Point::default(), 0.0);
            for spring in springs {
                let away = points[*cell] - points[spring.other];
                let stretch = spring.distance / away.length().max(f64::EPSILON);
                sum = sum + (points[spring.other] + away * stretch) * spring.weight;
                total += spring.weight;
            }
            points[*cell] = sum * total.recip();
        }
    }
}

/// Each is the cell farthest from those before it.
fn landmarks(graph: &Graph) -> Vec<Landmark> {
    let mut gaps = vec![f64::INFINITY; graph.len()];
    let next = |_| {
        let farthest = (0..gaps.len()).max_by(|&a, &b| gaps[a].total_cmp(&gaps[b]))?;
        let hops = graph.hops_from(farthest);
        for (gap, &hops) in gaps.iter_mut().zip(&hops) {
            *gap = gap.min(hops);
        }
        Some(Landmark {
            cell: farthest,
            hops,
        })
    };
    (0..LANDMARKS.min(graph.len())).filter_map(next).collect()
}

/// Places the landmarks alone. Pairs are set right one at a time, fully at first
/// and then ever more gently, which shakes out the folds that `relax` would keep.
fn arrange(landmarks: &[Landmark]) -> Vec<Point> {
    const ROUNDS: i32 = 120;
    let count = landmarks.len();
    let mut points: Vec<_> = (0..count).map(Point::heading).collect();
    let mut pairs: Vec<_> = (0..count)
        .flat_map(|a| (0..a).map(move |b| (a, b)))
        .collect();
    let longest = landmarks[0].hops.iter().copied().fold(1.0, f64::max);
    let mut rng = fastrand::Rng::with_seed(0);
    for round in 0..ROUNDS {
        let reach = longest.powi(2) * 0.92_f64.powi(round);
        rng.shuffle(&mut pairs);
        for &(a, b) in &pairs {
            let (distance, apart) = (landmarks[a].hops[landmarks[b].cell], points[a] - points[b]);
            let excess = 1.0 - distance / apart.length().max(f64::EPSILON);
            let step = apart * (excess / 2.0 * (reach / distance.powi(2)).min(1.0));
            (points[a], points[b]) = (points[a] - step, points[b] + step);
        }
    }
    points
}

/// A first guess, nearest to the nearest landmarks. The nudge parts cells that are alike.
fn between(landmarks: &[Landmark], frame: &[Point], cell: CellIndex) -> Point {
    let (mut sum, mut total) = (Point::default(), 0.0);
    for (landmark, &at) in landmarks.iter().zip(frame) {
        let weight = (landmark.hops[cell] + 0.01).powi(-3);
        (sum, total) = (sum + at * weight, total + weight);
    }
    sum * total.recip() + Point::heading(cell) * 0.01
}

/// Turns the principal axis level, with the first cell on the left.
fn level(points: Vec<Point>) -> Vec<Point> {
    let sum = points.iter().fold(Point::default(), |sum, &it| sum + it);
    let centre = sum * (points.len() as f64).recip();
    let centred = || points.iter().map(|&point| point - centre);
    let skew: f64 = centred().map(|Point(x, y)| 2.0 * x * y).sum();
    let spread: f64 = centred().map(|Point(x, y)| x * x - y * y).sum();
    let (sin, cos) = (skew.atan2(spread) / 2.0).sin_cos();
    let turn = |Point(x, y)| Point(x * cos + y * sin, y * cos - x * sin);
    let flip = -turn(points[0] - centre).0.signum();
    centred().map(|point| turn(point) * flip).collect()
}
