//! Which cell and network the radio uses, and how it changes network (O-8300 §2.4, §6).

use std::time::Duration;

use erec::Plmn;
use erec_node::Time;

use super::{Action, Cell, Change, Leaving, Network, Note, OrdinaryCall, Radio};

/// How long a radio looks for calls in a new network. §2.4.2 step 7 gives no value.
const SCAN: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, Default)]
pub(super) struct Roaming {
    pub link: Link,
    reach: Vec<Cell>,
    pub selected: Option<Network>,
    /// After a handover, not one of the selected network's.
    pub cell: Option<Cell>,
    /// The network to select once no call is in the way.
    pub wanted: Option<Plmn>,
    /// Until the notification channel is read, no dialogue may keep the radio from a call.
    pub scan_until: Option<Time>,
    /// The attempts to attach that have failed since the last that did not.
    failed: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Link {
    #[default]
    Off,
    /// Switched on, and has found no network yet.
    Searching,
    /// With or without coverage.
    Attached,
    /// The silent period.
    Silent { to: Plmn, until: Time },
    /// A selection has failed (§2.4.2 step 4 c).
    Detached,
}

impl Roaming {
    pub fn camped(cell: Cell) -> Self {
        Self {
            link: Link::Attached,
            reach: vec![cell],
            selected: Some(cell.network),
            cell: Some(cell),
            ..Self::default()
        }
    }

    /// The cell, if the radio may start something there.
    pub fn own_cell(&self) -> Option<Cell> {
        self.cell.filter(|it| Some(it.network) == self.selected)
    }

    pub fn silent_until(&self) -> Option<Time> {
        match self.link {
            Link::Silent { until, .. } => Some(until),
            _ => None,
        }
    }

    fn cell_of(&self, plmn: Plmn) -> Option<Cell> {
        (self.reach.iter().copied()).find(|cell| cell.network.plmn == plmn)
    }

    /// The cell of the network in use, if that is in reach.
    fn current(&self) -> Option<Cell> {
        let network = self.cell.map(|cell| cell.network).or(self.selected)?;
        self.cell_of(network.plmn)
    }

    /// The cell that the driver would choose.
    fn best(&self) -> Option<Cell> {
        let wanted = self.wanted.and_then(|plmn| self.cell_of(plmn));
        wanted.or(self.current()).or(self.reach.first().copied())
    }
}

impl Radio {
    pub(super) fn reach(&mut self, cells: &[Cell]) {
        self.roaming.reach.clear();
        self.roaming.reach.extend(cells);
        self.follow_reach();
    }

    pub(super) fn follow_reach(&mut self) {
        match (
            self.roaming.link,
            self.roaming.current(),
            self.roaming.best(),
        ) {
            (Link::Off | Link::Silent { .. }, ..) | (Link::Searching, _, None) => {}
            (Link::Searching, _, Some(cell)) => self.attach(cell),
            (Link::Attached, Some(cell), _) => self.camp(cell),
            (Link::Attached, None, Some(cell)) if self.may_hand_over() => self.hand_over(cell),
            (Link::Attached | Link::Detached, _, other) => {
                self.lose_cell(Leaving::CoverageLost);
                let other = other.filter(|_| self.config.driver_selects);
                let other = other.map(|cell| cell.network.plmn);
                self.roaming.wanted = self.roaming.wanted.or(other);
            }
        }
    }

    fn camp(&mut self, cell: Cell) {
        if self.roaming.cell.replace(cell) != Some(cell) {
            self.act(Action::Camped(Some(cell)));
        }
    }

    pub(super) fn lose_cell(&mut self, why: Leaving) {
        self.drop_calls(why);
        self.roaming.scan_until = None;
        if self.roaming.cell.take().is_some() {
            self.dialogues.suspend();
            self.confirmations.contact_lost(self.now);
            self.act(Action::Camped(None));
        }
    }

    /// §6.3, §6.6 and §6.7. Other group calls have no shared area (§6.4, §6.5).
    fn may_hand_over(&self) -> bool {
        let point_to_point = self.calls.ordinary == Some(OrdinaryCall::PointToPoint);
        self.config.handover && (point_to_point || self.calls.joined.is_some())
    }

    fn hand_over(&mut self, cell: Cell) {
        self.note(Note::HandedOver(cell.network.plmn));
        self.roaming.wanted = Some(cell.network.plmn);
        self.dialogues.suspend();
        self.camp(cell);
        // With the old network's sectors it could decline a call that §6.3 has it join.
        self.end_service(Change::NetworkChanged);
        self.calls.keep_only_joined();
    }

    pub(super) fn select_network(&mut self, plmn: Plmn) {
        let there = match self.roaming.link {
            Link::Silent { to, .. } => to == plmn,
            _ => (self.roaming.own_cell()).is_some_and(|it| it.network.plmn == plmn),
        };
        self.roaming.wanted = (!there).then_some(plmn);
        if !there && self.held_by_a_call() {
            self.note(Note::SelectionWaits(plmn));
        }
    }

    /// §2.3: the radio ends no call for a border. The driver does, or the loss of coverage.
    fn held_by_a_call(&self) -> bool {
        self.calls.in_call() || self.dialling.is_some() && self.roaming.own_cell().is_some()
    }

    /// §2.4.2 step 4 a.
    pub(super) fn reselect_if_free(&mut self) {
        let Some(to) = self.roaming.wanted.filter(|_| !self.held_by_a_call()) else {
            return;
        };
        self.roaming.wanted = None;
        self.lose_cell(Leaving::CoverageLost);
        let until = self.now.plus(self.config.reselection);
        self.roaming.link = Link::Silent { to, until };
        self.note(Note::Reselecting(to));
    }

    pub(super) fn end_silence(&mut self) {
        let Link::Silent { to, .. } = self.roaming.link else {
            return;
        };
        if let Some(cell) = self.roaming.cell_of(to) {
            if self.roaming.failed >= self.config.failed_attaches {
                return self.attach(cell);
            }
            // The network is there, so an attentive driver tries it again.
            self.roaming.failed += 1;
            self.roaming.wanted = Some(to).filter(|_| self.config.driver_selects);
        }
        self.note(Note::SelectionFailed(to));
        self.roaming.link = Link::Detached;
        self.follow_reach();
    }

    /// §2.4.2 step 5, and O-3151 §10 a.
    fn attach(&mut self, cell: Cell) {
        let before = self.roaming.selected.replace(cell.network);
        let crossed = before.is_some_and(|it| it != cell.network);
        (self.roaming.link, self.roaming.failed) = (Link::Attached, 0);
        self.roaming.scan_until = Some(self.now.plus(SCAN));
        self.note(Note::Attached(cell.network.plmn));
        self.camp(cell);
        if crossed {
            self.end_service(Change::NetworkChanged);
        }
        if self.settings().is_none() {
            self.arrive(cell.network.international_code, crossed);
        }
    }
}
