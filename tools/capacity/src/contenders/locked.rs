//! The design that comes to mind first.

use std::{collections::HashMap, hint::black_box, sync::RwLock};

use erec::{GroupId, Imsi, Tmsi};

use super::{Contender, decode};
use crate::{Answer, Attempt, Model, Workload};

/// The standard library's hash maps behind its locks, probed up to three times for the area.
pub struct LockedMaps {
    groups: RwLock<HashMap<Tmsi, (Imsi, Vec<GroupId>)>>,
    entries: RwLock<Model>,
}

impl LockedMaps {
    /// With the workload's subscribers and entries.
    pub fn new(workload: &Workload) -> Self {
        let subscribers = workload.subscribers.iter();
        let groups =
            subscribers.filter_map(|one| Some((one.tmsi?, (one.imsi, one.groups.clone()))));
        Self {
            groups: RwLock::new(groups.collect()),
            entries: RwLock::new(workload.model.clone()),
        }
    }

    #[inline(always)]
    fn find(&self, attempt: &Attempt) -> Option<Answer> {
        let setup = decode(attempt)?;
        let (tmsi, sector, group) = (setup.tmsi, setup.number.sector(), setup.number.group());
        let subscribers = self.groups.read().ok()?;
        let (imsi, groups) = subscribers.get(&tmsi)?;
        black_box(*imsi);
        if !groups.contains(&group) {
            return None;
        }
        let entries = self.entries.read().ok()?;
        Some(entries.answer((attempt.cell, group, sector)))
    }
}

impl Contender for LockedMaps {
    #[inline(always)]
    fn answer(&mut self, attempt: &Attempt) -> Answer {
        self.find(attempt).unwrap_or(Answer::REFUSED)
    }
}
