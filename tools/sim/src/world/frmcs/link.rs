//! The gateway's host: it carries reports and requests between the gateway, the MSCs and the peer.
//!
//! A call's serial is its index among the records.

use std::{
    collections::{BTreeMap, BTreeSet},
    time::Duration,
};

use erec::{Area, CallReference};

use super::{
    users::Users,
    voices::{Voices, add},
};
use crate::{
    frmcs::{Action, Alarm, Channel, Gateway, Initiator, Input, Leg, System},
    radio::emergency_group_of,
    trace::{Role, StepKind},
    world::{
        air::Air,
        message::{Frmcs, Message, Party},
        queue,
        records::Records,
    },
};

#[derive(Default)]
pub struct Link {
    /// The gateway's index among the dispatchers, which is what GSM-R takes it for.
    pub dispatcher: Option<usize>,
    gateway: Gateway,
    pub alarm: queue::Alarm,
    /// The calls of which the gateway was told.
    linked: BTreeMap<usize, Linked>,
}

#[derive(Default)]
struct Linked {
    /// The trains that have heard it over FRMCS.
    heard_by: BTreeSet<usize>,
    /// The train in whose name the gateway started it.
    raised_by: Option<usize>,
    /// Whether the register has refused to let the gateway end it.
    end_refused: bool,
}

impl Link {
    /// Tells the gateway of a call that a rule links.
    pub fn call_started(
        &mut self,
        air: &mut Air<'_>,
        records: &Records,
        call: usize,
        area: &Area,
        by_train: bool,
    ) {
        let (Some(gateway), Some(far)) = (self.dispatcher, Channel::linked_to(area)) else {
            return;
        };
        let caller = &records.calls[call].originator;
        let initiator = match !by_train && *caller == air.map.datafill.dispatchers[gateway].name {
            true => Initiator::Gateway,
            false => Initiator::User(caller.clone()),
        };
        self.linked.entry(call).or_default();
        let alarm = Alarm {
            leg: leg(records, call),
            number: 0,
            initiator,
            far,
        };
        self.report_from_msc(air, area.reference(), Input::Raised(alarm));
    }

    /// Tells the gateway that a call has ended, if it knows of it.
    pub fn call_ended(&mut self, air: &mut Air<'_>, records: &Records, call: usize) {
        if self.linked.remove(&call).is_some() {
            let reference = records.calls[call].reference;
            self.report_from_msc(air, reference, Input::Ended(leg(records, call)));
        }
    }

    pub fn report_from_msc(&self, air: &mut Air<'_>, reference: CallReference, input: Input) {
        self.report(air, Party::Switch(air.map.anchor(reference)), input);
    }

    pub fn report(&self, air: &mut Air<'_>, from: Party, input: Input) {
        let Some(gateway) = self.dispatcher.map(Party::Dispatcher) else {
            return;
        };
        let label = match &input {
            Input::Raised(alarm) => format!("{} raised{}", alarm.leg.channel, by(alarm)),
            Input::Connected { far, .. } => format!("{} connected", far.channel),
            Input::Refused(alarm) => format!("{} refused", alarm.far),
            Input::Ended(leg) => format!("{} ended", leg.channel),
            Input::AlertEnded(leg) => format!("alert in {} ended", leg.channel),
        };
        air.send_frmcs((from, gateway), &label, Frmcs::ToGateway(input));
    }

    /// Gives the gateway a report, or only the time, and carries out what it asks.
    pub fn run(&mut self, air: &mut Air<'_>, input: Option<Input>) {
        let now = Duration::from_millis(air.now);
        match input {
            Some(input) => self.gateway.handle(now, input),
            None => self.gateway.handle_timeout(now),
        }
        while let Some(action) = self.gateway.next_action() {
            self.carry(air, action);
        }
        let deadline = self.gateway.deadline().map(|it| it.as_millis() as u64);
        if let Some(at) = self.alarm.set(deadline) {
            let message = Message::Frmcs(Box::new(Frmcs::Timeout));
            air.hand_over(at.saturating_sub(air.now), message);
        }
    }

