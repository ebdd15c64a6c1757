//! Links GSM-R emergency calls with FRMCS voice communications (6.4.11.3).
//!
//! Two rules keep it from looping. Only a user's alarm crosses, and only once.
//! And a leg that the gateway ends takes no further leg with it.

use std::{
    collections::{BTreeMap, BTreeSet, VecDeque},
    time::Duration,
};

use super::{Action, Alarm, Channel, Initiator, Input, Leg};

/// How the gateway repeats a request that gets no answer.
#[derive(Clone, Copy, Debug)]
pub struct Retries {
    /// How long it waits for each answer.
    pub interval: Duration,
    /// How often it asks in all.
    pub attempts: u32,
}

impl Default for Retries {
    fn default() -> Self {
        Self {
            interval: Duration::from_secs(2),
            attempts: 5,
        }
    }
}

/// The interworking function, without I/O: give it reports and the time, then
/// collect its actions and its deadline.
///
/// It keeps one record for each channel that it has heard of, and otherwise
/// only what is on-going.
#[derive(Debug, Default)]
pub struct Gateway {
    retries: Retries,
    latest: BTreeMap<Channel, Latest>,
    requests: Vec<Request>,
    actions: VecDeque<Action>,
}

/// The last leg on a channel. It outlives the leg, so that a late report is known as such.
#[derive(Debug)]
struct Latest {
    serial: u64,
    state: State,
    /// The numbers of the alarms that have crossed.
    alarms: BTreeSet<u64>,
    /// The legs on the other system to which it is linked. All of them are on.
    links: BTreeSet<Leg>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    On,
    EndedByUser,
    EndedByGateway,
}

/// A [`Action::Connect`] or [`Action::End`] that waits for its answer.
#[derive(Debug)]
struct Request {
    action: Action,
    due: Duration,
    attempts: u32,
}

impl Gateway {
    /// A gateway that knows of no call.
    pub fn new(retries: Retries) -> Self {
        Self {
            retries,
            ..Self::default()
        }
    }

    /// Takes a report. `now` counts from any fixed moment.
    pub fn handle(&mut self, now: Duration, input: Input) {
        match input {
            Input::Raised(alarm) => self.raised(now, alarm),
            Input::Connected { near, far, started } => self.connected(now, near, far, started),
            Input::Refused(alarm) => {
                if self.forget(|asked| matches!(asked, Action::Connect(it) if *it == alarm)) {
                    self.actions.push_back(Action::NotConnected(alarm));
                }
            }
            Input::Ended(leg) => {
                self.learn(now, &leg);
                self.ended(now, &leg);
            }
            // 6.4.11.3: both the call and the voice communication remain.
            Input::AlertEnded(_) => {}
        }
    }

    /// Repeats, or gives up, each request whose answer is overdue.
    pub fn handle_timeout(&mut self, now: Duration) {
        let (retries, actions) = (self.retries, &mut self.actions);
        self.requests.retain_mut(|request| {
            if request.due > now {
                return true;
            }
            let again = request.attempts < retries.attempts;
            actions.push_back(match request.action.clone() {
                Action::Connect(alarm) if !again => Action::NotConnected(alarm),
                Action::End(leg) if !again => Action::NotEnded(leg),
                action => action,
            });
            request.attempts = request.attempts.saturating_add(1);
            request.due = now.saturating_add(retries.interval);
            again
        });
    }

    /// The next thing to do.
    pub fn next_action(&mut self) -> Option<Action> {
        self.actions.pop_front()
    }

    /// When to call [`Self::handle_timeout`].
    pub fn deadline(&self) -> Option<Duration> {
        self.requests.iter().map(|request| request.due).min()
    }

    /// The legs whose speech the host should bridge with this one's.
    pub fn links(&self, leg: &Leg) -> impl Iterator<Item = &Leg> {
        self.record(leg).into_iter().flat_map(|it| &it.links)
    }

