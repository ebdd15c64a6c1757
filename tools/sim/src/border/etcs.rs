//! The ETCS data radio with two modules (O-8300 §3.3, §6.8), without I/O.
//!
//! One module keeps the call to the old RBC while the other registers in the new network
//! and calls the new one. Each step takes the longest time that §3.2 allows.

use std::{collections::VecDeque, fmt, time::Duration};

use erec::Plmn;
use erec_node::Time;

use super::zone::{Crossing, Failures};

/// What happens to the radio.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input<'a> {
    /// Only time has passed. Due at [`EtcsRadio::deadline`].
    Tick,
    /// The networks in reach are now these.
    Reach(&'a [Plmn]),
    /// The switch-over balise names the next network (step 3).
    SelectNetwork(Plmn),
    /// The train passes the border, where the new RBC takes over as soon as it can (step 8).
    Border,
}

/// Something that a module did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Action {
    /// 1 or 2. Module 1 is active at first.
    pub module: u8,
    /// What.
    pub event: Event,
    /// The network, or whose RBC.
    pub network: Plmn,
}

/// See [`Action`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// It starts an attempt to register.
    Registering,
    /// It is attached.
    Registered,
    /// It starts an attempt to call the RBC.
    Calling,
    /// It has a safe connection to the RBC.
    Connected,
    /// Its last attempt to register or call has failed.
    Failed,
    /// Its RBC now controls the train.
    Active,
    /// It ends its call to the old RBC.
    Released,
    /// Its call is lost with the network.
    Lost,
    /// Its call goes on through this network.
    HandedOver,
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let does = match self.event {
            Event::Registering => "registers in",
            Event::Registered => "is attached to",
            Event::Calling => "calls the RBC of",
            Event::Connected => "is connected to the RBC of",
            Event::Failed => "gives up on",
            Event::Active => "is active, under the RBC of",
            Event::Released => "releases the RBC of",
            Event::Lost => "loses the RBC of",
            Event::HandedOver => "is handed over to",
        };
        write!(f, "module {} {does} {}", self.module, self.network)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Detached,
    Registering(Attempt),
    Idle,
    Calling(Attempt),
    /// The call is up, and the safe connection is until then being made.
    Securing(Time),
    /// Through this network, which after a handover is not the RBC's.
    Connected(Plmn),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Attempt {
    until: Time,
    /// Whether it is to succeed, and the network has been in reach all the while.
    sound: bool,
    /// How many have failed before it.
    failed: u8,
}

#[derive(Clone, Copy, Debug)]
struct Module {
    network: Plmn,
    state: State,
}

/// The radio, and as much of the on-board unit as drives it.
#[derive(Clone, Debug)]
pub struct EtcsRadio {
    crossing: Crossing,
    failures: Failures,
    /// The network that the active call is being handed to, and when that is done.
    handover: Option<(Plmn, Time)>,
    now: Time,
    reach: Vec<Plmn>,
    modules: [Module; 2],
    active: usize,
    past_border: bool,
    actions: VecDeque<Action>,
}

impl EtcsRadio {
    /// Step 2: one module is connected to the RBC of `network`, and the other idle there.
    /// It meets these `failures` at each border; [`Crossing::allows`] gives the worst case.
    pub fn new(crossing: Crossing, failures: Failures, network: Plmn) -> Self {
        Self {
            crossing,
            failures,
            handover: None,
            now: Time(0),
            reach: vec![network],
            modules: [State::Connected(network), State::Idle]
                .map(|state| Module { network, state }),
            active: 0,
            past_border: false,
            actions: VecDeque::new(),
        }
    }

    /// Runs the timers that are due, then takes `input`.
    pub fn handle(&mut self, now: Time, input: Input<'_>) {
        while let Some((at, index)) = self.next_timer().filter(|(at, _)| *at <= now) {
            self.now = at;
            self.expire(index);
            self.take_over();
        }
        self.now = self.now.max(now);
        match input {
            Input::Tick => {}
            Input::Reach(networks) => {
                self.reach = networks.to_vec();
                self.handover.take_if(|(to, _)| !networks.contains(to));
                (0..2).for_each(|index| self.follow_reach(index));
            }
            Input::SelectNetwork(network) => {
                self.start_handover(network);
                self.select(network);
            }
            Input::Border => self.past_border = true,
        }
        self.take_over();
    }

    /// The oldest action not yet taken.
    pub fn next_action(&mut self) -> Option<Action> {
        self.actions.pop_front()
    }

    /// When it next needs [`Input::Tick`].
    pub fn deadline(&self) -> Option<Time> {
        self.next_timer().map(|(at, _)| at)
    }

    /// The network whose RBC controls the train; none if that connection is lost.
    pub fn rbc(&self) -> Option<Plmn> {
        let active = self.modules[self.active];
        matches!(active.state, State::Connected(_)).then_some(active.network)
    }

