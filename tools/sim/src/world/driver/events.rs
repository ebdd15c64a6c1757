//! What a scenario has a train do.

use erec::Sector;

use super::parts::World;
use crate::{
    radio::Input,
    scenario::{Action, FrmcsAction},
    trace::{Refusal, StepKind},
    world::{
        feed,
        frmcs::users::ATTEMPT_MS,
        identity::number,
        message::{Due, Frmcs, Party},
    },
};

impl World<'_> {
    /// Why an update or an ordinary call would have no effect now, if it would have none.
    pub(super) fn hindrance(&self, train: usize, action: &Action) -> Option<&'static str> {
        let (radio, place) = (&self.cabs[train].radio, &self.air.places[train]);
        let erec = self.air.scenario.erec(self.air.map.plmn(place.cell));
        let methods = radio.settings().map(|it| it.methods);
        let (allowed, otherwise) = match action {
            Action::Hmi(_) | Action::Balise(_) | Action::Call(_) if !place.switched_on => {
                (false, "the radio is switched off")
            }
            Action::Hmi(_) | Action::Balise(_) if methods.is_none() => {
                (false, "the radio is in REC Mode")
            }
            Action::Hmi(_) => (methods?.hmi, r#"update_methods lacks "hmi""#),
            Action::Balise(_) => (methods?.balise, r#"update_methods lacks "balise""#),
            Action::Position(_) if erec.is_none() => (false, "the network has no eREC"),
            Action::Position(sectors)
                if !self.air.map.networks[self.air.network(train)].has(*sectors) =>
            {
                (false, "no cell has such a sector, so the node says NULL")
            }
            Action::Position(_) => (erec?.update_methods.ussd, r#"update_methods lacks "ussd""#),
            Action::Call(_) if radio.cell().is_none() => (false, "the radio has no network"),
            Action::Call(_) => (
                !radio.is_in_emergency(),
                "the radio is busy with an emergency call",
            ),
            _ => return None,
        };
        (!allowed).then_some(otherwise)
    }

    pub(super) fn perform(&mut self, train: usize, action: &Action) {
        if !matches!(action, Action::Move { .. }) {
            (self.air).note(
                Party::Train(train),
                StepKind::Event,
                format_args!("{action}"),
            );
        }
        if *action == Action::Emergency {
            self.refusals.press(self.air.now, train);
            if !self.air.places[train].switched_on {
                return self.refusals.fail(&self.air, train, Refusal::SWITCHED_OFF);
            }
        }
        if matches!(
            action,
            Action::Hmi(_) | Action::Balise(_) | Action::Position(_)
        ) && self.hindrance(train, action).is_none()
        {
            self.displace(train);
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
        match action {
            Action::Emergency => {
                if self.cabs[train].radio.call().is_some() {
                    self.refusals.fail(air, train, Refusal::IN_CALL);
                }
                self.input(train, Input::RedButton);
            }
            Action::End => self.input(train, Input::HangUp),
            Action::Frmcs(_) => {}
            Action::Move { cell, line } => {
                if let Some(line) = line {
                    self.feed.change_line(train, line);
                    self.displace(train);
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
            Action::Position(_) if self.nodes.settings(air.network(train)).is_none() => {}
            Action::Position(sectors) => {
                self.nodes.let_go(air, train);
                let report = self.feed.once(air, train, *sectors);
                feed::send(air, report);
            }
            Action::PowerOff => {
                air.places[train].switched_on = false;
                self.refusals.fail(air, train, Refusal::SWITCHED_OFF);
                self.input(train, Input::PowerOff);
                self.update_reach(train);
            }
            Action::PowerOn => {
                air.places[train].switched_on = true;
                self.update_reach(train);
                self.input(train, Input::PowerOn);
            }
            Action::Register => self.input(train, Input::Register(number())),
            Action::Deregister => self.input(train, Input::Deregister(number())),
            Action::SelectNetwork => self.input(train, Input::SelectNetwork(map.plmn(here))),
            Action::Erase => self.nodes.erase(air, network, train, number()),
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
                if alone {
                    air.after(ATTEMPT_MS + 1, Due::GiveUp(train));
                }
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
            Action::PowerOff => {
                user.pressed = None;
                return false;
            }
            _ => return false,
        }
        alone
    }
}
