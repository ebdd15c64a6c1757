//! The register beside the baselines of the benchmarks.

use std::{collections::BTreeMap, time::Duration};

use super::{Bench, Error};
use crate::{
    BATCH, Laps, Race,
    contenders::{CAbi, Contender, Floor, Glance, LockedMaps, Sqlite},
};

/// Nanoseconds, by contender.
pub(super) type Times = BTreeMap<&'static str, f64>;

impl Bench {
    /// The times of a whole call and of a decision; `None` if the register answers wrongly.
    pub(super) fn compare(&mut self, time: Duration) -> Result<Option<(Times, Times)>, Error> {
        if !self.rehearse() {
            return Ok(None);
        }
        let (workload, calls) = (&self.workload, &self.workload.attempts);
        let database = Sqlite::database(workload)?;
        // A macro, since `$laps` is generic in the contender.
        macro_rules! race {
            ($laps:path) => {{
                let mut race = Race(vec![
                    ("erec", $laps(CAbi::new(&self.gcr), calls)),
                    ("floor", $laps(Floor::new(workload), calls)),
                    ("locked_hashmap", $laps(LockedMaps::new(workload), calls)),
                    ("sqlite", $laps(Sqlite::new(&database)?, calls)),
                ]);
                Times::from_iter(race.warm(time / 2))
            }};
        }
        Ok(Some((race!(Laps::calls), race!(Laps::decisions))))
    }

    /// A race panics at a wrong answer, so the register runs the course alone first.
    fn rehearse(&mut self) -> bool {
        let (mut erec, mut wrong) = (CAbi::new(&self.gcr), 0);
        for batch in self.workload.attempts.chunks(BATCH) {
            for attempt in batch {
                let answers = [erec.call(attempt, &mut Glance), erec.decide(attempt)];
                wrong += u64::from(answers != [attempt.expected; 2]);
                self.checks.checked += 1;
            }
            erec.tidy();
        }
        if wrong > 0 {
            let describe = || "a call through the C ABI differs from the model".into();
            self.checks.fail(wrong, describe);
        }
        wrong == 0
    }
}