    fn carry(&self, air: &mut Air<'_>, action: Action) {
        let Some(me) = self.dispatcher.map(Party::Dispatcher) else {
            return;
        };
        let (channel, label) = match &action {
            Action::Connect(alarm) => (&alarm.far, format!("connect {}{}", alarm.far, by(alarm))),
            Action::End(leg) => (&leg.channel, format!("end {}", leg.channel)),
            Action::NotConnected(Alarm { far, .. }) => {
                return air.note(me, StepKind::Note, format_args!("cannot connect {far}"));
            }
            Action::NotEnded(Leg { channel, .. }) => {
                return air.note(me, StepKind::Note, format_args!("cannot end {channel}"));
            }
        };
        let (to, message) = match *channel {
            Channel::Gsmr(it) => (Party::Switch(air.map.anchor(it)), Frmcs::ToMsc(action)),
            Channel::Frmcs(_) => (Party::Frmcs, Frmcs::ToPeer(action)),
        };
        air.send_frmcs((me, to), &label, message);
    }

    pub fn record_links(&self, records: &Records, voices: &mut Voices) {
        for &call in self.linked.keys() {
            let leg = leg(records, call);
            for voice in self.gateway.links(&leg) {
                if let Some(record) = voices.records.get_mut(&voice.serial) {
                    add(&mut record.linked, &leg.channel.to_string());
                }
            }
        }
    }

    /// A train that hears a call over the link has not missed it.
    pub fn record_listeners(&mut self, air: &Air<'_>, records: &mut Records, users: &Users) {
        for (&call, linked) in &mut self.linked {
            for voice in self.gateway.links(&leg(records, call)) {
                for train in users.in_group(&voice.channel.to_string()) {
                    if linked.heard_by.insert(train) {
                        records.take_part(air, call, train, Role::OnFrmcs);
                    }
                }
            }
        }
    }

    /// Whether the register has yet to refuse the gateway's wish to end a call.
    pub fn may_end(&self, call: usize) -> bool {
        !self.linked.get(&call).is_some_and(|it| it.end_refused)
    }

    pub fn end_refused(&mut self, call: usize) {
        self.linked.entry(call).or_default().end_refused = true;
    }

    /// The running calls that the gateway started in a train's name.
    pub fn raised_by(&self, train: usize) -> impl Iterator<Item = usize> {
        let own = self
            .linked
            .iter()
            .filter(move |it| it.1.raised_by == Some(train));
        own.map(|it| *it.0)
    }

    /// The register has let the gateway into a call, which it may have `started`.
    pub fn connected(
        &mut self,
        air: &Air<'_>,
        records: &mut Records,
        users: &Users,
        alarm: Alarm,
        call: usize,
        started: bool,
    ) -> Input {
        // A rule may link the call only for a driver, so `call_started` may have passed it by.
        let linked = self.linked.entry(call).or_default();
        if let (true, Initiator::User(name)) = (started, alarm.initiator) {
            linked.raised_by = users.trains().find(|&it| *air.name(it) == name);
            if let Some(train) = linked.raised_by {
                records.take_part(air, call, train, Role::Originated);
            }
            records.calls[call].originator = name;
        }
        Input::Connected {
            near: alarm.leg,
            far: leg(records, call),
            started,
        }
    }
}

/// Gives the peer a request of the gateway.
pub fn ask_peer(now: u64, records: &Records, voices: &mut Voices, action: &Action) {
    match action {
        Action::Connect(alarm) => {
            voices.peer.connect(alarm);
            let call = &records.calls[alarm.leg.serial as usize];
            if let Some(kind) = emergency_group_of(call.reference) {
                voices.widen(now, &alarm.far.to_string(), kind, &call.cells);
            }
        }
        Action::End(leg) => voices.peer.end(leg),
        _ => {}
    }
}

fn leg(records: &Records, call: usize) -> Leg {
    Leg {
        channel: Channel::Gsmr(records.calls[call].reference),
        serial: call as u64,
    }
}

fn by(alarm: &Alarm) -> String {
    match &alarm.initiator {
        Initiator::User(name) => format!(" by {name}"),
        Initiator::Gateway => " (echo)".to_owned(),
    }
}