    fn next_timer(&self) -> Option<(Time, usize)> {
        let timer = |index: usize| match self.modules[index].state {
            State::Registering(attempt) | State::Calling(attempt) => Some((attempt.until, index)),
            State::Securing(until) => Some((until, index)),
            State::Connected(_) if index == self.active => Some((self.handover?.1, index)),
            _ => None,
        };
        (0..2).filter_map(timer).min()
    }

    /// §6.8: it runs beside the other module's steps, and needs both networks to its end.
    fn start_handover(&mut self, network: Plmn) {
        self.handover.take_if(|(to, _)| *to != network);
        let Failures { handovers, .. } = self.failures;
        let is_elsewhere =
            matches!(self.modules[self.active].state, State::Connected(it) if it != network);
        let succeeds =
            handovers <= self.crossing.allows().handovers && self.reach.contains(&network);
        if self.crossing.handover && is_elsewhere && succeeds {
            let until = self.after((u16::from(handovers) + 1) * Crossing::HANDOVER);
            self.handover.get_or_insert((network, until));
        }
    }

    fn select(&mut self, network: Plmn) {
        let standby = self.modules[1 - self.active];
        let under_way = !matches!(standby.state, State::Detached | State::Idle);
        if network != self.modules[self.active].network
            && !(under_way && standby.network == network)
        {
            self.past_border = false;
            self.register(1 - self.active, network, 0);
        }
    }

    fn register(&mut self, index: usize, network: Plmn, failed: u8) {
        self.modules[index].network = network;
        let attempt = Attempt {
            until: self.after(Crossing::REGISTRATION),
            sound: failed >= self.failures.registrations && self.reach.contains(&network),
            failed,
        };
        self.enter(index, State::Registering(attempt), Event::Registering);
    }

    fn call(&mut self, index: usize, failed: u8) {
        let network = self.modules[index].network;
        let attempt = Attempt {
            until: self.after(Crossing::CALL_SETUP),
            sound: failed >= self.failures.calls && self.reach.contains(&network),
            failed,
        };
        self.enter(index, State::Calling(attempt), Event::Calling);
    }

    fn after(&self, seconds: u16) -> Time {
        self.now.plus(Duration::from_secs(seconds.into()))
    }

    fn expire(&mut self, index: usize) {
        let Module { network, state } = self.modules[index];
        let allowed = self.crossing.allows();
        match state {
            State::Registering(attempt) if attempt.sound => {
                self.enter(index, State::Idle, Event::Registered);
                // Step 6. The module that follows in step 13 stays idle.
                if network != self.modules[self.active].network {
                    self.call(index, 0);
                }
            }
            State::Registering(Attempt { failed, .. }) if failed < allowed.registrations => {
                self.register(index, network, failed + 1);
            }
            State::Registering(_) => self.enter(index, State::Detached, Event::Failed),
            State::Calling(attempt) if attempt.sound => {
                let until = self.after(self.crossing.safe_connection);
                self.modules[index].state = State::Securing(until);
            }
            State::Calling(Attempt { failed, .. }) if failed < allowed.calls => {
                self.call(index, failed + 1);
            }
            State::Calling(_) => self.enter(index, State::Idle, Event::Failed),
            State::Connected(_) => {
                if let Some((through, _)) = self.handover.take() {
                    self.modules[index].state = State::Connected(through);
                    self.report(index, Event::HandedOver, through);
                }
            }
            _ => self.enter(index, State::Connected(network), Event::Connected),
        }
    }

    fn follow_reach(&mut self, index: usize) {
        let module = &mut self.modules[index];
        let covered = self.reach.contains(&module.network);
        match &mut module.state {
            State::Registering(attempt) | State::Calling(attempt) => attempt.sound &= covered,
            State::Connected(through) if self.reach.contains(through) => {}
            State::Securing(_) if covered => {}
            State::Connected(_) | State::Securing(_) => self.enter(index, State::Idle, Event::Lost),
            State::Detached | State::Idle => {}
        }
    }

    /// Steps 8 to 12.
    fn take_over(&mut self) {
        let (old, new) = (self.active, 1 - self.active);
        if !self.past_border || !matches!(self.modules[new].state, State::Connected(_)) {
            return;
        }
        let network = self.modules[new].network;
        self.report(new, Event::Active, network);
        if self.rbc().is_some() {
            self.enter(old, State::Idle, Event::Released);
        }
        (self.active, self.past_border, self.handover) = (new, false, None);
        self.register(old, network, 0);
    }

    fn enter(&mut self, index: usize, state: State, event: Event) {
        self.modules[index].state = state;
        self.report(index, event, self.modules[index].network);
    }

    fn report(&mut self, index: usize, event: Event, network: Plmn) {
        self.actions.push_back(Action {
            module: index as u8 + 1,
            event,
            network,
        });
    }
}
