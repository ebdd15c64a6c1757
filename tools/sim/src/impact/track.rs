//! The railway's track, with what a study looks up at every incident.

use erec::{CellId, Gcr, GroupId, unstable::datafill::Datafill};
use erec_node::codec::SectorList;
use erec_railway::{
    Calls, Compiled, Gap, Lack, Stretch,
    sets::{has, sorted},
};

use super::Error;
pub use erec_railway::StretchIndex;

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
    /// The lines' names.
    pub lines: Vec<String>,
    /// For each stretch, what a radio there holds if no update is lost.
    pub sectors: Vec<SectorList>,
    at_risk: Vec<Vec<StretchIndex>>,
    /// What the datafill does not say, and what stands in for it.
    pub guesses: Vec<String>,
}

impl Track {
    pub fn new(datafill: &Datafill, register: &Gcr) -> Result<Self, Error> {
        let compiled =
            Compiled::in_service(datafill, None, register).map_err(|_| Error::NoTrack)?;
        let calls = Calls::new(&compiled);
        let track = erec_railway::Track::for_traffic(&calls);
        let guesses = track.gaps.iter().map(|gap| guess(gap, datafill));
        let guesses = guesses.collect::<Result<_, _>>()?;
        if track.stretches.is_empty() {
            return Err(Error::NoTrack);
        }
        let mut reach = track.neighbours.clone();
        for (_, call) in calls
            .emergencies()
            .filter(|(_, call)| call.group == GroupId::TRAIN_EMERGENCY)
        {
            call.origins
                .iter()
                .for_each(|&origin| reach[origin].extend(&call.cells));
        }
        let cells = reach.into_iter().enumerate().map(|(cell, reach)| Cell {
            id: datafill.cells[cell].id,
            stretches: track.in_cell(cell).collect(),
            broadcast: track.sectors[cell].iter().copied().collect(),
            around: sorted(
                reach
                    .into_iter()
                    .chain([cell])
                    .flat_map(|cell| track.in_cell(cell)),
            ),
        });
        let sectors = (track.stretches.iter()).map(|it| it.sectors.iter().copied().collect());
        Ok(Self {
            cells: cells.collect(),
            sectors: sectors.collect(),
            at_risk: Vec::from_iter((0..track.stretches.len()).map(|it| track.at_risk(it))),
            stretches: track.stretches,
            lines: track.lines,
            guesses,
        })
    }

    /// The cell that `stretch` lies in.
    pub fn cell_of(&self, stretch: StretchIndex) -> &Cell {
        &self.cells[self.stretches[stretch].cell]
    }

    /// Whether a train on `stretch` must stop for an incident on `origin`.
    pub fn at_risk(&self, origin: StretchIndex, stretch: StretchIndex) -> bool {
        has(&self.at_risk[origin], stretch)
    }
}

fn guess(gap: &Gap, datafill: &Datafill) -> Result<String, Error> {
    let placed = |guess| format!("{guess}: {}.", gap.places(datafill));
    Ok(match gap.lack {
        // Any guess among several lines would hide danger, or invent it.
        Lack::LineSectors => return Err(Error::UnknownSectors(datafill.cells[gap.cells[0]].id)),
        Lack::Traffic => placed("No train runs in a cell abroad or a retired one"),
        Lack::Neighbours => placed("No track leaves a cell without neighbours"),
        Lack::Lines => {
            placed("A cell that is on no line takes those of its neighbours, or an unnamed one")
        }
        Lack::AnyNeighbours => {
            "No cell has `neighbours`, so those that its plain 299 reaches stand in for them. \
             A cell that this call lacks goes unnoticed."
                .into()
        }
        Lack::AnyLines => {
            "No cell has `lines`, so each sector digit stands in for a line through the cells \
             that its calls reach."
                .into()
        }
        Lack::AnyJunctions => placed(
            "No cell has `junctions`, so lines are taken never to meet, even where they share a cell",
        ),
    })
}
