//! A train's ETCS radio. Its border is where the old network goes out of reach.

use erec::Plmn;
use erec_node::Time;

use super::{
    air::Air,
    message::{Due, Party},
    queue::Alarm,
};
use crate::{
    border::{
        Crossing, Failures,
        etcs::{EtcsRadio, Input},
    },
    trace::StepKind,
};

pub struct Etcs {
    train: usize,
    radio: EtcsRadio,
    alarm: Alarm,
    /// Whether it has been without an RBC.
    pub lost: bool,
}

impl Etcs {
    pub fn new(air: &Air<'_>, train: usize) -> Self {
        let (settings, cab) = (&air.scenario.settings, &air.scenario.trains[train].cab);
        let crossing = Crossing {
            second_registration: cab.failed_attaches > 0,
            safe_connection: settings.safe_connection_s,
            handover: settings.handover,
            ..Crossing::default()
        };
        let failures = Failures {
            registrations: cab.failed_attaches,
            calls: cab.failed_rbc_calls,
            ..crossing.allows()
        };
        Self {
            train,
            radio: EtcsRadio::new(crossing, failures, here(air, train)),
            alarm: Alarm::default(),
            lost: false,
        }
    }

    /// The train has passed the switch-over balise, and comes from the cell `old`.
    pub fn enter_zone(&mut self, air: &mut Air<'_>, old: usize) {
        let reach = [here(air, self.train), air.map.plmn(old)];
        self.input(air, Input::Reach(&reach));
        self.input(air, Input::SelectNetwork(reach[0]));
    }

    pub fn leave_zone(&mut self, air: &mut Air<'_>) {
        let here = here(air, self.train);
        // A train that has turned back stays under its RBC.
        if self.radio.rbc() != Some(here) {
            self.input(air, Input::Border);
        }
        self.input(air, Input::Reach(&[here]));
    }

    pub fn wake(&mut self, air: &mut Air<'_>) {
        if self.alarm.rings(air.now) {
            self.input(air, Input::Tick);
        }
    }

    fn input(&mut self, air: &mut Air<'_>, input: Input<'_>) {
        self.radio.handle(Time(air.now), input);
        self.lost |= self.radio.rbc().is_none();
        while let Some(action) = self.radio.next_action() {
            let label = format_args!("ETCS {action}");
            air.note(Party::Train(self.train), StepKind::Note, label);
        }
        if let Some(at) = self.alarm.set(self.radio.deadline().map(|time| time.0)) {
            air.queue.push(at, Due::Etcs(self.train));
        }
    }
}

fn here(air: &Air<'_>, train: usize) -> Plmn {
    air.map.plmn(air.places[train].cell)
}
