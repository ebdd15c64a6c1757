//! Drives the ETCS radios. Their border is where the old network goes out of reach.

use erec::Plmn;
use erec_node::Time;

use super::{Due, World, journal::Party, queue::Alarm};
use crate::{
    border::{
        Crossing,
        etcs::{EtcsRadio, Input},
    },
    scenario::Settings,
    trace::StepKind,
};

pub(super) struct Etcs {
    radio: EtcsRadio,
    alarm: Alarm,
    /// Whether it has been without an RBC.
    pub lost: bool,
}

impl Etcs {
    pub fn new(settings: &Settings, network: Plmn) -> Box<Self> {
        let crossing = Crossing {
            safe_connection: settings.safe_connection_s,
            handover: settings.handover,
            ..Crossing::default()
        };
        Box::new(Self {
            radio: EtcsRadio::new(crossing, network),
            alarm: Alarm::default(),
            lost: false,
        })
    }
}

impl World<'_> {
    /// The train has passed the switch-over balise, and comes from the cell `old`.
    pub(super) fn etcs_enters_zone(&mut self, train: usize, old: usize) {
        let reach = [self.trains[train].cell, old].map(|cell| self.plmn(cell));
        self.etcs_input(train, Input::Reach(&reach));
        self.etcs_input(train, Input::SelectNetwork(reach[0]));
    }

    pub(super) fn etcs_leaves_zone(&mut self, train: usize) {
        let it = &self.trains[train];
        let here = self.plmn(it.cell);
        // A train that has turned back stays under its RBC.
        if (it.etcs.as_ref()).is_some_and(|it| it.radio.rbc() != Some(here)) {
            self.etcs_input(train, Input::Border);
        }
        self.etcs_input(train, Input::Reach(&[here]));
    }

    pub(super) fn wake_etcs(&mut self, train: usize) {
        if (self.trains[train].etcs.as_mut()).is_some_and(|it| it.alarm.rings(self.now)) {
            self.etcs_input(train, Input::Tick);
        }
    }

    fn etcs_input(&mut self, train: usize, input: Input<'_>) {
        let Some(mut etcs) = self.trains[train].etcs.take() else {
            return;
        };
        etcs.radio.handle(Time(self.now), input);
        etcs.lost |= etcs.radio.rbc().is_none();
        while let Some(action) = etcs.radio.next_action() {
            self.note(
                Party::Train(train),
                StepKind::Note,
                format_args!("ETCS {action}"),
            );
        }
        if let Some(at) = etcs.alarm.set(etcs.radio.deadline().map(|time| time.0)) {
            self.queue.push(at, Due::Etcs(train));
        }
        self.trains[train].etcs = Some(etcs);
    }
}
