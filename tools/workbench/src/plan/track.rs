//! Lines as strings of closely spaced samples, straight from point to point.

use std::{cmp::Reverse, collections::BTreeMap};

use erec::unstable::text::quoted;

use super::{
    Error, Point, doubts,
    geo::{self, Spot},
};
use crate::words::named;

/// Rows with one code that lie farther apart than this are not one junction.
const JUNCTION_KM: f64 = 3.0;
const SAMPLES_A_CELL: f64 = 10.0;
/// Well above what the most cells need; it stops wild coordinates early.
const MAX_SAMPLES: usize = 2_000_000;

pub struct Track<'a> {
    /// By name, numbers by value.
    pub lines: Vec<Line<'a>>,
    /// Points on several lines, those with the most lines first.
    pub junctions: Vec<Junction<'a>>,
}

pub struct Junction<'a> {
    pub spot: Spot,
    pub lines: Vec<&'a str>,
}

pub struct Line<'a> {
    pub name: &'a str,
    pub samples: Vec<Sample<'a>>,
}

#[derive(Clone, Copy)]
pub struct Sample<'a> {
    pub spot: Spot,
    /// The distance from the line's first sample.
    pub along: f64,
    /// The chainage.
    pub km: f64,
    /// The nearer of the operating points on either side.
    pub point: &'a Point,
    /// Whether it is that point itself.
    pub at_point: bool,
}

impl<'a> Track<'a> {
    pub fn new(
        points: &'a [Point],
        spacing_km: f64,
        notes: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let mut points: Vec<_> = points.iter().collect();
        points.sort_by(|a, b| {
            let line =
                |point: &'a Point| (point.line.parse::<u64>().unwrap_or(u64::MAX), &point.line);
            let rest = |point: &'a Point| (&point.code, &point.name, &point.controller);
            let bits = |point: &Point| {
                point
                    .position
                    .map(|(lat, lon)| (lat.to_bits(), lon.to_bits()))
            };
            (line(a).cmp(&line(b)).then(a.km.total_cmp(&b.km)))
                .then_with(|| (rest(a), bits(a)).cmp(&(rest(b), bits(b))))
        });
        note_slips(&points, notes);
        let (spots, junctions) = join(&points, notes);
        let placed = points.iter().zip(&spots);
        let unplaced = placed.clone().filter(|(_, spot)| spot.is_none());
        let mut unplaced: Vec<_> = unplaced.map(|(point, _)| point.row).collect();
        let placed: Vec<_> = placed
            .filter_map(|(&point, &spot)| Some((point, spot?)))
            .collect();
        if placed.is_empty() {
            return Err(Error::new("no point has a latitude and a longitude"));
        }
        if !unplaced.is_empty() {
            unplaced.sort_unstable();
            notes.push(format!(
                "left out for want of a position: {}",
                named("row", unplaced.iter())
            ));
        }

        doubts::note(&placed, notes);

        let mut budget = MAX_SAMPLES;
        let lines = placed.chunk_by(|a, b| a.0.line == b.0.line);
        let lines = lines.map(|points| Line::new(points, spacing_km / SAMPLES_A_CELL, &mut budget));
        Ok(Self {
            lines: lines.collect::<Result<_, _>>()?,
            junctions,
        })
    }
}

/// A slip in a line's name takes a point out of its line, and track with it.
fn note_slips(points: &[&Point], notes: &mut Vec<String>) {
    let mut first_spellings = BTreeMap::new();
    for line in points.chunk_by(|a, b| a.line == b.line) {
        let (point, name) = (line[0], line[0].line.to_lowercase());
        let plain = name
            .trim_start_matches('0')
            .trim_end_matches('.')
            .replace([' ', '-', '_'], "");
        let first = *first_spellings.entry(plain).or_insert(point);
        if first.line != point.line {
            notes.push(format!(
                "{} in row {} and {} in row {} are taken as two lines: spell them alike if they are one",
                quoted(&first.line), first.row, quoted(&point.line), point.row,
            ));
        }
    }
}

/// Each point's spot, and the junctions. The rows of a junction get one spot,
/// so that its lines are sure to meet in a cell.
fn join<'a>(
    points: &[&'a Point],
    notes: &mut Vec<String>,
) -> (Vec<Option<Spot>>, Vec<Junction<'a>>) {
    let mut spots: Vec<_> = points
        .iter()
        .map(|point| point.position.map(geo::spot))
        .collect();
    let mut by_code = BTreeMap::<_, Vec<_>>::new();
    for (index, point) in points
        .iter()
        .enumerate()
        .filter(|(_, point)| !point.code.is_empty())
    {
        by_code.entry(&point.code).or_default().push(index);
    }
    let mut junctions = Vec::new();
    for (code, rows) in by_code {
        let known: Vec<_> = rows.iter().filter_map(|&row| spots[row]).collect();
        let near = |a: Spot, b: Spot| geo::km(a, b) <= JUNCTION_KM;
        // Where most of them agree. A few candidates keep this linear.
        let votes =
            |&spot: &Spot| Reverse(known.iter().filter(|&&other| near(spot, other)).count());
        let Some(centre) = known.iter().copied().take(8).min_by_key(votes) else {
            continue;
        };
        let (mut joined, apart): (Vec<usize>, Vec<usize>) = rows
            .iter()
            .partition(|&&row| spots[row].is_none_or(|spot| near(spot, centre)));
        if !apart.is_empty() {
            notes.push(format!(
                "code {} is more than {JUNCTION_KM} km from row {} in {}: not joined",
                quoted(code),
                points[joined[0]].row,
                named("row", apart.iter().map(|&row| points[row].row)),
            ));
        }
        joined.iter().for_each(|&row| spots[row] = Some(centre));
        joined.dedup_by_key(|row| &points[*row].line);
        if joined.len() > 1 {
            junctions.push(Junction {
                spot: centre,
                lines: joined.iter().map(|&row| &*points[row].line).collect(),
            });
        }
    }
    junctions.sort_by_key(|junction| Reverse(junction.lines.len()));
    (spots, junctions)
}

impl<'a> Line<'a> {
    fn new(points: &[(&'a Point, Spot)], step_km: f64, budget: &mut usize) -> Result<Self, Error> {
        let (first, spot) = points[0];
        let mut samples = vec![Sample {
            spot,
            along: 0.0,
            km: first.km,
            point: first,
            at_point: true,
        }];
        let mut along = 0.0;
        for (&(from, a), &(to, b)) in points.iter().zip(&points[1..]) {
            let (length, chainage) = (geo::km(a, b), to.km - from.km);
            let steps = (length / step_km).ceil().max(1.0) as usize;
            *budget = budget.checked_sub(steps).ok_or_else(|| {
                Error::new("there is too much track; check the positions, or widen --spacing")
            })?;
            samples.extend((1..=steps).map(|step| {
                let share = step as f64 / steps as f64;
                Sample {
                    spot: if step == steps {
                        b
                    } else {
                        geo::between(a, b, share)
                    },
                    along: along + length * share,
                    km: from.km + chainage * share,
                    point: if share < 0.5 { from } else { to },
                    at_point: step == steps,
                }
            }));
            along += length;
        }
        Ok(Self {
            name: &first.line,
            samples,
        })
    }
}
