//! How trains start, and how they move.

use erec_node::codec::Validation;

use super::parts::World;
use crate::{
    frmcs::Access,
    radio::{Input, Start},
    trace::StepKind,
    world::{
        cab::{Cab, note_mode},
        error::Error,
        identity::{number, numbers},
        message::{Due, Party},
    },
};

impl World<'_> {
    /// Places the next train, registered in the network of its cell and with its sectors.
    pub(super) fn add_train(&mut self) -> Result<(), Error> {
        let (air, train) = (&mut self.air, self.cabs.len());
        let (map, given) = (air.map, &air.scenario.trains[train]);
        let cell = map.index(given.cell)?;
        let place = &map.cells[cell];
        air.places.add(cell);
        self.switching.subscribe(air);
        let settings = given.sectors.and(self.nodes.settings(place.network));
        let of_line = given
            .line
            .as_ref()
            .and_then(|line| map.line_sectors(cell, line));
        let sectors = of_line.or(given.sectors).unwrap_or_default();
        let start = Start {
            cell: place.on_air,
            numbers: numbers(number(map, train, place.network), given.cab.numbers),
            settings,
            sectors,
        };
        self.nodes
            .enrol(air, train, &start.numbers, settings.is_some());
        let is_valid = sectors.iter().all(|it| place.sectors.contains(it));
        let is_placed = of_line.is_none()
            && settings.is_some_and(|it| is_valid || it.validation == Validation::None);
        self.feed
            .add(given.line.clone(), is_placed.then_some(sectors));
        if let Some(report) = self.feed.track(air, train) {
            self.store_position(&report);
            self.nodes.skip_push(&mut self.air, train);
        }
        let air = &mut self.air;
        let cab = Cab::new(air, train, start);
        note_mode(
            air,
            train,
            cab.radio.mode(),
            cab.radio.sectors(),
            &"at the start",
        );
        self.cabs.push(cab);
        self.input(train, Input::Shunting(given.shunting));
        self.air.places[train].group = self.cabs[train].radio.emergency_group();
        self.await_page(train);
        for leg in &given.route {
            let cell = map.index(leg.cell)?;
            self.air.queue.push(leg.at_ms, Due::Leg { train, cell });
        }
        Ok(())
    }

    /// A train enters a cell. At a border the old cell stays in reach for a while, and an
    /// attentive driver tells the radio to change networks (O-8300 §2.4.2).
    pub(super) fn enter(&mut self, train: usize, cell: usize) {
        let air = &mut self.air;
        let (map, scenario, old) = (air.map, air.scenario, air.places[train].cell);
        let crosses = map.cells[old].network != map.cells[cell].network;
        if cell != old {
            air.places.enter(train, cell, crosses);
            let label = format_args!("enters {}", map.id(cell));
            air.note(Party::Train(train), StepKind::Move, label);
            for call in self.calls.around(cell) {
                self.records.in_area(air, call, train);
            }
            self.displace(train);
            self.update_reach(train);
        }
        if crosses {
            let overlap = scenario.settings.dual_coverage_ms;
            self.air
                .after(overlap, Due::OutOfReach { train, cell: old });
            if let Some(etcs) = &mut self.cabs[train].etcs {
                etcs.enter_zone(&mut self.air, old);
            }
            if scenario.trains[train].cab.driver_selects {
                self.input(train, Input::SelectNetwork(map.plmn(cell)));
            }
        }
        if self.feed.placed(&self.air, train).is_none() {
            self.track(train);
        }
    }

    /// A train that was only placed keeps its sectors, but cannot pull them again.
    pub(super) fn displace(&mut self, train: usize) {
        if self.feed.displace(train) {
            self.nodes.forget(train);
        }
    }

    pub(super) fn out_of_reach(&mut self, train: usize, cell: usize) {
        let air = &mut self.air;
        if air.places.leave_behind(train, cell) {
            let label = format_args!("is out of reach of {}", air.map.id(cell));
            air.note(Party::Train(train), StepKind::Note, label);
            if let Some(etcs) = &mut self.cabs[train].etcs {
                etcs.leave_zone(air);
            }
            self.update_reach(train);
        }
    }

    /// Lets a train choose its system, and tells its cab radio which cells it can use.
    pub(super) fn update_reach(&mut self, train: usize) {
        let mut covered = self.air.places[train].covered;
        if let Some(user) = self.users.get(train) {
            let in_call = self.cabs[train].radio.call().is_some();
            user.select(&mut self.air, &mut self.recorders, in_call);
            covered = user.uses(Access::Gsmr);
            self.alert_if_pressed(train);
        }
        if let Some(user) = self.users.get(train) {
            user.tell(&mut self.air, &self.voices);
        }
        let (map, place) = (self.air.map, &self.air.places[train]);
        let cells = [place.cell].into_iter().chain(place.behind);
        let cells = Vec::from_iter(cells.filter(|_| covered).map(|it| map.cells[it].on_air));
        self.input(train, Input::Reach(&cells));
    }

    pub(super) fn alert_if_pressed(&mut self, train: usize) {
        if let Some(user) = self.users.get(train)
            && user.take_press(self.air.now)
        {
            let plain = self.switching.plain_area(&self.air, train);
            user.alert(&mut self.air, &mut self.recorders, plain);
            self.refusals.succeeded(train);
        }
    }
}
