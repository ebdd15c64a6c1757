//! Carries what passes between the gateway, the MSCs, FRMCS and its trains.

use erec::CallReference;

use super::parts::World;
use crate::{
    frmcs::{Action, Channel, Input, System},
    world::{
        error::Error,
        frmcs::link,
        message::{Frmcs, Party, ToSwitch},
    },
};

impl World<'_> {
    /// Connects the gateway, and attaches the trains that have FRMCS equipment.
    pub(super) fn start_frmcs(&mut self) -> Result<(), Error> {
        let scenario = self.air.scenario;
        if let Some(settings) = &scenario.frmcs {
            self.link.dispatcher = Some(self.air.map.dispatcher(&settings.gateway)?);
            for (train, given) in scenario.trains.iter().enumerate() {
                if self.users.equip(train, &given.systems) {
                    self.update_reach(train);
                }
            }
        }
        Ok(())
    }

    /// `false` if nobody is there to take it.
    pub(super) fn serve_frmcs(&mut self, message: Frmcs) -> bool {
        let (air, voices) = (&mut self.air, &mut self.voices);
        match message {
            Frmcs::ToGateway(input) => self.run_gateway(Some(input)),
            Frmcs::Timeout if self.link.alarm.rings(air.now) => self.run_gateway(None),
            Frmcs::Timeout => {}
            Frmcs::ToMsc(action) => self.serve_gateway(action),
            Frmcs::ToPeer(action) => {
                link::ask_peer(air.now, &self.records, voices, &action);
                self.follow_peer();
            }
            Frmcs::Raise {
                train,
                group,
                reference,
                cells,
            } => {
                let leg = voices.peer.raise(&group, air.name(train), reference);
                voices.widen(air.now, &group, air.places[train].group, &cells);
                if let Some(user) = self.users.attached(train) {
                    user.raised(leg.serial);
                }
                self.follow_peer();
            }
            Frmcs::EndAlert(group) => {
                voices.peer.end_alert(&group);
                self.follow_peer();
            }
            Frmcs::EndVoice(group) => {
                voices.peer.end_voice(&group);
                self.follow_peer();
            }
            Frmcs::ToTrain(train, hearing) => {
                let Some(user) = self.users.attached(train) else {
                    return false;
                };
                user.hear(air, &mut self.recorders, voices, hearing);
                match hearing {
                    Some(_) => self
                        .link
                        .record_listeners(air, &mut self.records, &self.users),
                    None => self.update_reach(train),
                }
            }
            Frmcs::Reselect(train) => self.update_reach(train),
        }
        true
    }

    fn run_gateway(&mut self, input: Option<Input>) {
        self.link.run(&mut self.air, input);
        self.link.record_links(&self.records, &mut self.voices);
        (self.link).record_listeners(&self.air, &mut self.records, &self.users);
    }

    /// At the anchor. The register decides, as for any dispatcher.
    fn serve_gateway(&mut self, action: Action) {
        match action {
            Action::Connect(alarm) => {
                let Channel::Gsmr(reference) = alarm.far else {
                    return;
                };
                let (next, accepted) = (self.records.calls.len(), self.dial(reference, false));
                let answer = match self.records.latest(reference).filter(|_| accepted) {
                    Some(call) => (self.link).connected(
                        &self.air,
                        &mut self.records,
                        &self.users,
                        alarm,
                        call,
                        call == next,
                    ),
                    None => Input::Refused(alarm),
                };
                self.link.report_from_msc(&mut self.air, reference, answer);
            }
            Action::End(leg) => {
                let call = leg.serial as usize;
                let reference = self.records.calls[call].reference;
                if self.calls.is_running(call)
                    && self.link.may_end(call)
                    && !self.dial(reference, true)
                {
                    self.link.end_refused(call);
                }
            }
            _ => {}
        }
    }

    /// To the register, the originator of a call that a train raised on FRMCS is the gateway. So
    /// that train's TERMINATION REQUEST is decided as the gateway's. Whether it has ended the call.
    pub(super) fn end_through_gateway(&mut self, message: &ToSwitch) -> bool {
        let ToSwitch::Terminate(up, claim @ Some(_)) = message else {
            return false;
        };
        let own =
            (self.link.raised_by(up.train)).find(|&call| self.calls.claim(call, up.to) == *claim);
        own.is_some_and(|call| self.dial(self.records.calls[call].reference, true))
    }

    /// Whether the register lets the gateway start, join or end the call.
    fn dial(&mut self, reference: CallReference, end: bool) -> bool {
        let switch = self.air.map.anchor(reference);
        self.link.dispatcher.is_some_and(|dispatcher| {
            self.serve_switch(ToSwitch::Dialled {
                dispatcher,
                switch,
                reference,
                end,
            })
        })
    }

    /// Passes on what has changed in the peer: to the records, the gateway and the trains.
    fn follow_peer(&mut self) {
        self.voices.follow_peer(self.air.now);
        while let Some(input) = self.voices.peer.next_report() {
            self.link.report(&mut self.air, Party::Frmcs, input);
        }
        self.users.tell_all(&mut self.air, &self.voices);
    }
}
