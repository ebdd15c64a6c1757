//! Running calls: their set-up in each MSC, their cells, and their end.

use std::collections::BTreeMap;

use erec::{Area, CallId, CallReference, Originator};
use rustc_hash::FxHashMap;

use super::{Due, World, air::Message, journal::Party, switching::Talker};
use crate::{
    radio::Input,
    trace::{CallRecord, Refusal, Role, StepKind},
};

/// A third of the registers' default lease.
const REFRESH_MS: u64 = 10_000;

/// A call is an index into `records`.
#[derive(Default)]
pub(super) struct Calls {
    pub records: Vec<CallRecord>,
    pub refused: Vec<Refusal>,
    pub running: FxHashMap<usize, Running>,
    /// Who waits at a relay for the anchor, by serial number.
    pub talkers: BTreeMap<u64, Talker>,
    talkers_so_far: u64,
    /// The running calls whose area has each cell.
    pub by_cell: FxHashMap<usize, Vec<usize>>,
    /// The last call with each reference, by value: the air carries no leading zeros.
    latest: FxHashMap<u32, usize>,
    /// The records whose lists lag behind their parts.
    pub changed: Vec<usize>,
}

pub(super) struct Running {
    pub anchor: usize,
    /// The train that started it, and what MAP passes on of its subscriber.
    pub origin: Option<(usize, Originator)>,
    /// Whether a relay has released its claim, and the anchor has yet to hear of it.
    pub ending: bool,
    area: Vec<usize>,
    shares: Vec<Share>,
}

/// One MSC's part of a call.
struct Share {
    switch: usize,
    claim: CallId,
    cells: Vec<usize>,
}

impl Calls {
    pub fn is_running(&self, call: usize) -> bool {
        self.running.contains_key(&call)
    }

    pub fn next_talker(&mut self) -> u64 {
        self.talkers_so_far += 1;
        self.talkers_so_far
    }

    pub fn latest(&self, reference: CallReference) -> Option<usize> {
        self.latest.get(&reference.value()).copied()
    }

    /// A switch's claim for a running call.
    pub fn claim(&self, call: usize, switch: usize) -> Option<CallId> {
        let mut shares = self.running.get(&call)?.shares.iter();
        Some(shares.find(|it| it.switch == switch)?.claim)
    }

    /// Every claim that a register holds for this world.
    pub fn claims(&self) -> impl Iterator<Item = (usize, CallId)> {
        let shares = self.running.values().flat_map(|call| &call.shares);
        let talkers = self.talkers.values().map(|it| (it.relay, it.claim));
        shares.map(|it| (it.switch, it.claim)).chain(talkers)
    }

    /// The calls that `cell` notifies.
    pub fn on_air(&self, cell: usize) -> impl Iterator<Item = usize> {
        let calls = self.by_cell.get(&cell).into_iter().flatten().copied();
        calls.filter(move |call| {
            let shares = &self.running[call].shares;
            shares.iter().any(|share| share.cells.contains(&cell))
        })
    }
}

