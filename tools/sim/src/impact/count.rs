//! Plays incidents, and counts who stops.

use std::{collections::hash_map::Entry, ops::AddAssign, sync::Arc};

use erec::{Area, CallReference, GroupId, Reader, Request};
use erec_node::codec::SectorList;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{
    Cause, Conditions,
    radios::{Held, Radios},
    track::{StretchIndex, Track},
    traffic::{Heard, Incident, Train},
};

/// The sums over all incidents, for one kind of radio. The caller is in none of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Counts {
    /// Trains that joined a call.
    pub stopped: u64,
    /// Those of them that were not at risk.
    pub needless: u64,
    /// Trains at risk that did not join.
    pub endangered: u64,
    /// The incidents that left such a train.
    pub incidents_with_endangered: u64,
    /// The incidents whose call the register refused.
    pub calls_refused: u64,
}

impl Counts {
    /// Trains to which track leads within the caller's cell or one further.
    pub fn at_risk(&self) -> u64 {
        self.stopped - self.needless + self.endangered
    }
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.stopped += other.stopped;
        self.needless += other.needless;
        self.endangered += other.endangered;
        self.incidents_with_endangered += other.incidents_with_endangered;
        self.calls_refused += other.calls_refused;
    }
}

/// Where a train is, and what its radio holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Situation {
    pub stretch: StretchIndex,
    pub held: Held,
}

/// An endangered train, less all that makes no difference to the outcome.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Miss {
    pub caller: Situation,
    pub train: Situation,
    pub call: Option<CallReference>,
    pub cause: Cause,
}

#[derive(Clone, Copy)]
pub struct Seen {
    /// The numbers of the incident and the train.
    pub first: (u64, u32),
    pub times: u64,
}

/// What some incidents came to. The order in which they are added does not matter.
pub struct Tally {
    pub rec: Counts,
    /// For each of the conditions.
    pub erec: Vec<Counts>,
    /// Under the first of the conditions.
    pub misses: FxHashMap<Miss, Seen>,
}

impl Tally {
    pub fn new(conditions: usize) -> Self {
        Self {
            rec: Counts::default(),
            erec: vec![Counts::default(); conditions],
            misses: FxHashMap::default(),
        }
    }

    pub fn merge(mut self, other: Self) -> Self {
        self.rec += other.rec;
        for (sum, counts) in self.erec.iter_mut().zip(other.erec) {
            *sum += counts;
        }
        for (miss, seen) in other.misses {
            self.note(miss, seen);
        }
        self
    }

    fn note(&mut self, miss: Miss, seen: Seen) {
        match self.misses.entry(miss) {
            Entry::Vacant(entry) => _ = entry.insert(seen),
            Entry::Occupied(entry) => {
                let known = entry.into_mut();
                known.first = known.first.min(seen.first);
                known.times += seen.times;
            }
        }
    }
}

/// One thread's register handle and radios.
pub struct Player<'a> {
    track: &'a Track,
    reader: Reader,
    radios: Radios,
    heard: Vec<Heard>,
}

impl<'a> Player<'a> {
    pub fn new(track: &'a Track, reader: Reader, radios: Radios) -> Self {
        Self {
            track,
            reader,
            radios,
            heard: Vec::new(),
        }
    }

    /// Plays `incident` with legacy radios, and then with eREC under each of `conditions`.
    pub fn play(&mut self, incident: &Incident, conditions: &[Conditions], tally: &mut Tally) {
        tally.rec += self.count(incident, None, None);
        for (index, &conditions) in conditions.iter().enumerate() {
            let misses = (index == 0).then_some(&mut *tally);
            let counts = self.count(incident, Some(conditions), misses);
            tally.erec[index] += counts;
        }
    }

    fn count(
        &mut self,
        incident: &Incident,
        erec: Option<Conditions>,
        mut misses: Option<&mut Tally>,
    ) -> Counts {
        let caller = self.situation(incident.caller, erec);
        let call = self.call(caller);
        let mut counts = Counts::default();
        for &other in &incident.near {
            let at_risk = self.track.at_risk(caller.stretch, other.stretch);
            let reaching = self.reaching(call.as_deref(), other.stretch);
            if !at_risk && reaching.is_none() {
                continue;
            }
            let train = self.situation(other, erec);
            if reaching.is_some_and(|call| self.radios.joins(train.held, call)) {
                counts.stopped += 1;
                counts.needless += u64::from(!at_risk);
            } else if at_risk {
                counts.endangered += 1;
                if let Some(tally) = &mut misses {
                    let miss = Miss {
                        caller,
                        train,
                        call: call.as_ref().map(|area| area.reference()),
                        cause: self.cause(caller.stretch, train.stretch),
                    };
                    let first = (incident.number, other.number);
                    tally.note(miss, Seen { first, times: 1 });
                }
            }
        }
        counts.incidents_with_endangered = (counts.endangered > 0).into();
        counts.calls_refused = call.is_none().into();
        counts
    }

    fn situation(&mut self, train: Train, erec: Option<Conditions>) -> Situation {
        let held = erec.map(|conditions| {
            train.journey(self.track, conditions, &mut self.heard);
            self.radios.sectors_after(&self.heard)
        });
        let stretch = train.stretch;
        Situation { stretch, held }
    }

    /// What the register answers to the caller's own set-up.
    fn call(&mut self, caller: Situation) -> Option<Arc<Area>> {
        let cell = self.track.cell_of(caller.stretch).id;
        let request = Request::message(cell, self.radios.setup(caller.held));
        let request = request.groups(&[GroupId::TRAIN_EMERGENCY]);
        self.reader.resolve(&request, 0).area().cloned()
    }

    /// The call's reference, if it is notified on `stretch`.
    fn reaching(&self, call: Option<&Area>, stretch: StretchIndex) -> Option<CallReference> {
        let cell = self.track.cell_of(stretch).id;
        let reaching = call.filter(|area| area.cells().contains(&cell));
        reaching.map(Area::reference)
    }

    /// Plays a miss again with no update lost. What remains is the datafill's fault.
    fn cause(&mut self, origin: StretchIndex, stretch: StretchIndex) -> Cause {
        let right = |stretch: StretchIndex| -> SectorList { self.track.sectors[stretch] };
        let (caller, held) = (Some(right(origin)), Some(right(stretch)));
        let Some(area) = self.call(Situation {
            stretch: origin,
            held: caller,
        }) else {
            return Cause::NoCall;
        };
        match self.reaching(Some(&area), stretch) {
            None => Cause::OutsideArea,
            Some(call) if self.radios.joins(held, call) => Cause::LostUpdate,
            Some(_) => Cause::Deaf,
        }
    }
}
