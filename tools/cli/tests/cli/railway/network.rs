//! Random safe networks, and the slips that an operator can make in one.

use std::{collections::BTreeSet, fmt::Write};

use fastrand::Rng;

#[derive(Clone, Default)]
pub struct Cell {
    /// Each with the sectors of its trains.
    pub lines: Vec<(String, Vec<u8>)>,
    pub junctions: Vec<[usize; 2]>,
    pub neighbours: BTreeSet<usize>,
    msc: &'static str,
    retired: bool,
}

#[derive(Clone)]
struct Call {
    origin: usize,
    /// The last digit of its area.
    digit: u8,
    is_plain: bool,
    cells: BTreeSet<usize>,
    dispatchers: BTreeSet<usize>,
    anchor: &'static str,
}

#[derive(Clone)]
pub struct Network {
    pub cells: Vec<Cell>,
    calls: Vec<Call>,
}

const DISPATCHERS: usize = 4;

pub fn controller(cell: usize) -> usize {
    cell % DISPATCHERS
}

pub fn id(cell: usize) -> String {
    format!("1-{}", cell + 1)
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("{:?}", Vec::from_iter(items))
}

impl Network {
    /// Lines that meet anywhere have one digit everywhere.
    pub fn random(rng: &mut Rng) -> Self {
        let mut cells = vec![
            Cell {
                msc: "West",
                ..Cell::default()
            };
            rng.usize(5..12)
        ];
        let (mut digits, mut on) = (
            Vec::from_iter(1..=rng.u8(2..5)),
            vec![Vec::new(); cells.len()],
        );
        for line in 0..digits.len() {
            let mut path = Vec::from_iter(0..cells.len());
            rng.shuffle(&mut path);
            // The first line leaves no cell without track.
            path.truncate(if line == 0 {
                cells.len()
            } else {
                rng.usize(2..5)
            });
            for pair in path.windows(2) {
                cells[pair[0]].neighbours.insert(pair[1]);
                cells[pair[1]].neighbours.insert(pair[0]);
            }
            path.into_iter().for_each(|cell| on[cell].push(line));
        }
        for (cell, lines) in cells.iter_mut().zip(&on) {
            for place in (1..lines.len()).filter(|_| rng.u8(..5) == 0) {
                cell.junctions.push([place - 1, place]);
                let (gone, kept) = (digits[lines[place]], digits[lines[place - 1]]);
                digits
                    .iter_mut()
                    .filter(|digit| **digit == gone)
                    .for_each(|digit| *digit = kept);
            }
        }
        let mut calls = Vec::new();
        for (origin, cell) in cells.iter_mut().enumerate() {
            let line = |&line: &usize| {
                (
                    format!("Line {}", char::from(b'A' + line as u8)),
                    vec![digits[line]],
                )
            };
            cell.lines = on[origin].iter().map(line).collect();
            cell.msc = if origin < 2 { "East" } else { "West" };
            for digit in BTreeSet::from_iter(on[origin].iter().map(|&line| digits[line]).chain([0]))
            {
                let has_it = |cell: &usize| {
                    digit == 0 || on[*cell].iter().any(|&line| digits[line] == digit)
                };
                let area = BTreeSet::from_iter(
                    cell.neighbours
                        .iter()
                        .copied()
                        .chain([origin])
                        .filter(has_it),
                );
                let dispatchers = area.iter().copied().map(controller).collect();
                calls.push(Call {
                    origin,
                    digit,
                    is_plain: false,
                    cells: area,
                    dispatchers,
                    anchor: "West",
                });
            }
        }
        Self { cells, calls }
    }

    /// Makes one slip, and names its kind.
    pub fn slip(&mut self, rng: &mut Rng) -> &'static str {
        let (at, which) = (rng.usize(..self.cells.len()), rng.usize(..self.calls.len()));
        let (cell, call) = (&mut self.cells[at], &mut self.calls[which]);
        let line = rng.usize(..cell.lines.len());
        let any = |set: &BTreeSet<usize>, rng: &mut Rng| rng.choice(set).copied().unwrap_or(0);
        match rng.u8(..11) {
            0 => (call.cells.remove(&any(&call.cells.clone(), rng)), "cell").1,
            1 => (self.calls.remove(which), "call").1,
            2 => (call.digit = rng.u8(..6), "digit").1,
            3 => ((call.digit, call.is_plain) = (rng.u8(1..10), true), "digit").1,
            4 => (cell.lines[line].1 = vec![rng.u8(..6)], "sector").1,
            5 => (cell.lines[line].1.insert(0, rng.u8(1..6)), "sector").1,
            6 => {
                call.dispatchers
                    .remove(&any(&call.dispatchers.clone(), rng));
                call.dispatchers.insert(rng.usize(..DISPATCHERS));
                "dispatcher"
            }
            7 => {
                // The name hides the cell from the call that now lacks it.
                cell.lines[line].0.make_ascii_lowercase();
                let calls = self
                    .calls
                    .iter_mut()
                    .filter(|call| call.origin != at && call.digit != 0);
                calls.for_each(|call| _ = call.cells.remove(&at));
                "line name"
            }
            8 => (cell.msc = ["west", "Wets"][rng.usize(..2)], "MSC name").1,
            9 => (call.anchor = ["WEST", "Weset"][rng.usize(..2)], "MSC name").1,
            _ => {
                cell.retired = true;
                self.calls.retain(|call| call.origin != at);
                "retired cell"
            }
        }
    }

    /// Whether a call depends on an MSC that does not exist.
    pub fn has_phantom_msc(&self) -> bool {
        let mut names = self
            .cells
            .iter()
            .map(|cell| cell.msc)
            .chain(self.calls.iter().map(|call| call.anchor));
        names.any(|name| !["West", "East"].contains(&name))
    }

    pub fn text(&self) -> String {
        let retired = list(
            (0..self.cells.len())
                .filter(|&cell| self.cells[cell].retired)
                .map(id),
        );
        let mut text = format!(
            "network = {{ mcc = 204, mnc = 21, msc = 'West', retired_cells = {retired} }}\n"
        );
        for one in 0..DISPATCHERS {
            _ = writeln!(text, "[[dispatcher]]\nname = 'D{one}'\nnumber = 7100{one}");
        }
        for (index, cell) in self.cells.iter().enumerate() {
            let name = |line: usize| cell.lines[line].0.clone();
            let sectors = cell
                .lines
                .iter()
                .map(|(line, sectors)| format!("{line:?} = {sectors:?}"));
            _ = writeln!(
                text,
                "[[cell]]\nid = '{}'\nmsc = '{}'\ncontrollers = ['D{}']\nlines = {}\nneighbours = {}\n\
                 junctions = {:?}\nline_sectors = {{ {} }}",
                id(index),
                cell.msc,
                controller(index),
                list((0..cell.lines.len()).map(name)),
                list(cell.neighbours.iter().copied().map(id)),
                Vec::from_iter(cell.junctions.iter().map(|pair| pair.map(name))),
                Vec::from_iter(sectors).join(", "),
            );
        }
        for call in &self.calls {
            let sector = if call.is_plain {
                String::new()
            } else {
                format!("sector = {}", call.digit)
            };
            _ = writeln!(
                text,
                "[[call]]\narea = {}\ngroup = 299\n{sector}\nanchor = '{}'\norigins = ['{}']\ncells = {}\ndispatchers = {}",
                10_000 + 10 * call.origin + usize::from(call.digit),
                call.anchor,
                id(call.origin),
                list(call.cells.iter().copied().map(id)),
                list(call.dispatchers.iter().map(|one| format!("D{one}"))),
            );
        }
        text
    }
}
