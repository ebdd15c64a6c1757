//! Where trains can be, where they can have come from, and which sectors are right there.

use std::collections::BTreeSet;

use erec::{
    CellId, Gcr, GroupId, Request, Sector, Service,
    unstable::datafill::{Call, CellIndex, Datafill},
};
use erec_node::{broadcast::cell_sectors, codec::SectorList};
use rustc_hash::FxHashMap;

use super::Error;

/// The line of a cell about which nothing is known.
const UNNAMED: &str = "unnamed";

/// An index into [`Track::stretches`].
pub type StretchIndex = usize;

/// One line in one cell.
pub struct Stretch {
    pub cell: CellIndex,
    pub line: String,
    /// What a train here has if no update is lost.
    pub sectors: SectorList,
    /// The same line in the neighbouring cells, ascending.
    pub next: Vec<StretchIndex>,
}

pub struct Cell {
    pub id: CellId,
    /// Empty if no train runs here.
    pub stretches: Vec<StretchIndex>,
    /// What its validation page lists.
    pub broadcast: SectorList,
    /// Every stretch that an incident here can concern, whichever sector is dialled.
    pub around: Vec<StretchIndex>,
}

pub struct Track {
    /// As in the datafill.
    pub cells: Vec<Cell>,
    pub stretches: Vec<Stretch>,
    /// What the datafill does not say, and what stands in for it.
    pub guesses: Vec<String>,
}

type CellSets = Vec<BTreeSet<CellIndex>>;
/// A cell's lines, each with its sectors.
type Lines = Vec<(String, SectorList)>;

impl Track {
    pub fn new(datafill: &Datafill, register: &Gcr) -> Result<Self, Error> {
        let mut survey = Survey::new(datafill);
        let neighbours = survey.neighbours(register);
        let lines = survey.lines(&neighbours)?;
        let cells = datafill.cells.iter().zip(&survey.broadcasts);
        let mut track = Self {
            cells: Vec::from_iter(cells.map(|(cell, &broadcast)| Cell {
                id: cell.id,
                stretches: Vec::new(),
                broadcast,
                around: Vec::new(),
            })),
            stretches: Vec::new(),
            guesses: survey.guesses,
        };
        track.lay(lines);
        if track.stretches.is_empty() {
            return Err(Error::NoTrack);
        }
        track.link(&neighbours);
        track.surround(datafill, neighbours);
        Ok(track)
    }

    fn lay(&mut self, lines: Vec<Lines>) {
        for (cell, lines) in lines.into_iter().enumerate() {
            for (line, sectors) in lines {
                self.cells[cell].stretches.push(self.stretches.len());
                self.stretches.push(Stretch {
                    cell,
                    line,
                    sectors,
                    next: Vec::new(),
                });
            }
        }
    }

    fn link(&mut self, neighbours: &CellSets) {
        for index in 0..self.stretches.len() {
            let here = &self.stretches[index];
            let near = self.stretches_in(&neighbours[here.cell]);
            let next = near.filter(|&other| self.stretches[other].line == here.line);
            self.stretches[index].next = next.collect();
        }
    }

    fn surround(&mut self, datafill: &Datafill, mut reach: CellSets) {
        for call in train_emergencies(datafill) {
            for &origin in &call.origins {
                reach[origin].extend(&call.cells);
            }
        }
        for (cell, mut reach) in reach.into_iter().enumerate() {
            reach.insert(cell);
            self.cells[cell].around = self.stretches_in(&reach).collect();
        }
    }

    fn stretches_in(&self, cells: &BTreeSet<CellIndex>) -> impl Iterator<Item = StretchIndex> {
        let cells = cells.iter().map(|&cell| &self.cells[cell]);
        cells.flat_map(|cell| cell.stretches.iter().copied())
    }

    /// The cell that `stretch` lies in.
    pub fn cell_of(&self, stretch: StretchIndex) -> &Cell {
        &self.cells[self.stretches[stretch].cell]
    }

    /// Whether a train on `stretch` must stop for an incident on `origin`.
    pub fn at_risk(&self, origin: StretchIndex, stretch: StretchIndex) -> bool {
        origin == stretch || self.stretches[origin].next.contains(&stretch)
    }
}

fn train_emergencies(datafill: &Datafill) -> impl Iterator<Item = &Call> {
    let calls = datafill.calls.iter();
    calls.filter(|call| call.service == Service::Vgcs && call.group == GroupId::TRAIN_EMERGENCY)
}

/// Reads the track from a datafill, and notes each gap that it has to fill.
struct Survey<'a> {
    datafill: &'a Datafill,
    broadcasts: Vec<SectorList>,
    /// For each cell, whether trains run in it.
    in_use: Vec<bool>,
    guesses: Vec<String>,
}

impl<'a> Survey<'a> {
    fn new(datafill: &'a Datafill) -> Self {
        let retired = BTreeSet::from_iter(&datafill.network.retired_cells);
        let in_use = |id: CellId| id.plmn().is_none() && !retired.contains(&id);
        let mut survey = Self {
            datafill,
            broadcasts: cell_sectors(datafill),
            in_use: datafill.cells.iter().map(|cell| in_use(cell.id)).collect(),
            guesses: Vec::new(),
        };
        let unused = Vec::from_iter((0..datafill.cells.len()).filter(|&it| !survey.in_use[it]));
        survey.note(&unused, "No train runs in a cell abroad or a retired one");
        survey
    }

