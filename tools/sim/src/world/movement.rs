//! Where trains are: their cells, the cells in their reach, and their VLRs.

use erec::{GroupId, Plmn, Subscriber};

use super::{Due, World, journal::Party, tmsi};
use crate::{radio::Input, trace::StepKind};

impl World<'_> {
    /// A train enters a cell. At a border the old cell stays in reach for a while, and an
    /// attentive driver tells the radio to change networks (O-8300 §2.4.2).
    pub(super) fn enter(&mut self, train: usize, cell: usize) {
        let (map, old) = (self.map, self.trains[train].cell);
        let crosses = map.cells[old].network != map.cells[cell].network;
        if cell != old {
            let left = match crosses {
                true => self.trains[train].behind.replace(old),
                false => Some(old),
            };
            if let Some(left) = left {
                self.vacate(train, left);
            }
            self.occupants.entry(cell).or_default().push(train);
            self.trains[train].cell = cell;
            self.trains[train].placed = None;
            let id = map.id(cell);
            self.note(
                Party::Train(train),
                StepKind::Move,
                format_args!("enters {id}"),
            );
            self.comes_into_areas(train, cell);
            self.update_reach(train);
        }
        if crosses {
            let overlap = self.scenario.settings.dual_coverage_ms;
            self.after(overlap, Due::OutOfReach { train, cell: old });
            self.etcs_enters_zone(train, old);
            if self.scenario.trains[train].cab.driver_selects {
                self.select_network(train);
            }
        }
        self.track(train);
    }

    /// The driver selects the network of the train's cell.
    pub(super) fn select_network(&mut self, train: usize) {
        let plmn = self.plmn(self.trains[train].cell);
        self.input(train, Input::SelectNetwork(plmn));
    }

    pub(super) fn plmn(&self, cell: usize) -> Plmn {
        self.map.cells[cell].on_air.network.plmn
    }

    pub(super) fn out_of_reach(&mut self, train: usize, cell: usize) {
        if self.trains[train]
            .behind
            .take_if(|it| *it == cell)
            .is_some()
        {
            self.vacate(train, cell);
            let label = format_args!("is out of reach of {}", self.map.id(cell));
            self.note(Party::Train(train), StepKind::Note, label);
            self.etcs_leaves_zone(train);
            self.update_reach(train);
        }
    }

    fn vacate(&mut self, train: usize, cell: usize) {
        let others = self.occupants.entry(cell).or_default();
        others.retain(|&other| other != train);
    }

    pub(super) fn update_reach(&mut self, train: usize) {
        let covered = self.selects_gsmr(train, self.trains[train].covered);
        let it = &self.trains[train];
        let cells = [it.cell].into_iter().chain(it.behind).filter(|_| covered);
        let cells: Vec<_> = cells.map(|cell| self.map.cells[cell].on_air).collect();
        self.input(train, Input::Reach(&cells));
    }

    /// The cell that a train's radio listens to, and its switch.
    pub(super) fn serving(&self, train: usize) -> Option<(usize, usize)> {
        let cell = self.trains[train].camped?;
        Some((cell, self.map.cells[cell].switch?))
    }

    /// Moves a train to the VLR of its cell's switch.
    pub(super) fn update_location(&mut self, train: usize) {
        let Some((_, switch)) = self.serving(train) else {
            return;
        };
        let it = &mut self.trains[train];
        match it.visited.replace(switch) {
            Some(old) if old == switch => return,
            Some(old) => _ = self.switches[old].gcr.vlr().remove(it.imsi),
            None => {}
        }
        let mut subscriber = Subscriber::new(it.imsi);
        subscriber.tmsi = Some(tmsi(train));
        subscriber.groups = vec![GroupId::TRAIN_EMERGENCY, GroupId::SHUNTING_EMERGENCY];
        let inserted = self.switches[switch].gcr.vlr().insert(subscriber);
        inserted.expect("two groups and a valid TMSI");
    }
}
