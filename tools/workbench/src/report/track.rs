//! The railway model's track, packed for the page to draw.

use std::collections::BTreeMap;

use erec::{Sector, unstable::datafill::CellIndex};
use erec_railway::{Lack, Line, StretchIndex, Track};
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct PackedTrack {
    /// Whether the datafill names any line. If not, the lines only stand in for sectors.
    named: bool,
    lines: Vec<String>,
    stretches: Vec<Stretch>,
    /// Each set of stretches that track joins within a cell.
    junctions: Vec<Vec<StretchIndex>>,
    links: Vec<Link>,
    /// The cells whose lines are taken from their neighbours.
    guessed_lines: Vec<CellIndex>,
    /// The cells that do not say which line has which sector.
    guessed_sectors: Vec<CellIndex>,
}

/// The cell, the line, the digits that a train there dials, and its sectors.
#[derive(Serialize)]
struct Stretch(CellIndex, Line, Vec<Sector>, Vec<Sector>);

/// Two neighbours, and the lines that run from one to the other.
#[derive(Serialize)]
struct Link(CellIndex, CellIndex, Vec<Line>);

impl PackedTrack {
    pub fn new(track: &Track) -> Self {
        let lacking = |lack| {
            let gaps = track.gaps.iter().filter(|gap| gap.lack == lack);
            Vec::from_iter(gaps.flat_map(|gap| gap.cells.iter().copied()))
        };
        let stretches = track.stretches.iter();
        let junctions = junctions(track).filter(|joined| joined.len() > 1);
        Self {
            named: lacking(Lack::AnyLines).is_empty(),
            lines: track.lines.clone(),
            stretches: stretches
                .map(|it| Stretch(it.cell, it.line, it.dials.clone(), it.sectors.clone()))
                .collect(),
            junctions: junctions.map(Vec::from).collect(),
            links: links(track),
            guessed_lines: lacking(Lack::Lines),
            guessed_sectors: lacking(Lack::LineSectors),
        }
    }
}

/// Every stretch once, among those that junctions join it to.
pub(super) fn junctions(track: &Track) -> impl Iterator<Item = &[StretchIndex]> {
    let firsts = (0..track.stretches.len()).filter(|&one| track.joined(one)[0] == one);
    firsts.map(|first| track.joined(first))
}

fn links(track: &Track) -> Vec<Link> {
    let mut links = Vec::new();
    for (cell, neighbours) in track.neighbours.iter().enumerate() {
        let later = neighbours.iter().filter(|&&other| other > cell);
        let mut lines = BTreeMap::from_iter(later.map(|&other| (other, Vec::new())));
        for stretch in &track.stretches[track.in_cell(cell)] {
            for &next in &stretch.next {
                if let Some(shared) = lines.get_mut(&track.stretches[next].cell) {
                    shared.push(stretch.line);
                }
            }
        }
        links.extend(lines.into_iter().map(|(to, lines)| Link(cell, to, lines)));
    }
    links
}
