//! Reads the track from a datafill, and notes each gap that it has to fill.

use std::collections::BTreeSet;

use erec::{
    GroupId, Sector,
    unstable::datafill::{CellIndex, Datafill},
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Calls, Gap, Lack, Stretch, StretchIndex, Track, cell_sectors, line_sectors,
    sets::{has, sorted},
};

/// The line of a cell about which nothing is known.
const UNNAMED: &str = "unnamed";
const TRAIN: GroupId = GroupId::TRAIN_EMERGENCY;

/// A cell's lines, each with its sectors if they are known.
type Lines = Vec<(String, Option<Vec<Sector>>)>;

impl Track {
    /// The track as the datafill gives it, abroad too.
    pub fn new(calls: &Calls<'_>) -> Self {
        Survey::new(calls, false).finish()
    }

    /// The track on which to run trains: that of the datafill's own network. If no cell has
    /// `neighbours`, those that its plain 299 reaches stand in.
    pub fn for_traffic(calls: &Calls<'_>) -> Self {
        Survey::new(calls, true).finish()
    }
}

struct Survey<'a> {
    calls: &'a Calls<'a>,
    datafill: &'a Datafill,
    for_traffic: bool,
    /// The cells in which trains run.
    used: Vec<CellIndex>,
    track: Track,
}

impl<'a> Survey<'a> {
    fn new(calls: &'a Calls<'a>, for_traffic: bool) -> Self {
        let datafill = calls.datafill;
        let retired: FxHashSet<_> = datafill.network.retired_cells.iter().collect();
        // A cell that still has its call is in service, whatever the list says.
        let is_used = |&cell: &CellIndex| {
            let id = datafill.cells[cell].id;
            let is_retired = retired.contains(&id) && calls.default(cell, TRAIN).is_none();
            !is_retired && (id.plmn().is_none() || !for_traffic)
        };
        let (used, unused) = (0..datafill.cells.len()).partition(is_used);
        let track = Track {
            sectors: cell_sectors(datafill),
            ..Track::default()
        };
        let mut survey = Self {
            calls,
            datafill,
            for_traffic,
            used,
            track,
        };
        survey.note(Lack::Traffic, unused);
        survey
    }

    fn finish(mut self) -> Track {
        self.find_neighbours();
        let lines = self.lines();
        let lines = self.fill_gaps(lines);
        let unknown =
            self.used_where(|cell| lines[cell].iter().any(|(_, sectors)| sectors.is_none()));
        self.lay(lines);
        self.link();
        self.join();
        for &cell in &unknown {
            self.guess_digits(cell);
        }
        self.note(Lack::LineSectors, unknown);
        self.track.pieces = self.pieces();
        self.track
    }

    fn pieces(&self) -> Vec<StretchIndex> {
        let mut pieces = vec![None; self.track.stretches.len()];
        for first in 0..pieces.len() {
            let mut open = vec![first];
            while let Some(stretch) = open.pop() {
                if pieces[stretch].is_none() {
                    pieces[stretch] = Some(first);
                    open.extend(&self.track.stretches[stretch].next);
                }
            }
        }
        pieces.into_iter().flatten().collect()
    }

    fn note(&mut self, lack: Lack, cells: Vec<CellIndex>) {
        if !cells.is_empty() {
            self.track.gaps.push(Gap { lack, cells });
        }
    }

    fn used_where(&self, holds: impl Fn(CellIndex) -> bool) -> Vec<CellIndex> {
        self.used
            .iter()
            .copied()
            .filter(|&cell| holds(cell))
            .collect()
    }

    fn find_neighbours(&mut self) {
        let cells = &self.datafill.cells;
        let none_given = cells.iter().all(|cell| cell.neighbours.is_empty());
        let mut neighbours = vec![Vec::new(); cells.len()];
        for (index, cell) in cells.iter().enumerate() {
            let stand_in = self
                .calls
                .default(index, TRAIN)
                .filter(|_| none_given && self.for_traffic);
            let listed = stand_in.map_or(&cell.neighbours, |call| &self.calls.areas[call]);
            for &other in listed.iter().filter(|&&other| other != index) {
                neighbours[index].push(other);
                neighbours[other].push(index);
            }
        }
        self.track.neighbours = neighbours.into_iter().map(sorted).collect();
        if none_given {
            self.note(Lack::AnyNeighbours, self.used.clone());
        }
        if !none_given || self.for_traffic {
            self.note(
                Lack::Neighbours,
                self.used_where(|cell| self.track.neighbours[cell].is_empty()),
            );
        }
    }

    fn lines(&mut self) -> Vec<Lines> {
        let cells = &self.datafill.cells;
        let mut lines = vec![Lines::new(); cells.len()];
        if cells.iter().any(|cell| !cell.lines.is_empty()) {
            for &index in &self.used {
                let (cell, all) = (&cells[index], &self.track.sectors[index]);
                let line = |name: &String| (name.clone(), line_sectors(cell, all, name));
                lines[index] = cell.lines.iter().map(line).collect();
            }
            return lines;
        }
        // Each digit stands in for a line, through the cells that have it or that its calls reach.
        let mut digits = self.track.sectors.clone();
        for (_, call) in self
            .calls
            .emergencies()
            .filter(|(_, call)| call.group == TRAIN)
        {
            for &cell in &call.cells {
                digits[cell].extend(call.sector.filter(|&digit| digit != Sector::DEFAULT));
            }
        }
        for &cell in &self.used {
            let line = |digit: Sector| {
                let active = Some(digit).filter(|&digit| has(&self.track.sectors[cell], digit));
                (format!("sector-{digit}"), Some(Vec::from_iter(active)))
            };
            lines[cell] = sorted(digits[cell].iter().copied())
                .into_iter()
                .map(line)
                .collect();
        }
        self.note(Lack::AnyLines, self.used.clone());
        lines
    }

