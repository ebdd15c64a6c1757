//! The design that comes to mind first.

use std::{
    collections::{HashMap, hash_map},
    hint::black_box,
    sync::{Arc, Mutex, RwLock},
};

use erec::{CellId, GroupId, Imsi, Tmsi, wire::Cause};

use super::{
    Contender, Host, NOW_MS,
    area::{Area, areas},
    setup::{LEASE_MS, Setup},
};
use crate::{Answer, Attempt, Entry, Workload, model::fall_back};

const UNPOISONED: &str = "nothing panics under a lock";

/// A running call.
struct Claim {
    serial: u64,
    expires_ms: u64,
    /// IMSI, cell and functional number.
    _originator: (Imsi, CellId, Option<u64>),
}

#[derive(Default)]
struct Calls {
    by_reference: HashMap<u32, Claim>,
    last_serial: u64,
}

/// The standard library's hash maps behind its locks. An entry leads straight to
/// its area, whose cells are grouped and whose numbers are text beforehand.
pub struct LockedMaps {
    subscribers: RwLock<HashMap<Tmsi, (Imsi, Vec<GroupId>)>>,
    entries: RwLock<HashMap<Entry, (Answer, Arc<Area>)>>,
    calls: Mutex<Calls>,
}

impl LockedMaps {
    /// With the workload's subscribers and entries.
    pub fn new(workload: &Workload) -> Self {
        let subscribers = workload.subscribers.iter();
        let subscribers =
            subscribers.filter_map(|one| Some((one.tmsi?, (one.imsi, one.groups.clone()))));
        let areas = areas(&workload.datafill);
        let entries = workload.model.entries.iter();
        let entries = entries.map(|(&entry, &answer)| (entry, (answer, areas[&answer.0].clone())));
        Self {
            subscribers: RwLock::new(subscribers.collect()),
            entries: RwLock::new(entries.collect()),
            calls: Mutex::default(),
        }
    }

    /// The caller, and what `take` makes of the entry while it is locked.
    #[inline(always)]
    fn find<T>(
        &self,
        setup: &Setup,
        take: impl FnOnce(&(Answer, Arc<Area>)) -> T,
    ) -> Result<(Imsi, T), Cause> {
        let (cell, group, sector) = setup.entry;
        let subscribers = self.subscribers.read().expect(UNPOISONED);
        let member = (subscribers.get(&setup.tmsi)).filter(|(_, groups)| groups.contains(&group));
        let &(imsi, _) = member.ok_or(Cause::NOT_SUBSCRIBED)?;
        let entries = self.entries.read().expect(UNPOISONED);
        let found = fall_back(group, sector, |sector| entries.get(&(cell, group, sector)));
        Ok((imsi, take(found.ok_or(Cause::UNIDENTIFIED)?)))
    }

    /// The area, which no reload could now take away, and the claim's serial.
    #[inline(always)]
    fn claim(&self, setup: &Setup) -> Result<(Arc<Area>, u64), Cause> {
        let (imsi, (reference, area)) = self.find(setup, Clone::clone)?;
        let calls = &mut *self.calls.lock().expect(UNPOISONED);
        let place = calls.by_reference.entry(reference.0);
        if matches!(&place, hash_map::Entry::Occupied(held) if held.get().expires_ms > NOW_MS) {
            return Err(Cause::BUSY);
        }
        calls.last_serial += 1;
        place.insert_entry(Claim {
            serial: calls.last_serial,
            expires_ms: NOW_MS + LEASE_MS,
            _originator: (imsi, setup.entry.0, setup.functional_number),
        });
        Ok((area, calls.last_serial))
    }

    #[inline(always)]
    fn release(&self, reference: u32, serial: u64) {
        let mut calls = self.calls.lock().expect(UNPOISONED);
        if let hash_map::Entry::Occupied(held) = calls.by_reference.entry(reference)
            && held.get().serial == serial
        {
            held.remove();
        }
    }
}

impl Contender for LockedMaps {
    #[inline(always)]
    fn decide(&mut self, attempt: &Attempt) -> Answer {
        let found = Setup::decode(attempt).and_then(|setup| self.find(&setup, |it| it.0).ok());
        black_box(found).map_or(Answer::REFUSED, |(_, answer)| answer)
    }

    #[inline(always)]
    fn call(&mut self, attempt: &Attempt, host: &mut impl Host) -> Answer {
        let Some(setup) = Setup::decode(attempt) else {
            return Answer::REFUSED;
        };
        let (area, serial) = match self.claim(&setup) {
            Ok(claimed) => claimed,
            Err(cause) => return setup.refuse(cause, host),
        };
        area.bscs.iter().for_each(|cells| host.bsc(cells));
        for number in &area.dispatchers {
            host.dispatcher(number.as_bytes());
        }
        let answer = setup.accept(area.call, host);
        self.release(area.call.value, serial);
        answer
    }
}
