//! Both systems and the gateway, joined by a wire whose messages a test delivers as it likes.

use std::{collections::BTreeMap, time::Duration};

use erec::CallReference;
use erec_sim::frmcs::*;

/// The first two share a group.
pub const LINKS: [(&str, &str); 3] = [
    ("10027299", "north"),
    ("10037299", "north"),
    ("10028299", "south"),
];

#[derive(Clone, Debug)]
pub enum Message {
    Report(Input),
    Request(Action),
}

pub struct Call {
    pub serial: u64,
    pub initiator: String,
    pub by_gateway: bool,
}

#[derive(Default)]
pub struct Bench {
    pub gateway: Gateway,
    pub peer: Peer,
    pub calls: BTreeMap<CallReference, Call>,
    pub wire: Vec<Message>,
    /// All that the gateway has asked for.
    pub actions: Vec<Action>,
    now: Duration,
    serial: u64,
}

pub fn reference(link: usize) -> CallReference {
    LINKS[link].0.parse().unwrap()
}

pub fn call_leg(reference: CallReference, serial: u64) -> Leg {
    let channel = Channel::Gsmr(reference);
    Leg { channel, serial }
}

impl Bench {
    pub fn call(&mut self, link: usize, user: &str) {
        self.set_up(reference(link), user, false);
    }

    pub fn hang_up(&mut self, link: usize) {
        if let Some(call) = self.calls.remove(&reference(link)) {
            self.report(Input::Ended(call_leg(reference(link), call.serial)));
        }
    }

    pub fn alert(&mut self, link: usize, user: &str) {
        self.peer.raise(LINKS[link].1, user, Some(reference(link)));
        self.collect();
    }

    /// The MSC reports every linked call, also one that the gateway dialled.
    fn set_up(&mut self, on: CallReference, user: &str, by_gateway: bool) {
        if self.calls.contains_key(&on) {
            return;
        }
        self.serial += 1;
        let call = Call {
            serial: self.serial,
            initiator: user.to_owned(),
            by_gateway,
        };
        self.calls.insert(on, call);
        let link = (0..LINKS.len()).find(|&link| reference(link) == on);
        self.report(Input::Raised(Alarm {
            leg: call_leg(on, self.serial),
            number: 0,
            initiator: match by_gateway {
                true => Initiator::Gateway,
                false => Initiator::User(user.to_owned()),
            },
            far: Channel::Frmcs(LINKS[link.unwrap()].1.to_owned()),
        }));
    }

    fn report(&mut self, input: Input) {
        self.wire.push(Message::Report(input));
    }

    pub fn collect(&mut self) {
        while let Some(input) = self.peer.next_report() {
            self.report(input);
        }
        while let Some(action) = self.gateway.next_action() {
            self.actions.push(action.clone());
            self.wire.push(Message::Request(action));
        }
    }

    pub fn deliver(&mut self, index: usize) {
        match self.wire.remove(index) {
            Message::Report(input) => self.gateway.handle(self.now, input),
            Message::Request(Action::Connect(alarm)) => self.connect(alarm),
            Message::Request(Action::End(leg)) => self.end(leg),
            Message::Request(_) => {}
        }
        self.collect();
    }

    fn connect(&mut self, alarm: Alarm) {
        let (&Channel::Gsmr(on), Initiator::User(user)) = (&alarm.far, &alarm.initiator) else {
            return self.peer.connect(&alarm);
        };
        self.set_up(on, user, true);
        self.report(Input::Connected {
            near: alarm.leg,
            far: call_leg(on, self.calls[&on].serial),
            started: self.calls[&on].by_gateway,
        });
    }

    fn end(&mut self, leg: Leg) {
        if matches!(leg.channel, Channel::Frmcs(_)) {
            return self.peer.end(&leg);
        }
        self.calls.retain(|&on, it| call_leg(on, it.serial) != leg);
        self.report(Input::Ended(leg));
    }

    /// Jumps to the gateway's deadline, if it has one.
    pub fn time_out(&mut self) -> bool {
        let Some(deadline) = self.gateway.deadline() else {
            return false;
        };
        self.now = deadline;
        self.gateway.handle_timeout(deadline);
        self.collect();
        true
    }

    /// Delivers everything in order, until the gateway waits for nothing.
    pub fn settle(&mut self) {
        self.collect();
        for _ in 0..10_000 {
            if !self.wire.is_empty() {
                self.deliver(0);
            } else if !self.time_out() {
                return;
            }
        }
        panic!("the systems never fall quiet");
    }

    /// How many calls, and how many voice communications, are on.
    pub fn on(&self) -> (usize, usize) {
        (self.calls.len(), self.peer.sessions().len())
    }
}
