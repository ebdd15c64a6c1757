//! Sector digits that alert every train at risk, and few others.
//!
//! A *knot* is the lines of one cell that junctions join. Its trains are at risk from each other
//! and from the knots that its lines lead to in the next cells. A knot dials a digit of its own
//! and lists those of the next knots too (O-3151 §3.2.1), so any choice of digits is safe. The
//! choice decides only how many *bystanders* stop: trains nearby that are not at risk.

use std::collections::{BTreeMap, BTreeSet};

use erec::Sector;
use erec_railway::{
    joins,
    sets::{has, sorted},
};

use crate::plan::cell::{Cell, LineIndex};

/// How often each knot may choose again. Little changes after the third time.
const ROUNDS: usize = 6;

struct Knot {
    cell: usize,
    lines: Vec<LineIndex>,
    /// Itself and the next knots, ascending.
    at_risk: Vec<usize>,
    /// The other knots of its cell and of the neighbouring ones.
    bystanders: Vec<usize>,
}

pub fn assign(cells: &mut [Cell<'_>]) {
    let knots = knots(cells);
    let digits = choose(&knots, cells);
    // Without a digit a train joins every call, and needs no list.
    let lists = knots.iter().zip(&digits).map(|(knot, &own)| {
        let others = knot.at_risk.iter().filter_map(|&next| digits[next]);
        let others = others.filter(|&digit| own.is_some_and(|own| own != digit));
        Vec::from_iter(own.into_iter().chain(sorted(others)))
    });
    let lists = Vec::from_iter(lists);
    for (knot, list) in knots.iter().zip(&lists) {
        let cell = &mut cells[knot.cell];
        for &line in &knot.lines {
            let passage = cell.lines.entry(line).or_default();
            passage.needs_digit = !knot.bystanders.is_empty();
            passage.sectors.clone_from(list);
        }
        let Some(&digit) = list.first() else {
            continue;
        };
        let area = area(&knots, knot);
        let is_spared =
            |&other: &usize| !has(&area, knots[other].cell) || !joins(&lists[other], digit);
        // A digit without a call falls back to sector 0, which is as good if it spares nobody.
        if knot.bystanders.iter().any(is_spared) {
            let track = knot.at_risk.iter().map(|&next| &knots[next]);
            let track = track.flat_map(|next| next.lines.iter().map(|&line| (next.cell, line)));
            cell.calls.insert(digit, track.collect());
        }
    }
}

/// The cells that a knot's call must reach.
fn area(knots: &[Knot], knot: &Knot) -> Vec<usize> {
    sorted(knot.at_risk.iter().map(|&next| knots[next].cell))
}

fn knots(cells: &[Cell<'_>]) -> Vec<Knot> {
    let (mut knots, mut in_cell) = (Vec::new(), Vec::new());
    for (index, cell) in cells.iter().enumerate() {
        let mut parts = Vec::from_iter(cell.lines.keys().map(|&line| vec![line]));
        for junction in &cell.junctions {
            let met = parts.extract_if(.., |part| part.iter().any(|&line| has(junction, line)));
            let joined = sorted(met.flatten());
            parts.push(joined);
        }
        parts.sort();
        in_cell.push(knots.len()..knots.len() + parts.len());
        knots.extend(parts.into_iter().map(|lines| (index, lines)));
    }
    let knot = |(cell, lines): &(usize, Vec<LineIndex>)| {
        let near = sorted(cells[*cell].neighbours.iter().copied().chain([*cell]));
        let near = near.into_iter().flat_map(|cell| in_cell[cell].clone());
        let (at_risk, bystanders) =
            near.partition(|&other| knots[other].1.iter().any(|&line| has(lines, line)));
        Knot {
            cell: *cell,
            lines: lines.clone(),
            at_risk,
            bystanders,
        }
    };
    knots.iter().map(knot).collect()
}

/// For each knot, the knots with which one digit would stop bystanders, and how many.
fn rivals(knots: &[Knot]) -> Vec<BTreeMap<usize, usize>> {
    let mut rivals = vec![BTreeMap::new(); knots.len()];
    for (index, knot) in knots.iter().enumerate() {
        let area = area(knots, knot);
        let bystanders = knot.bystanders.iter().map(|&other| &knots[other]);
        for bystander in bystanders.filter(|other| has(&area, other.cell)) {
            let stops = knot.lines.len() * bystander.lines.len();
            for &rival in &bystander.at_risk {
                *rivals[index].entry(rival).or_default() += stops;
                *rivals[rival].entry(index).or_default() += stops;
            }
        }
    }
    rivals
}

/// The digit that each knot dials. No two knots of a cell have the same.
fn choose(knots: &[Knot], cells: &[Cell<'_>]) -> Vec<Option<Sector>> {
    let mut digits = vec![None; knots.len()];
    let mut taken = BTreeSet::new();
    let mut open = Vec::new();
    for (index, knot) in knots.iter().enumerate() {
        if !knot.bystanders.is_empty() {
            let lines = knot.lines.iter();
            let mut old = lines.filter_map(|line| cells[knot.cell].lines[line].old_digit);
            digits[index] = old.find(|&digit| taken.insert((knot.cell, digit)));
            open.extend(digits[index].is_none().then_some(index));
        }
    }
    let rivals = rivals(knots);
    open.sort_by_key(|&index| std::cmp::Reverse(rivals[index].values().sum::<usize>()));
    for &index in std::iter::repeat_n(&open, ROUNDS).flatten() {
        let knot = &knots[index];
        if let Some(digit) = digits[index].take() {
            taken.remove(&(knot.cell, digit));
        }
        let cost = |&digit: &Sector| {
            let has_it = |other: usize| digits[other] == Some(digit);
            let stops = rivals[index].iter().filter(|&(&other, _)| has_it(other));
            // A digit that stays the same along the track outlasts a lost update.
            let changes = knot.at_risk.iter().filter(|&&next| !has_it(next)).count();
            (stops.map(|(_, stops)| stops).sum::<usize>(), changes)
        };
        let all = (1..=9).filter_map(|digit| Sector::new(digit).ok());
        let free = all.filter(|&digit| !taken.contains(&(knot.cell, digit)));
        digits[index] = free.min_by_key(cost);
        taken.extend(digits[index].map(|digit| (knot.cell, digit)));
    }
    digits
}