impl World<'_> {
    /// The anchor has accepted a call. `origin` is the train that made it, and its subscriber.
    pub(super) fn start_call(
        &mut self,
        (anchor, claim): (usize, CallId),
        area: &Area,
        originator: String,
        origin: Option<(usize, Originator)>,
    ) -> usize {
        let (call, reference) = (self.calls.records.len(), area.reference());
        let (me, map) = (Party::Switch(anchor), self.map);
        let cells = self.cells_of(anchor, area.cells());
        let dispatchers = area.dispatchers().iter().map(|it| it.name().into());
        self.calls.records.push(CallRecord {
            reference,
            originator,
            joined: Vec::new(),
            declined: Vec::new(),
            missed: Vec::new(),
            on_frmcs: Vec::new(),
            dispatchers: dispatchers.collect(),
            confirmed: Vec::new(),
            cells: cells.iter().map(|&cell| map.id(cell)).collect(),
            started_ms: self.now,
            ended_ms: None,
            parts: Vec::new(),
        });
        self.calls.latest.insert(reference.value(), call);
        self.note(me, StepKind::Note, format_args!("sets up {reference}"));
        if let Some((train, _)) = origin {
            self.take_part(call, train, Role::Originated);
        }
        for &cell in &cells {
            self.calls.by_cell.entry(cell).or_default().push(call);
            for train in self.in_cell(cell).to_vec() {
                self.take_part(call, train, Role::InArea);
            }
        }
        let running = Running {
            anchor,
            origin,
            ending: false,
            area: cells,
            shares: Vec::new(),
        };
        self.calls.running.insert(call, running);
        self.add_share(call, (anchor, claim), area);
        for relay in area.relays().iter().filter_map(|msc| map.switch(msc)) {
            let label = format_args!("Prepare Group Call {reference}");
            let message = Message::Prepare { call, relay };
            self.send((me, Party::Switch(relay)), StepKind::Trunk, label, message);
        }
        self.call_dispatchers(anchor, area);
        self.link_call(call, area);
        self.after(REFRESH_MS, Due::Refresh(call));
        let silence = area.no_activity_s().map(|it| u64::from(it) * 1000);
        if let Some(silence) = silence.or(self.scenario.settings.no_activity_ms) {
            self.after(silence, Due::Silence(call));
        }
        call
    }

    /// A dispatcher always answers, so there is nothing to do but trace it.
    fn call_dispatchers(&mut self, anchor: usize, area: &Area) {
        let arrives = self.now.saturating_add(self.scenario.settings.latency_ms);
        for dispatcher in area.dispatchers() {
            if self.journal.on
                && let Ok(index) = self.map.dispatcher(dispatcher.name())
            {
                let parties = (Party::Switch(anchor), Party::Dispatcher(index));
                let label = format_args!("call from {}", area.number());
                self.trace(parties, StepKind::Trunk, label, &[], Some(arrives));
            }
        }
    }

    pub(super) fn cells_of(&self, switch: usize, ids: &[erec::CellId]) -> Vec<usize> {
        let plmn = self.map.networks[self.switches[switch].network].plmn;
        let cells = ids.iter().filter_map(|&id| self.map.find(plmn, id));
        cells.collect()
    }

    /// An MSC tells its register who started the call, sets up its own cells, and notifies
    /// the call in them.
    pub(super) fn add_share(&mut self, call: usize, (switch, claim): (usize, CallId), area: &Area) {
        let own = area.own_cells();
        let cells: Vec<_> = (own.flat_map(|bsc| self.cells_of(switch, bsc.cells()))).collect();
        let Some(running) = self.calls.running.get_mut(&call) else {
            return;
        };
        let (originator, subscriber) = running.origin.unzip();
        // Also where there is none: a relay's own talker may have lost to a dispatcher.
        let reader = &mut self.switches[switch].reader;
        reader.name_originator(claim, subscriber.unwrap_or_default());
        running.shares.push(Share {
            switch,
            claim,
            cells: cells.clone(),
        });
        for cell in cells {
            for train in self.in_cell(cell).to_vec() {
                if Some(train) != originator && self.trains[train].camped == Some(cell) {
                    self.notify(train, Some(call));
                }
            }
        }
    }

    /// Renews the leases. A call whose reference a register no longer holds must end.
    pub(super) fn refresh(&mut self, call: usize) {
        let Some(running) = self.calls.running.get(&call) else {
            return;
        };
        let shares = running.shares.iter();
        let lost = shares.filter(|it| !self.switches[it.switch].reader.refresh(it.claim, self.now));
        match lost.count() == 0 || running.ending {
            true => self.after(REFRESH_MS, Due::Refresh(call)),
            false => self.end_call(call, "an MSC has released it"),
        }
    }

    /// Clears a call in every MSC, unless it has ended.
    pub(super) fn end_call(&mut self, call: usize, why: &str) {
        let Some(running) = self.calls.running.remove(&call) else {
            return;
        };
        let record = &mut self.calls.records[call];
        record.ended_ms = Some(self.now);
        let (anchor, reference) = (Party::Switch(running.anchor), record.reference);
        let mut trains: Vec<_> = record.parts.iter().map(|part| part.train).collect();
        trains.sort_unstable();
        trains.dedup();
        self.note(
            anchor,
            StepKind::Note,
            format_args!("ends {reference}: {why}"),
        );
        self.unlink_call(call);
        for share in &running.shares {
            self.switches[share.switch].reader.release(share.claim);
            if share.switch != running.anchor {
                let parties = (anchor, Party::Switch(share.switch));
                let label = format_args!("release {reference}");
                self.trace(parties, StepKind::Trunk, label, &[], Some(self.now));
            }
        }
        for &cell in &running.area {
            let calls = self.calls.by_cell.entry(cell).or_default();
            calls.retain(|&other| other != call);
        }
        for train in trains {
            let message = Message::Released { train, call };
            match self.serving(train) {
                Some((_, switch)) if self.trains[train].call == Some(call) => {
                    let parties = (Party::Switch(switch), Party::Train(train));
                    let label = format_args!("CHANNEL RELEASE {reference}");
                    self.send(parties, StepKind::Notification, label, message);
                }
                // The others only find that it is no longer notified.
                _ => {
                    let (latency, step) = (self.scenario.settings.latency_ms, None);
                    self.after(latency, Due::Arrival { message, step });
                }
            }
        }
    }

    pub(super) fn released(&mut self, train: usize, call: usize) {
        self.input(train, Input::Ended(self.calls.records[call].reference));
    }
}