    fn raised(&mut self, now: Duration, alarm: Alarm) {
        self.learn(now, &alarm.leg);
        let is_echo = alarm.initiator == Initiator::Gateway;
        let is_new = |it: &mut Latest| it.state == State::On && it.alarms.insert(alarm.number);
        if !is_echo && self.record_mut(&alarm.leg).is_some_and(is_new) {
            self.ask(now, Action::Connect(alarm));
        }
    }

    fn connected(&mut self, now: Duration, near: Leg, far: Leg, started: bool) {
        self.learn(now, &far);
        let state = |leg| self.record(leg).map(|it| it.state);
        match (state(&near) == Some(State::On), state(&far)) {
            (true, Some(State::On)) => {
                self.forget(|asked| {
                    matches!(asked, Action::Connect(it) if it.leg == near && it.far == far.channel)
                });
                for (one, other) in [(&near, &far), (&far, &near)] {
                    if let Some(record) = self.record_mut(one) {
                        record.links.insert(other.clone());
                    }
                }
            }
            // The end of the far leg overtook this answer.
            (true, Some(State::EndedByUser)) => self.end_if_alone(now, &near),
            // The alarm ended first. A user's own leg is not the gateway's to clear away.
            (false, Some(State::On)) if started => self.end_if_alone(now, &far),
            // If the alarm joined a leg that the gateway was ending, its request
            // stands, and the next attempt sets up a new one.
            _ => {}
        }
    }

    /// Notes that a leg exists, and so that the one before it on its channel has ended.
    fn learn(&mut self, now: Duration, leg: &Leg) {
        if let Some(latest) = self.latest.get(&leg.channel) {
            if latest.serial >= leg.serial {
                return;
            }
            let earlier = Leg {
                channel: leg.channel.clone(),
                serial: latest.serial,
            };
            self.ended(now, &earlier);
        }
        let latest = Latest {
            serial: leg.serial,
            state: State::On,
            alarms: BTreeSet::new(),
            links: BTreeSet::new(),
        };
        self.latest.insert(leg.channel.clone(), latest);
    }

    /// R-6.4.11-005 and -006.
    fn ended(&mut self, now: Duration, leg: &Leg) {
        self.forget(|asked| matches!(asked, Action::End(it) if it == leg));
        for far in self.close(leg, State::EndedByUser).unwrap_or_default() {
            if let Some(record) = self.record_mut(&far) {
                record.links.remove(leg);
            }
            self.end_if_alone(now, &far);
        }
    }

    /// A leg that still serves another emergency goes on.
    fn end_if_alone(&mut self, now: Duration, leg: &Leg) {
        if self.links(leg).next().is_none() && self.close(leg, State::EndedByGateway).is_some() {
            self.ask(now, Action::End(leg.clone()));
        }
    }

    /// Gives the leg's links, if it was on.
    fn close(&mut self, leg: &Leg, state: State) -> Option<BTreeSet<Leg>> {
        let record = self.record_mut(leg).filter(|it| it.state == State::On)?;
        record.state = state;
        record.alarms.clear();
        let links = std::mem::take(&mut record.links);
        self.forget(|asked| matches!(asked, Action::Connect(it) if it.leg == *leg));
        Some(links)
    }

    fn ask(&mut self, now: Duration, action: Action) {
        self.actions.push_back(action.clone());
        self.requests.push(Request {
            action,
            due: now.saturating_add(self.retries.interval),
            attempts: 1,
        });
    }

    /// Whether any request was dropped.
    fn forget(&mut self, which: impl Fn(&Action) -> bool) -> bool {
        let before = self.requests.len();
        self.requests.retain(|request| !which(&request.action));
        self.requests.len() < before
    }

    fn record(&self, leg: &Leg) -> Option<&Latest> {
        let latest = self.latest.get(&leg.channel);
        latest.filter(|it| it.serial == leg.serial)
    }

    fn record_mut(&mut self, leg: &Leg) -> Option<&mut Latest> {
        let latest = self.latest.get_mut(&leg.channel);
        latest.filter(|it| it.serial == leg.serial)
    }
}