    /// Notes `guess` if it holds for any of `cells`.
    fn note(&mut self, cells: &[CellIndex], guess: &str) {
        if let Some(&first) = cells.first() {
            let first = self.datafill.cells[first].id;
            self.guesses.push(match cells.len() - 1 {
                0 => format!("{guess}: {first}."),
                more => format!("{guess}: {first} and {more} more."),
            });
        }
    }

    fn used(&self) -> impl Iterator<Item = CellIndex> {
        (0..self.in_use.len()).filter(|&cell| self.in_use[cell])
    }

    /// Whichever of two cells says so: track runs both ways.
    fn neighbours(&mut self, register: &Gcr) -> CellSets {
        let cells = &self.datafill.cells;
        let mut listed = Vec::from_iter(cells.iter().map(|cell| cell.neighbours.clone()));
        if listed.iter().all(Vec::is_empty) {
            listed = self.default_areas(register);
            self.guesses.push(
                "No cell has `neighbours`, so those that its plain 299 reaches stand in for them. \
                 A cell that this call lacks goes unnoticed."
                    .into(),
            );
        }
        let mut neighbours = vec![BTreeSet::new(); cells.len()];
        for (cell, listed) in listed.into_iter().enumerate() {
            for other in listed.into_iter().filter(|&other| other != cell) {
                neighbours[cell].insert(other);
                neighbours[other].insert(cell);
            }
        }
        let alone = Vec::from_iter(self.used().filter(|&cell| neighbours[cell].is_empty()));
        self.note(&alone, "No track leaves a cell without neighbours");
        neighbours
    }

    fn default_areas(&self, register: &Gcr) -> Vec<Vec<CellIndex>> {
        let ids = self.datafill.cells.iter().map(|cell| cell.id);
        let index: FxHashMap<_, _> = ids.clone().zip(0..).collect();
        let mut reader = register.reader();
        let areas = ids.map(|id| {
            let request = Request::dialled(id, Service::Vgcs, GroupId::TRAIN_EMERGENCY.get());
            let decision = reader.resolve(&request.skip_vlr(), 0);
            let cells = decision.area().map_or(&[][..], |area| area.cells());
            cells.iter().flat_map(|id| index.get(id)).copied().collect()
        });
        areas.collect()
    }

    fn lines(&mut self, neighbours: &CellSets) -> Result<Vec<Lines>, Error> {
        let cells = &self.datafill.cells;
        let mut lines = vec![Lines::new(); cells.len()];
        if cells.iter().all(|cell| cell.lines.is_empty()) {
            let digits = self.digits();
            for cell in self.used() {
                let line = |&digit: &Sector| {
                    let active = self.broadcasts[cell].iter().filter(|&it| it == digit);
                    (format!("sector-{digit}"), active.collect())
                };
                lines[cell] = digits[cell].iter().map(line).collect();
            }
            self.guesses.push(
                "No cell has `lines`, so each sector digit stands in for a line through the cells \
                 that its calls reach."
                    .into(),
            );
        } else {
            for cell in self.used() {
                let names = cells[cell].lines.iter().cloned();
                lines[cell] = self.with_sectors(cell, names.collect())?;
            }
        }
        self.fill_gaps(lines, neighbours)
    }

    /// For each cell, the sectors that it has or whose calls reach it.
    fn digits(&self) -> Vec<BTreeSet<Sector>> {
        let own = self.broadcasts.iter().map(|list| list.iter().collect());
        let mut digits: Vec<BTreeSet<_>> = own.collect();
        for call in train_emergencies(self.datafill) {
            for &cell in &call.cells {
                digits[cell].extend(call.sector.filter(|&digit| digit != Sector::DEFAULT));
            }
        }
        digits
    }

    /// Gives lines to the cells that have none.
    fn fill_gaps(&mut self, known: Vec<Lines>, neighbours: &CellSets) -> Result<Vec<Lines>, Error> {
        let gaps = Vec::from_iter(self.used().filter(|&cell| known[cell].is_empty()));
        let mut lines = known.clone();
        for &cell in &gaps {
            let near = neighbours[cell].iter().map(|&other| &known[other]);
            let mut names = BTreeSet::from_iter(near.clone().flatten().map(|(name, _)| &**name));
            // So that a run of such cells is one line, which links up with the named ones.
            if names.is_empty() || near.clone().any(Vec::is_empty) {
                names.insert(UNNAMED);
            }
            lines[cell] = self.with_sectors(cell, names.into_iter().map(Into::into).collect())?;
        }
        let guess = "A cell that is on no line takes those of its neighbours, or an unnamed one";
        self.note(&gaps, guess);
        Ok(lines)
    }

    fn with_sectors(&self, index: CellIndex, names: Vec<String>) -> Result<Lines, Error> {
        let (cell, all) = (&self.datafill.cells[index], self.broadcasts[index]);
        // Any guess among several lines would hide danger, or invent it.
        if cell.line_sectors.is_empty() && !all.is_empty() && names.len() > 1 {
            return Err(Error::UnknownSectors(cell.id));
        }
        let sectors = |name: &String| match cell.line_sectors.is_empty() {
            true => all,
            false => (cell.line_sectors.iter())
                .filter_map(|(line, sector)| (line == name).then_some(*sector))
                .collect(),
        };
        let lines = names.iter().map(|name| (name.clone(), sectors(name)));
        Ok(lines.collect())
    }
}
