//! What eREC saves and what it risks: random traffic, REC against eREC on the same incidents.
//!
//! This module only places trains and loses updates. What a radio holds, dials and
//! joins is [`crate::radio`]'s answer, and where a call is heard is the register's.

mod case;
mod cause;
mod count;
mod error;
mod radios;
mod track;
mod traffic;

use std::{collections::BTreeMap, ops::RangeInclusive};

use erec::{Gcr, unstable::datafill::Datafill};
use erec_node::broadcast::Cycle;
use rayon::prelude::*;

pub use case::{Case, Party};
pub use cause::Cause;
pub use count::Counts;
use count::{Player, Tally};
pub use error::{Error, MAX_WORK};
use radios::Radios;
use track::Track;
use traffic::{CHANGE_OF_LINE, Incident, JOURNEY, STAY_S};
pub use traffic::{Conditions, SWEEP, Traffic};

/// How many trains a study may have. One is the caller.
pub const TRAINS: RangeInclusive<u32> = 1..=1_000_000;
/// How many incidents it may have.
pub const INCIDENTS: RangeInclusive<u64> = 1..=100_000_000;

/// What a study found.
#[derive(Clone, Debug, PartialEq)]
pub struct Impact {
    /// With legacy radios.
    pub rec: Counts,
    /// With eREC, under the conditions asked for.
    pub erec: Counts,
    /// With eREC, under each of the others.
    pub others: Vec<(Conditions, Counts)>,
    /// Every train that `erec` counts as endangered: the most frequent case of each
    /// cause, then the second of each, and so on.
    pub cases: Vec<Case>,
}

impl Impact {
    /// How many fewer needless stops `erec` has than REC. Negative if it has more.
    pub fn saved(&self, erec: &Counts) -> i64 {
        self.rec.needless as i64 - erec.needless as i64
    }

    /// The endangered trains by cause.
    pub fn causes(&self) -> BTreeMap<Cause, u64> {
        let mut causes = BTreeMap::new();
        for case in &self.cases {
            *causes.entry(case.cause).or_default() += case.times;
        }
        causes
    }
}

/// A datafill's track and register, on which any number of studies can run.
pub struct Study<'a> {
    register: &'a Gcr,
    track: Track,
    radios: Radios,
}

impl<'a> Study<'a> {
    /// `register` must have been opened on `datafill`, for its default MSC.
    pub fn new(datafill: &Datafill, register: &'a Gcr) -> Result<Self, Error> {
        let track = Track::new(datafill, register)?;
        Ok(Self {
            register,
            radios: Radios::new(datafill.network.plmn, track.cell_of(0).id),
            track,
        })
    }

    /// Plays each incident with REC, with eREC under `conditions`, and under each of `others`.
    /// The result does not depend on the number of threads in rayon's pool.
    pub fn run(
        &self,
        traffic: Traffic,
        conditions: Conditions,
        others: &[Conditions],
    ) -> Result<Impact, Error> {
        let all = [&[conditions], others].concat();
        self.admit(traffic, &all)?;
        // One share for each thread, since each keeps its own radios' answers.
        let shares = rayon::current_num_threads();
        let tallies = (0..shares).into_par_iter().map(|share| {
            let mut player = Player::new(&self.track, self.register.reader(), self.radios.clone());
            let mut tally = Tally::new(all.len());
            for number in (1 + share as u64..=traffic.incidents).step_by(shares) {
                let incident = Incident::draw(&self.track, traffic, number);
                player.play(&incident, &all, &mut tally);
            }
            tally
        });
        let tally = tallies.reduce(|| Tally::new(all.len()), Tally::merge);

        let misses = tally.misses.into_iter();
        let mut cases = Vec::from_iter(misses.map(|(it, seen)| Case::new(&self.track, it, seen)));
        case::rank(&mut cases);
        Ok(Impact {
            rec: tally.rec,
            erec: tally.erec[0],
            others: all.into_iter().zip(tally.erec).skip(1).collect(),
            cases,
        })
    }

    fn admit(&self, traffic: Traffic, all: &[Conditions]) -> Result<(), Error> {
        let shares = all.iter().all(|it| (0.0..=1.0).contains(&it.loss));
        if !(shares && TRAINS.contains(&traffic.trains) && INCIDENTS.contains(&traffic.incidents)) {
            return Err(Error::OutOfRange);
        }
        let stretches = self.track.stretches.len();
        let around = (0..stretches).map(|it| self.track.cell_of(it).around.len() as f64);
        let share_near = around.sum::<f64>() / (stretches as f64).powi(2);
        let near = 1.0 + f64::from(traffic.trains - 1) * share_near;
        match near * traffic.incidents as f64 * (1 + all.len()) as f64 {
            work if work > MAX_WORK => Err(Error::TooMuch(work)),
            _ => Ok(()),
        }
    }

    /// What the figures rest on, ending with what stands in for gaps in this datafill.
    pub fn assumptions(&self, validation: bool, loss: bool) -> Vec<String> {
        let stretches = self.track.stretches.len();
        let mut all = vec![
            format!(
                "At each incident the trains stand anywhere on the {stretches} stretches (a line \
                 in a cell) with equal chance, and one of them dials 299. There is no timetable."
            ),
            "At risk are the trains to which track leads within the caller's cell or one further, \
             through junctions too. Any other stop counts as needless."
                .into(),
            "With REC every radio is a legacy one, on the same datafill. With eREC none is.".into(),
            "Coverage is perfect, calls and notifications always arrive, and an update that \
             arrives does so as the train enters its stretch."
                .into(),
        ];
        if loss {
            all.push(format!(
                "Each update, pushed or pulled, is lost independently and despite all retries. A \
                 train set out {JOURNEY} stretches back with the right sectors, and in a cell with \
                 several lines {:.0}% have changed line.",
                100.0 * CHANGE_OF_LINE
            ));
        }
        if loss && validation {
            all.push(format!(
                "With validation a page comes every {:.1} s, none is lost, and a train stays \
                 {STAY_S} s on a stretch.",
                Cycle::DEFAULT.period().as_secs_f64()
            ));
        }
        all.extend_from_slice(&self.track.guesses);
        all
    }
}
