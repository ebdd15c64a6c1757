//! Running calls: each MSC's share of them, their cells, and their end.

use std::sync::Arc;

use erec::{Area, CallId, CallReference, Originator};
use rustc_hash::FxHashMap;

use super::{
    air::Air,
    message::{Due, Message, Party, ToRadio, ToSwitch},
    records::Records,
};
use crate::trace::{Role, StepKind};

/// A third of the registers' default lease.
pub const REFRESH_MS: u64 = 10_000;

/// A call is an index into the records.
#[derive(Default)]
pub struct Calls {
    pub running: FxHashMap<usize, Running>,
    /// The running calls whose area has each cell.
    by_cell: FxHashMap<usize, Vec<usize>>,
}

pub struct Running {
    pub reference: CallReference,
    pub anchor: usize,
    /// The train that started it, and what MAP passes on of its subscriber.
    pub origin: Option<(usize, Originator)>,
    /// Whether a relay has released its claim, and the anchor has yet to hear of it.
    pub ending: bool,
    area: Vec<usize>,
    shares: Vec<Share>,
}

/// What an MSC's register has accepted.
pub struct Grant {
    pub switch: usize,
    pub claim: CallId,
    pub area: Arc<Area>,
}

/// One MSC's part of a call.
struct Share {
    switch: usize,
    claim: CallId,
    cells: Vec<usize>,
}

impl Running {
    /// Each MSC that has a share, and its claim.
    pub fn claims(&self) -> impl Iterator<Item = (usize, CallId)> {
        self.shares.iter().map(|it| (it.switch, it.claim))
    }
}

impl Calls {
    pub fn is_running(&self, call: usize) -> bool {
        self.running.contains_key(&call)
    }

    /// A switch's claim for a running call.
    pub fn claim(&self, call: usize, switch: usize) -> Option<CallId> {
        let mut claims = self.running.get(&call)?.claims();
        Some(claims.find(|it| it.0 == switch)?.1)
    }

    /// The calls whose area has `cell`.
    pub fn around(&self, cell: usize) -> impl Iterator<Item = usize> {
        self.by_cell.get(&cell).into_iter().flatten().copied()
    }

    /// The calls that `cell` notifies.
    pub fn on_air(&self, cell: usize) -> impl Iterator<Item = (usize, CallReference)> {
        self.around(cell).filter_map(move |call| {
            let running = &self.running[&call];
            let is_set_up = (running.shares.iter()).any(|share| share.cells.contains(&cell));
            is_set_up.then_some((call, running.reference))
        })
    }

    /// The anchor has accepted a call. `origin` is the train that made it, and its subscriber.
    pub fn start(
        &mut self,
        air: &mut Air<'_>,
        records: &mut Records,
        grant: &Grant,
        originator: String,
        origin: Option<(usize, Originator)>,
    ) -> usize {
        let (anchor, reference) = (grant.switch, grant.area.reference());
        let cells = air.map.cells_of(anchor, grant.area.cells());
        let ids = cells.iter().map(|&cell| air.map.id(cell)).collect();
        let call = records.open(air.now, &grant.area, ids, originator);
        let label = format_args!("sets up {reference}");
        air.note(Party::Switch(anchor), StepKind::Note, label);
        if let Some((train, _)) = origin {
            records.take_part(air, call, train, Role::Originated);
        }
        for &cell in &cells {
            self.by_cell.entry(cell).or_default().push(call);
            for train in air.places.in_cell(cell) {
                records.in_area(air, call, train);
            }
        }
        let running = Running {
            reference,
            anchor,
            origin,
            ending: false,
            area: cells,
            shares: Vec::new(),
        };
        self.running.insert(call, running);
        call
    }

    /// An MSC sets up its own cells. Returns the trains that they are to notify.
    pub fn add_share(&mut self, air: &Air<'_>, call: usize, grant: &Grant) -> Vec<usize> {
        let Some(running) = self.running.get_mut(&call) else {
            return Vec::new();
        };
        let (switch, claim, own) = (grant.switch, grant.claim, grant.area.own_cells());
        let cells = Vec::from_iter(own.flat_map(|bsc| air.map.cells_of(switch, bsc.cells())));
        let originator = running.origin.map(|it| it.0);
        let listeners = cells.iter().flat_map(|&cell| {
            let listens =
                move |&it: &usize| Some(it) != originator && air.places[it].camped == Some(cell);
            air.places.in_cell(cell).filter(listens)
        });
        let listeners = listeners.collect();
        running.shares.push(Share {
            switch,
            claim,
            cells,
        });
        listeners
    }

    /// Takes a call off the air, unless it has ended.
    pub fn end(
        &mut self,
        air: &mut Air<'_>,
        records: &mut Records,
        call: usize,
        why: &str,
    ) -> Option<Running> {
        let running = self.running.remove(&call)?;
        records.calls[call].ended_ms = Some(air.now);
        let label = format_args!("ends {}: {why}", running.reference);
        air.note(Party::Switch(running.anchor), StepKind::Note, label);
        for &cell in &running.area {
            let calls = self.by_cell.entry(cell).or_default();
            calls.retain(|&other| other != call);
        }
        Some(running)
    }
}

/// The anchor calls its relays and the dispatchers. These always answer, so that is only traced.
pub fn invite(air: &mut Air<'_>, call: usize, Grant { switch, area, .. }: &Grant) {
    let (me, map) = (Party::Switch(*switch), air.map);
    for relay in area.relays().iter().filter_map(|msc| map.switch(msc)) {
        let label = format_args!("Prepare Group Call {}", area.reference());
        let message = Message::Switch(ToSwitch::Prepare { call, relay });
        air.send((me, Party::Switch(relay)), StepKind::Trunk, label, message);
    }
    let arrives = air.now.saturating_add(air.scenario.settings.latency_ms);
    for dispatcher in area.dispatchers() {
        if air.journal.on
            && let Ok(index) = map.dispatcher(dispatcher.name())
        {
            let parties = (me, Party::Dispatcher(index));
            let label = format_args!("call from {}", area.number());
            air.trace(parties, StepKind::Trunk, label, &[], Some(arrives));
        }
    }
}

pub fn start_timers(air: &mut Air<'_>, call: usize, area: &Area) {
    air.after(REFRESH_MS, Due::Refresh(call));
    let silence = area.no_activity_s().map(|it| u64::from(it) * 1000);
    if let Some(silence) = silence.or(air.scenario.settings.no_activity_ms) {
        air.after(silence, Due::Silence(call));
    }
}

/// Tells the relays and the radios of a call that has ended.
pub fn clear(air: &mut Air<'_>, records: &Records, call: usize, ended: &Running) {
    let (anchor, reference) = (ended.anchor, ended.reference);
    for (relay, _) in ended.claims().filter(|it| it.0 != anchor) {
        let parties = (Party::Switch(anchor), Party::Switch(relay));
        let label = format_args!("release {reference}");
        air.trace(parties, StepKind::Trunk, label, &[], Some(air.now));
    }
    let mut trains = Vec::from_iter(records.calls[call].parts.iter().map(|part| part.train));
    trains.sort_unstable();
    trains.dedup();
    for train in trains {
        let what = ToRadio::Released { call };
        let message = Message::Radio { train, what };
        match air.serving(train) {
            Some((_, switch)) if records.call_of(train) == Some(call) => {
                let parties = (Party::Switch(switch), Party::Train(train));
                let label = format_args!("CHANNEL RELEASE {reference}");
                air.send(parties, StepKind::Notification, label, message);
            }
            // The others only find that it is no longer notified.
            _ => air.hand_over(air.scenario.settings.latency_ms, message),
        }
    }
}
