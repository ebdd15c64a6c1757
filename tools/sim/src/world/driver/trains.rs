//! Trains: how they start, how they move, and what a scenario has them do.

use erec::Sector;
use erec_node::codec::Validation;

use super::parts::World;
use crate::{
    frmcs::Access,
    radio::{Input, Start},
    scenario::{Action, FrmcsAction},
    trace::StepKind,
    world::{
        cab::{Cab, note_mode},
        error::Error,
        feed::{self, Tracked},
        identity::{number, numbers},
        message::{Due, Frmcs, Party},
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
        let settings = self.nodes.settings(place.network);
        let start = Start {
            cell: place.on_air,
            numbers: numbers(number(map, train, place.network), given.cab.numbers),
            settings: given.sectors.map(|_| settings),
            sectors: given.sectors.unwrap_or_default(),
        };
        (self.nodes).enrol(air, train, &start.numbers, given.sectors.is_some());
        let validates = settings.validation == Validation::CellBroadcast;
        self.feed.trains.push(Tracked {
            line: given.line.clone(),
            placed: (given.sectors)
                .filter(|it| !validates || it.iter().all(|it| place.sectors.contains(it))),
            ..Tracked::default()
        });
        match self.feed.true_sectors(air, train) {
            Some(truth) if given.sectors == Some(truth) => {
                self.nodes.place(air, &feed::report(air, train, truth));
            }
            Some(_) => self.feed.await_report(air, train),
            None => {}
        }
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
            self.feed.trains[train].placed = None;
            let label = format_args!("enters {}", map.id(cell));
            air.note(Party::Train(train), StepKind::Move, label);
            for call in self.calls.around(cell) {
                self.records.in_area(air, call, train);
            }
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
        self.feed.track(&mut self.air, train);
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

    fn alert_if_pressed(&mut self, train: usize) {
        if let Some(user) = self.users.get(train)
            && user.take_press(self.air.now)
        {
            let plain = self.switching.plain_area(&self.air, train);
            user.alert(&mut self.air, &mut self.recorders, plain);
        }
    }

    pub(super) fn perform(&mut self, train: usize, action: &Action) {
        if !matches!(action, Action::Move { .. }) {
            (self.air).note(
                Party::Train(train),
                StepKind::Event,
                format_args!("{action}"),
            );
        }
        if self.perform_on_frmcs(train, action) {
            return;
        }
        let air = &mut self.air;
        let (map, place) = (air.map, &air.places[train]);
        let (here, network) = (
            place.cell,
            map.cells[place.camped.unwrap_or(place.cell)].network,
        );
        let number = || number(map, train, network);
        if matches!(
            action,
            Action::Hmi(_) | Action::Balise(_) | Action::Position(_)
        ) {
            self.feed.trains[train].placed = None;
        }
        match action {
            Action::Emergency => {
                self.refusals.press(train);
                self.input(train, Input::RedButton);
            }
            Action::End => self.input(train, Input::HangUp),
            Action::Frmcs(_) => {}
            Action::Move { cell, line } => {
                if line.is_some() {
                    self.feed.trains[train].line.clone_from(line);
                }
                if let Ok(cell) = map.index(*cell) {
                    self.enter(train, cell);
                }
            }
            Action::Hmi(sectors) => {
                let sector = sectors.first().unwrap_or(Sector::DEFAULT);
                self.input(train, Input::Hmi(sector));
            }
            Action::Balise(sectors) => self.input(train, Input::Balise(*sectors)),
            Action::Position(sectors) => _ = feed::send(air, train, *sectors),
            Action::Register => self.input(train, Input::Register(number())),
            Action::Deregister => self.input(train, Input::Deregister(number())),
            Action::SelectNetwork => self.input(train, Input::SelectNetwork(map.plmn(here))),
            Action::Erase => self.nodes.erase(air, network, number()),
            Action::Call(call) => self.input(train, Input::Ordinary(*call)),
            Action::LoseCoverage | Action::RegainCoverage => {
                air.places[train].covered = *action == Action::RegainCoverage;
                self.update_reach(train);
            }
        }
    }

    /// Does what falls to a train's FRMCS equipment. `false` if the GSM-R radio should act.
    fn perform_on_frmcs(&mut self, train: usize, action: &Action) -> bool {
        let Some(user) = self.users.get(train) else {
            return false;
        };
        let (air, alone) = (&mut self.air, user.is_alone());
        match action {
            Action::Emergency => {
                user.pressed = Some(air.now);
                self.alert_if_pressed(train);
            }
            Action::End => {
                user.pressed = None;
                if alone {
                    user.ask_to_end(air, &self.voices, &self.calls, "voice", Frmcs::EndVoice);
                }
            }
            Action::Frmcs(FrmcsAction::EndAlert) => {
                user.ask_to_end(air, &self.voices, &self.calls, "alert", Frmcs::EndAlert);
            }
            Action::Frmcs(change) => {
                user.covered = *change == FrmcsAction::RegainCoverage;
                self.update_reach(train);
            }
            _ => return false,
        }
        alone
    }
}
