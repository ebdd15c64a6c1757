//! The register beside the baselines of the benchmarks.

use std::{collections::BTreeMap, time::Duration};

use super::{Bench, Error};
use crate::{
    BATCH, Laps, Race,
    contenders::{CAbi, Contender, Floor, LockedMaps, Sqlite},
};

impl Bench {
    /// Each contender's nanoseconds for a decision; `None` if the register answers wrongly.
    pub(super) fn compare(
        &mut self,
        time: Duration,
    ) -> Result<Option<BTreeMap<&'static str, f64>>, Error> {
        let (workload, calls) = (&self.workload, &self.workload.attempts);
        // A race panics at a wrong answer, so the register runs the course alone first.
        let mut erec = CAbi::new(&self.gcr);
        let mut wrong = 0;
        for batch in calls.chunks(BATCH) {
            wrong += erec.count_wrong(batch) as u64;
            erec.tidy();
        }
        self.checks.checked += calls.len() as u64;
        if wrong > 0 {
            let describe = || "erec_resolve differs from the model".into();
            self.checks.fail(wrong, describe);
            return Ok(None);
        }
        let database = Sqlite::database(workload)?;
        let locked = LockedMaps::new(workload);
        let race = Race::default()
            .with("erec", Laps::new(erec, calls))
            .with("floor", Laps::new(Floor::new(workload), calls))
            .with("locked_hashmap", Laps::new(locked, calls))
            .with("sqlite", Laps::new(Sqlite::new(&database)?, calls));
        Ok(Some(race.run(time).into_iter().collect()))
    }
}
