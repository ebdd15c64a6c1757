//! Random trains: where they are at an incident, and what reached their radios on the way.
//!
//! An incident depends on the seed and its number alone. Each draw is made whatever
//! the loss is, so an update that is lost at 5% is also lost at 10%.

use erec_node::{broadcast::Cycle, codec::SectorList};
use fastrand::Rng;
use serde::Serialize;

use super::track::{StretchIndex, Track};

/// How many stretches back a train set out, with the right sectors.
pub const JOURNEY: usize = 12;
/// The share of trains in a cell with several lines that came from another of them.
pub const CHANGE_OF_LINE: f64 = 0.1;
/// How long a train stays on a stretch: 7 km at 105 km/h.
pub const STAY_S: f64 = 240.0;

#[derive(Clone, Copy)]
pub struct Train {
    /// From 1, which is the caller's.
    pub number: u32,
    pub stretch: StretchIndex,
    /// Decides its journey.
    seed: u64,
}

pub struct Incident {
    /// From 1.
    pub number: u64,
    pub caller: Train,
    /// The other trains that it can concern.
    pub near: Vec<Train>,
}

impl Incident {
    /// Puts each train on any stretch with equal chance.
    pub fn draw(track: &Track, traffic: Traffic, number: u64) -> Self {
        // Mixed twice, so that neighbouring seeds share no incidents.
        let mixed = Rng::with_seed(traffic.seed).u64(..) ^ number;
        let mut rng = Rng::with_seed(Rng::with_seed(mixed).u64(..));
        let caller = Train {
            number: 1,
            stretch: index(&mut rng, track.stretches.len()),
            seed: rng.u64(..),
        };
        // The count of trains that land elsewhere before one lands near is geometric.
        // Skipping them makes the work independent of the size of the network.
        let around = &track.cell_of(caller.stretch).around;
        let elsewhere = (-(around.len() as f64) / track.stretches.len() as f64).ln_1p();
        let (mut near, mut last) = (Vec::new(), caller.number);
        loop {
            let skipped = ((1.0 - rng.f64()).ln() / elsewhere) as u32;
            last = last.saturating_add(skipped).saturating_add(1);
            if last > traffic.trains {
                return Self {
                    number,
                    caller,
                    near,
                };
            }
            near.push(Train {
                number: last,
                stretch: around[index(&mut rng, around.len())],
                seed: rng.u64(..),
            });
        }
    }
}

/// Drawn as 32 bits, which gives the same on every platform.
fn index(rng: &mut Rng, count: usize) -> usize {
    rng.u32(..count as u32) as usize
}

/// Something that reaches a radio.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Heard {
    /// A pushed update.
    Update(SectorList),
    /// A cell's validation page.
    Page {
        sectors: SectorList,
        /// What a pull would now bring, unless that is lost too.
        answer: Option<SectorList>,
    },
}

impl Train {
    /// Fills `heard` with what reached the radio, newest first, back to the last update
    /// that arrived. That one replaced whatever the radio had (O-3151 §4.4 b).
    pub fn journey(self, track: &Track, conditions: Conditions, heard: &mut Vec<Heard>) {
        heard.clear();
        let mut rng = Rng::with_seed(self.seed);
        let (mut here, mut ahead) = (self.stretch, None);
        // The incident may come before the first page on this stretch.
        let mut heard_page =
            rng.f64() * STAY_S >= rng.f64() * Cycle::DEFAULT.period().as_secs_f64();
        // Without loss, every way back ends at an update with the sectors of this stretch.
        let steps = if conditions.loss > 0.0 { JOURNEY } else { 0 };
        for step in 0..=steps {
            let sectors = track.sectors[here];
            let (push_arrives, pull_arrives) =
                (rng.f64() >= conditions.loss, rng.f64() >= conditions.loss);
            if conditions.validation && heard_page {
                heard.push(Heard::Page {
                    sectors: track.cell_of(here).broadcast,
                    answer: pull_arrives.then_some(sectors),
                });
            }
            let behind = came_from(track, here, ahead, &mut rng);
            if step == steps || (track.sectors[behind] != sectors && push_arrives) {
                return heard.push(Heard::Update(sectors));
            }
            (here, ahead, heard_page) = (behind, Some(here), true);
        }
    }
}

/// The stretch before `here`, for a train that went on to `ahead`. It turns only at the end of a line.
fn came_from(
    track: &Track,
    here: StretchIndex,
    ahead: Option<StretchIndex>,
    rng: &mut Rng,
) -> StretchIndex {
    let changed = (rng.f64() < CHANGE_OF_LINE)
        .then(|| any_but(&track.cell_of(here).stretches, Some(here), rng))
        .flatten();
    let next = &track.stretches[here].next;
    (changed.or_else(|| any_but(next, ahead, rng)))
        .or(next.first().copied())
        .unwrap_or(here)
}

fn any_but(all: &[StretchIndex], but: Option<StretchIndex>, rng: &mut Rng) -> Option<StretchIndex> {
    let mut others = all.iter().copied().filter(|&it| Some(it) != but);
    let count = others.clone().count();
    others.nth(index(rng, count.max(1)))
}

/// The shares of updates lost in a sweep.
pub const SWEEP: [f64; 7] = [0.0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5];

/// The trains and the incidents. Equal values give equal incidents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Traffic {
    /// On the network at each incident, the caller among them.
    pub trains: u32,
    /// Each is one emergency call.
    pub incidents: u64,
    /// Decides all that is random.
    pub seed: u64,
}

/// How well the radios' sectors are kept up to date.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Conditions {
    /// The share of updates that never arrive, 0 to 1.
    pub loss: f64,
    /// Whether cells broadcast their sectors (O-3151 §4.6).
    pub validation: bool,
}

impl Conditions {
    /// Each loss of [`SWEEP`], without and then with validation.
    pub fn sweep() -> Vec<Self> {
        let both = |loss| [false, true].map(|validation| Self { loss, validation });
        SWEEP.into_iter().flat_map(both).collect()
    }
}
