//! The design that comes to mind first.

use std::{collections::HashMap, sync::RwLock};

use erec::{GroupId, Tmsi};

use super::{Contender, decode};
use crate::{Answer, Attempt, Model, Workload};

/// The standard library's hash maps behind its locks, probed up to three times for the area.
pub struct LockedMaps {
    groups: RwLock<HashMap<Tmsi, Vec<GroupId>>>,
    entries: RwLock<Model>,
}

impl LockedMaps {
    /// With the workload's subscribers and entries.
    pub fn new(workload: &Workload) -> Self {
        let subscribers = workload.subscribers.iter();
        let groups = subscribers.filter_map(|one| Some((one.tmsi?, one.groups.clone())));
        Self {
            groups: RwLock::new(groups.collect()),
            entries: RwLock::new(workload.model.clone()),
        }
    }

    #[inline(always)]
    fn find(&self, attempt: &Attempt) -> Option<Answer> {
        let (tmsi, sector, group) = decode(attempt)?;
        if !self.groups.read().ok()?.get(&tmsi)?.contains(&group) {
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
