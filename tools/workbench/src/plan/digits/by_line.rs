//! Sector digits for the lines that share a cell, whether or not they meet.
//!
//! A line keeps one digit along a *stretch*: a run of neighbouring cells that it
//! shares. So a train in the next cell has the caller's digit, or none and then
//! joins every call (O-3151 §2.2 b 3 iii). The digit changes only across a cell
//! where the line has none.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use erec::Sector;

use crate::plan::cell::{Cell, LineIndex};

/// A bit for each of the digits 1 to 9.
const ALL_DIGITS: u16 = 0b11_1111_1110;

/// Ordered so that one with an old digit is the greatest, and then the longest, which is the
/// hardest to fit.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Stretch {
    has_old_digit: bool,
    length: usize,
    line: std::cmp::Reverse<LineIndex>,
    cells: Vec<usize>,
}

pub fn assign(cells: &mut [Cell<'_>]) {
    let mut by_line = BTreeMap::<_, BTreeSet<_>>::new();
    for (index, cell) in cells
        .iter()
        .enumerate()
        .filter(|(_, cell)| cell.is_shared())
    {
        for &line in cell.lines.keys() {
            by_line.entry(line).or_default().insert(index);
        }
    }
    let all = by_line
        .into_iter()
        .flat_map(|(line, shared)| stretches(cells, line, shared));
    let mut waiting: BinaryHeap<_> = all.collect();
    let mut taken = vec![0_u16; cells.len()];
    while let Some(stretch) = waiting.pop() {
        let line = stretch.line.0;
        let free = stretch
            .cells
            .iter()
            .fold(ALL_DIGITS, |free, &cell| free & !taken[cell]);
        let mut old = stretch
            .cells
            .iter()
            .filter_map(|&cell| cells[cell].lines[&line].old_digit);
        let old = old.find(|digit| free & (1 << digit.get()) != 0);
        if let Some(digit) = old.or(Sector::new(free.trailing_zeros() as u8).ok()) {
            for &cell in &stretch.cells {
                taken[cell] |= 1 << digit.get();
                cells[cell].lines.entry(line).or_default().sectors = vec![digit];
            }
        } else {
            // Give up the most crowded cells, and try again on either side of them.
            let worst = stretch
                .cells
                .iter()
                .copied()
                .max_by_key(|&cell| taken[cell].count_ones());
            let rest = stretch.cells.into_iter();
            let rest = rest.filter(|&cell| Some(cell) != worst && taken[cell] != ALL_DIGITS);
            waiting.extend(stretches(cells, line, rest.collect()));
        }
    }
    for (index, taken) in taken.into_iter().enumerate() {
        let mut calls = BTreeMap::new();
        let cell = &cells[index];
        // One digit alone in a cell would spare no train there.
        let is_useful = taken.count_ones() > 1;
        for (&line, passage) in cell.lines.iter().filter(|_| is_useful) {
            let near = cell.neighbours.iter().copied().chain([index]);
            let near = near.filter(|&other| cells[other].lines.contains_key(&line));
            let track = near.map(|other| (other, line)).collect();
            calls.extend(passage.sectors.first().map(|&digit| (digit, track)));
        }
        let cell = &mut cells[index];
        let is_shared = cell.is_shared();
        cell.calls = calls;
        for passage in cell.lines.values_mut() {
            passage.needs_digit = is_shared;
            passage.sectors.retain(|_| is_useful);
        }
    }
}

/// The connected parts of `rest`.
fn stretches(cells: &[Cell<'_>], line: LineIndex, mut rest: BTreeSet<usize>) -> Vec<Stretch> {
    let mut found = Vec::new();
    while let Some(first) = rest.pop_first() {
        let (mut part, mut next) = (vec![first], 0);
        while let Some(&cell) = part.get(next) {
            part.extend(
                cells[cell]
                    .neighbours
                    .iter()
                    .filter(|other| rest.remove(other)),
            );
            next += 1;
        }
        found.push(Stretch {
            has_old_digit: part
                .iter()
                .any(|&cell| cells[cell].lines[&line].old_digit.is_some()),
            length: part.len(),
            line: std::cmp::Reverse(line),
            cells: part,
        });
    }
    found
}
