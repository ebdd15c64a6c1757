//! The gateway's host: it carries reports and requests between the gateway, the MSCs and the peer.
//!
//! A call's serial is its index among the records.

use std::time::Duration;

use erec::{Area, CallId, CallReference, CellId, GroupId};

use super::{Message, add};
use crate::{
    frmcs::{Action, Alarm, Channel, Initiator, Input, Leg, System},
    radio::emergency_group_of,
    trace::{Role, StepKind},
    world::{World, journal::Party},
};

impl World<'_> {
    /// Tells the gateway of a call that a rule links.
    pub(in crate::world) fn link_call(&mut self, call: usize, area: &Area) {
        let (Some(gateway), Some(far)) = (self.frmcs.dispatcher, Channel::linked_to(area)) else {
            return;
        };
        let caller = &self.calls.records[call].originator;
        let by_train = self.calls.running[&call].origin.is_some();
        let initiator = match !by_train && *caller == self.map.datafill.dispatchers[gateway].name {
            true => Initiator::Gateway,
            false => Initiator::User(caller.clone()),
        };
        self.frmcs.linked.entry(call).or_default();
        let alarm = Alarm {
            leg: self.call_leg(call),
            number: 0,
            initiator,
            far,
        };
        self.report_from_msc(area.reference(), Input::Raised(alarm));
    }

    /// Tells the gateway that a call has ended, if it knows of it.
    pub(in crate::world) fn unlink_call(&mut self, call: usize) {
        if self.frmcs.linked.remove(&call).is_some() {
            let reference = self.calls.records[call].reference;
            self.report_from_msc(reference, Input::Ended(self.call_leg(call)));
        }
    }

    fn call_leg(&self, call: usize) -> Leg {
        Leg {
            channel: Channel::Gsmr(self.calls.records[call].reference),
            serial: call as u64,
        }
    }

    fn report_from_msc(&mut self, reference: CallReference, input: Input) {
        self.report_to_gateway(Party::Switch(self.map.anchor(reference)), input);
    }

    fn report_to_gateway(&mut self, from: Party, input: Input) {
        let Some(gateway) = self.frmcs.dispatcher.map(Party::Dispatcher) else {
            return;
        };
        let label = match &input {
            Input::Raised(alarm) => format!("{} raised{}", alarm.leg.channel, by(alarm)),
            Input::Connected { far, .. } => format!("{} connected", far.channel),
            Input::Refused(alarm) => format!("{} refused", alarm.far),
            Input::Ended(leg) => format!("{} ended", leg.channel),
            Input::AlertEnded(leg) => format!("alert in {} ended", leg.channel),
        };
        self.send_frmcs((from, gateway), &label, Message::ToGateway(input));
    }

    /// Gives the gateway a report, or only the time, and carries out what it asks.
    pub(super) fn run_gateway(&mut self, input: Option<Input>) {
        let now = Duration::from_millis(self.now);
        match input {
            Some(input) => self.frmcs.gateway.handle(now, input),
            None => self.frmcs.gateway.handle_timeout(now),
        }
        while let Some(action) = self.frmcs.gateway.next_action() {
            self.carry_for_gateway(action);
        }
        self.record_links();
        let deadline = self.frmcs.gateway.deadline();
        if let Some(at) = self
            .frmcs
            .alarm
            .set(deadline.map(|it| it.as_millis() as u64))
        {
            self.schedule_frmcs(at, Message::Timeout);
        }
    }

    fn carry_for_gateway(&mut self, action: Action) {
        let Some(me) = self.frmcs.dispatcher.map(Party::Dispatcher) else {
            return;
        };
        let (channel, label) = match &action {
            Action::Connect(alarm) => (&alarm.far, format!("connect {}{}", alarm.far, by(alarm))),
            Action::End(leg) => (&leg.channel, format!("end {}", leg.channel)),
            Action::NotConnected(Alarm { far, .. }) => {
                return self.note(me, StepKind::Note, format_args!("cannot connect {far}"));
            }
            Action::NotEnded(Leg { channel, .. }) => {
                return self.note(me, StepKind::Note, format_args!("cannot end {channel}"));
            }
        };
        let (to, message) = match *channel {
            Channel::Gsmr(it) => (Party::Switch(self.map.anchor(it)), Message::ToMsc(action)),
            Channel::Frmcs(_) => (Party::Frmcs, Message::ToPeer(action)),
        };
        self.send_frmcs((me, to), &label, message);
    }

    fn record_links(&mut self) {
        for call in Vec::from_iter(self.frmcs.linked.keys().copied()) {
            let leg = self.call_leg(call);
            for voice in self.frmcs.gateway.links(&leg) {
                if let Some(record) = self.frmcs.voices.get_mut(&voice.serial) {
                    add(&mut record.linked, &leg.channel.to_string());
                }
            }
        }
        self.record_listeners();
    }

    /// At the anchor. The register decides, as for any dispatcher.
    pub(super) fn serve_gateway(&mut self, action: Action) {
        match action {
            Action::Connect(alarm) => {
                if let Channel::Gsmr(reference) = alarm.far {
                    let answer = self.connect_gateway(reference, alarm);
                    self.report_from_msc(reference, answer);
                }
            }
            Action::End(leg) => {
                let call = leg.serial as usize;
                let reference = self.calls.records[call].reference;
                let refused = self
                    .frmcs
                    .linked
                    .get(&call)
                    .is_some_and(|it| it.end_refused);
                if self.calls.is_running(call) && !refused && !self.dial(reference, true) {
                    self.frmcs.linked.entry(call).or_default().end_refused = true;
                }
            }
            _ => {}
        }
    }

    fn connect_gateway(&mut self, reference: CallReference, alarm: Alarm) -> Input {
        let next = self.calls.records.len();
        let accepted = self.dial(reference, false);
        let Some(call) = self.calls.latest(reference).filter(|_| accepted) else {
            return Input::Refused(alarm);
        };
        // A rule may link the call only for a driver, so `link_call` may have passed it by.
        self.frmcs.linked.entry(call).or_default();
        if let (true, Initiator::User(name)) = (call == next, alarm.initiator) {
            let mut users = self.frmcs.users.keys().copied();
            if let Some(train) = users.find(|&it| self.scenario.trains[it].name == name) {
                self.frmcs.linked.entry(call).or_default().raised_by = Some(train);
                self.take_part(call, train, Role::Originated);
            }
            self.calls.records[call].originator = name;
        }
        Input::Connected {
            near: alarm.leg,
            far: self.call_leg(call),
            started: call == next,
        }
    }

    /// The train in whose name the gateway started a running call.
    pub(in crate::world) fn raised_on_frmcs_by(&self, call: usize) -> Option<usize> {
        self.frmcs.linked.get(&call)?.raised_by
    }

    /// To the register, the originator of such a call is the gateway. So that train's
    /// TERMINATION REQUEST is decided as the gateway's. Whether it has ended the call.
    pub(in crate::world) fn end_through_gateway(
        &mut self,
        train: usize,
        switch: usize,
        claim: CallId,
    ) -> bool {
        let own = self.frmcs.linked.iter().find(|&(&call, linked)| {
            linked.raised_by == Some(train) && self.calls.claim(call, switch) == Some(claim)
        });
        let reference = own.map(|(&call, _)| self.calls.records[call].reference);
        reference.is_some_and(|reference| self.dial(reference, true))
    }

    /// Whether the register lets the gateway start, join or end the call.
    fn dial(&mut self, reference: CallReference, end: bool) -> bool {
        let refusals = self.calls.refused.len();
        if let Some(gateway) = self.frmcs.dispatcher {
            self.serve_dispatcher(gateway, self.map.anchor(reference), reference, end);
        }
        self.calls.refused.len() == refusals
    }

    pub(super) fn ask_peer(&mut self, action: &Action) {
        match action {
            Action::Connect(alarm) => {
                self.frmcs.peer.connect(alarm);
                let call = &self.calls.records[alarm.leg.serial as usize];
                if let Some(kind) = emergency_group_of(call.reference) {
                    self.widen(&alarm.far.to_string(), kind, &call.cells.clone());
                }
            }
            Action::End(leg) => self.frmcs.peer.end(leg),
            _ => {}
        }
        self.follow_peer();
    }

    /// Adds cells to the area of a group's voice communication, for the trains that have `kind` active.
    pub(super) fn widen(&mut self, group: &str, kind: GroupId, cells: &[CellId]) {
        let Some(session) = self.frmcs.peer.sessions().get(group) else {
            return;
        };
        let record = self.frmcs.voices.entry(session.serial).or_default();
        if record.initiators.is_empty() {
            (record.group, record.started_ms) = (group.to_owned(), self.now);
        }
        cells
            .iter()
            .for_each(|&cell| add(&mut record.area, &(kind, cell)));
        for alert in &session.alerts {
            add(&mut record.initiators, &alert.initiator);
        }
        record.joined.retain(|it| !record.initiators.contains(it));
    }

    /// Passes on what has changed in the peer: to the records, the gateway and the trains.
    pub(super) fn follow_peer(&mut self) {
        let on = self.frmcs.voices.iter_mut();
        for (&serial, record) in on.filter(|(_, it)| it.ended_ms.is_none()) {
            let session = self.frmcs.peer.sessions().get(&record.group);
            let session = session.filter(|it| it.serial == serial);
            let alerted = session.is_some_and(|it| it.alerts.iter().any(|it| it.active));
            record.alert_ended_ms = (!alerted).then(|| record.alert_ended_ms.unwrap_or(self.now));
            record.ended_ms = session.is_none().then_some(self.now);
        }
        while let Some(input) = self.frmcs.peer.next_report() {
            self.report_to_gateway(Party::Frmcs, input);
        }
        for train in Vec::from_iter(self.frmcs.users.keys().copied()) {
            self.tell(train);
        }
    }
}

fn by(alarm: &Alarm) -> String {
    match &alarm.initiator {
        Initiator::User(name) => format!(" by {name}"),
        Initiator::Gateway => " (echo)".to_owned(),
    }
}