    /// Gives lines to the cells that have none.
    fn fill_gaps(&mut self, mut lines: Vec<Lines>) -> Vec<Lines> {
        let gaps = self.used_where(|cell| lines[cell].is_empty());
        let filled = gaps.iter().map(|&cell| {
            let near = self.track.neighbours[cell]
                .iter()
                .map(|&other| &lines[other]);
            let mut names = BTreeSet::from_iter(near.clone().flatten().map(|(name, _)| &**name));
            // So that a run of such cells is one line, which links up with the named ones.
            if names.is_empty() || near.clone().any(Vec::is_empty) {
                names.insert(UNNAMED);
            }
            let all = &self.track.sectors[cell];
            let sectors = (all.is_empty() || names.len() == 1).then_some(all);
            Lines::from_iter(
                names
                    .into_iter()
                    .map(|name| (name.into(), sectors.cloned())),
            )
        });
        for (filled, &cell) in Vec::from_iter(filled).into_iter().zip(&gaps) {
            lines[cell] = filled;
        }
        self.note(Lack::Lines, gaps);
        lines
    }

    fn lay(&mut self, lines: Vec<Lines>) {
        let (track, mut known) = (&mut self.track, FxHashMap::default());
        for (cell, lines) in lines.into_iter().enumerate() {
            let first = track.stretches.len();
            // A list for a line says which to dial. A cell's own list does not.
            let dialled = match self.datafill.cells[cell].line_sectors.is_empty() {
                true => usize::MAX,
                false => 1,
            };
            for (name, sectors) in lines {
                let line = *known.entry(name).or_insert_with_key(|name: &String| {
                    track.lines.push(name.clone());
                    track.lines.len() - 1
                });
                let sectors = sectors.unwrap_or_default();
                track.stretches.push(Stretch {
                    cell,
                    line,
                    dials: sectors.iter().copied().take(dialled).collect(),
                    sectors,
                    next: Vec::new(),
                    junction: track.stretches.len(),
                });
            }
            track.in_cell.push(first..track.stretches.len());
        }
    }

    fn link(&mut self) {
        let track = &mut self.track;
        let places = track.stretches.iter().map(|it| (it.cell, it.line));
        let by_place: FxHashMap<_, StretchIndex> = places.zip(0..).collect();
        for stretch in &mut track.stretches {
            let near = track.neighbours[stretch.cell].iter();
            let next = near.filter_map(|&cell| by_place.get(&(cell, stretch.line)));
            stretch.next = next.copied().collect();
        }
    }

    /// Junctions that share a line are one: track leads through both.
    fn join(&mut self) {
        let (track, cells) = (&mut self.track, &self.datafill.cells);
        track.joined = (0..track.stretches.len()).map(|one| vec![one]).collect();
        for &index in self
            .used
            .iter()
            .filter(|&&cell| !cells[cell].junctions.is_empty())
        {
            // A cell's stretches are in the order of its lines.
            let names = cells[index].lines.iter();
            let by_name: FxHashMap<_, _> = names.zip(track.in_cell(index)).collect();
            for lines in &cells[index].junctions {
                let stretches = lines.iter().filter_map(|line| by_name.get(line));
                let parts = sorted(stretches.map(|&one| track.stretches[one].junction));
                let all = sorted(
                    parts
                        .iter()
                        .flat_map(|&part| std::mem::take(&mut track.joined[part])),
                );
                if let Some(&first) = all.first() {
                    all.iter()
                        .for_each(|&one| track.stretches[one].junction = first);
                    track.joined[first] = all;
                }
            }
        }
        if cells.iter().all(|cell| cell.junctions.is_empty()) {
            self.note(
                Lack::AnyJunctions,
                self.used_where(|cell| cells[cell].lines.len() > 1),
            );
        }
    }

    /// A digit is taken to be that of the line which fits its area best, among those along which
    /// the area leaves the cell; and of any such line that leads to a cell with the same digit.
    fn guess_digits(&mut self, cell: CellIndex) {
        let track = &mut self.track;
        for digit in track.sectors[cell].clone() {
            let Some(call) = self.calls.answer(cell, TRAIN, digit) else {
                continue;
            };
            let area = &self.calls.areas[call];
            let next_cells = |one: StretchIndex, heard: bool| {
                let cells = track.stretches[one]
                    .next
                    .iter()
                    .map(|&next| track.stretches[next].cell);
                cells.filter(move |&cell| has(area, cell) == heard)
            };
            let leaving = track
                .in_cell(cell)
                .filter(|&one| next_cells(one, true).next().is_some());
            let mut likely: Vec<_> = leaving.collect();
            if likely.is_empty() {
                likely.extend(track.in_cell(cell));
            }
            let best = likely
                .iter()
                .copied()
                .min_by_key(|&one| next_cells(one, false).count());
            likely.retain(|&one| {
                Some(one) == best
                    || next_cells(one, false).any(|cell| has(&track.sectors[cell], digit))
            });
            likely
                .into_iter()
                .for_each(|one| track.stretches[one].dials.push(digit));
        }
    }
}
