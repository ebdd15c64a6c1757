//! The FRMCS side: what the gateway needs of it, and a simulation.

use std::collections::{BTreeMap, VecDeque};

use erec::CallReference;

use super::{Alarm, Channel, Initiator, Input, Leg};

/// An FRMCS system, as the gateway's host sees it. No call blocks.
pub trait System {
    /// Raises an alert in the group `alarm.far`, with voice communication, and
    /// reports [`Input::Connected`] or [`Input::Refused`].
    fn connect(&mut self, alarm: &Alarm);

    /// Ends a voice communication and its alerts, and reports [`Input::Ended`].
    fn end(&mut self, leg: &Leg);

    /// The next report for the gateway.
    fn next_report(&mut self) -> Option<Input>;
}

/// A group's voice communication.
#[derive(Debug)]
pub struct Session {
    /// See [`Leg::serial`].
    pub serial: u64,
    /// Its alerts, oldest first, with those that have ended.
    pub alerts: Vec<Alert>,
}

/// A railway emergency alert.
#[derive(Debug)]
pub struct Alert {
    /// Unique in the peer.
    pub number: u64,
    /// The identity that the group's users see.
    pub initiator: String,
    /// The GSM-R call that raised it, if one did.
    pub call: Option<Leg>,
    /// The GSM-R call area that matches its place.
    pub reference: Option<CallReference>,
    /// False once it has ended.
    pub active: bool,
}

/// A simulated FRMCS system. It follows the service flows, and speaks no MCX protocol.
#[derive(Debug, Default)]
pub struct Peer {
    sessions: BTreeMap<String, Session>,
    counter: u64,
    reports: VecDeque<Input>,
}

impl Peer {
    /// A user raises an alert, which starts the group's voice communication or
    /// joins it. With a `reference`, it concerns GSM-R too.
    pub fn raise(&mut self, group: &str, user: &str, reference: Option<CallReference>) -> Leg {
        self.alert(group, user, reference, None)
    }

    /// A user ends the group's alerts, and leaves its voice communication on.
    pub fn end_alert(&mut self, group: &str) {
        if let Some(session) = self.sessions.get_mut(group) {
            session.alerts.iter_mut().for_each(|it| it.active = false);
            let report = Input::AlertEnded(leg(group, session));
            self.reports.push_back(report);
        }
    }

    /// A user ends the group's voice communication, and with it the alerts.
    pub fn end_voice(&mut self, group: &str) {
        if let Some(session) = self.sessions.remove(group) {
            self.reports.push_back(Input::Ended(leg(group, &session)));
        }
    }

    /// The voice communications that are on, by group.
    pub fn sessions(&self) -> &BTreeMap<String, Session> {
        &self.sessions
    }

    fn alert(
        &mut self,
        group: &str,
        user: &str,
        reference: Option<CallReference>,
        call: Option<Leg>,
    ) -> Leg {
        self.counter += 1;
        let number = self.counter;
        let session = self.sessions.entry(group.to_owned()).or_insert(Session {
            serial: number,
            alerts: Vec::new(),
        });
        let leg = leg(group, session);
        // Like a real system, it reports the gateway's own alerts too.
        let initiator = match call {
            Some(_) => Initiator::Gateway,
            None => Initiator::User(user.to_owned()),
        };
        self.reports.extend(reference.map(|reference| {
            Input::Raised(Alarm {
                leg: leg.clone(),
                number,
                initiator,
                far: Channel::Gsmr(reference),
            })
        }));
        session.alerts.push(Alert {
            number,
            initiator: user.to_owned(),
            call,
            reference,
            active: true,
        });
        leg
    }
}

impl System for Peer {
    fn connect(&mut self, alarm: &Alarm) {
        let (Channel::Gsmr(reference), Channel::Frmcs(group), Initiator::User(user)) =
            (&alarm.leg.channel, &alarm.far, &alarm.initiator)
        else {
            return self.reports.push_back(Input::Refused(alarm.clone()));
        };
        let near = alarm.leg.clone();
        let has_it = |it: &&Session| it.alerts.iter().any(|it| it.call.as_ref() == Some(&near));
        let far = match self.sessions.get(group).filter(has_it) {
            Some(session) => leg(group, session),
            None => self.alert(group, user, Some(*reference), Some(near.clone())),
        };
        let started = self.sessions[group].alerts[0].call.is_some();
        let answer = Input::Connected { near, far, started };
        self.reports.push_back(answer);
    }

    fn end(&mut self, leg: &Leg) {
        if let Channel::Frmcs(group) = &leg.channel {
            if self.sessions.get(group).map(|it| it.serial) == Some(leg.serial) {
                self.sessions.remove(group);
            }
            self.reports.push_back(Input::Ended(leg.clone()));
        }
    }

    fn next_report(&mut self) -> Option<Input> {
        self.reports.pop_front()
    }
}

fn leg(group: &str, session: &Session) -> Leg {
    Leg {
        channel: Channel::Frmcs(group.to_owned()),
        serial: session.serial,
    }
}
