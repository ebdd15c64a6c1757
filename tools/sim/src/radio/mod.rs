//! A cab radio (O-3151 §7, O-8300 §2.4), without I/O.
//!
//! Give it an [`Input`] and the time, take its [`Action`]s until there are none,
//! and give it [`Input::Tick`] at its [deadline](Radio::deadline).

mod action;
mod at;
mod calls;
mod config;
mod confirm;
mod dialling;
mod input;
mod numbers;
mod roaming;
mod service;
mod ussd;

use std::collections::VecDeque;

use erec::{CallReference, GroupId, Plmn};
use erec_node::{
    Time,
    codec::{FunctionalNumber, SectorList, Settings, call, ss},
};

pub use action::{Action, AtLine, Change, Leaving, Mode, Note};
pub use at::{DialTemplate, InvalidTemplate};
pub use config::{Cell, Config, Network, Start};
pub use input::{Input, OrdinaryCall};

use self::{
    calls::Calls,
    confirm::Confirmations,
    dialling::Dialling,
    roaming::{Link, Roaming},
    service::Service,
    ussd::Dialogues,
};

/// A cab radio.
#[derive(Clone, Debug)]
pub struct Radio {
    config: Config,
    dial_template: DialTemplate,
    now: Time,
    actions: VecDeque<Action>,
    shunting: bool,
    numbers: Vec<FunctionalNumber>,
    roaming: Roaming,
    service: Service,
    calls: Calls,
    dialling: Option<Dialling>,
    dialogues: Dialogues,
    confirmations: Confirmations,
}

#[derive(Clone, Copy)]
enum Timer {
    Tsr,
    Tsi,
    Silence,
    Scan,
    Setup,
    Ussd,
    Confirmation,
}

/// 299 or 599, if the reference ends in one.
pub(crate) fn emergency_group_of(reference: CallReference) -> Option<GroupId> {
    let mut groups = [GroupId::TRAIN_EMERGENCY, GroupId::SHUNTING_EMERGENCY].into_iter();
    groups.find(|group| group.get() == reference.value() % 1000)
}

impl Radio {
    /// A radio that is switched off.
    pub fn new(config: Config) -> Self {
        Self {
            config,
            dial_template: DialTemplate::default(),
            now: Time(0),
            actions: VecDeque::new(),
            shunting: false,
            numbers: Vec::new(),
            roaming: Roaming::default(),
            service: Service::default(),
            calls: Calls::default(),
            dialling: None,
            dialogues: Dialogues::default(),
            confirmations: Confirmations::new(config.seed),
        }
    }

    /// A radio that is already running. It has no action pending.
    pub fn started(config: Config, now: Time, start: Start) -> Self {
        let mut radio = Self {
            now,
            numbers: start.numbers,
            roaming: Roaming::camped(start.cell),
            ..Self::new(config)
        };
        if let Some(settings) = start.settings.filter(|_| config.knows_erec()) {
            let dummy = FunctionalNumber::dummy_train(start.cell.network.international_code);
            let number = radio.numbers.iter().find(|number| number.carries_erec());
            radio.service = Service::granted(now, *number.unwrap_or(&dummy), settings);
            radio.service.activate(now, start.sectors);
        }
        radio
    }

    /// The same radio with another command for dialling a sector.
    #[must_use]
    pub fn with_dial_template(self, dial_template: DialTemplate) -> Self {
        Self {
            dial_template,
            ..self
        }
    }

    /// Runs the timers that are due, then takes `input`.
    pub fn handle(&mut self, now: Time, input: Input<'_>) {
        while let Some((at, timer)) = self.next_timer().filter(|(at, _)| *at <= now) {
            self.now = self.now.max(at);
            self.expire(timer);
            self.settle();
        }
        self.now = self.now.max(now);
        self.take(input);
        self.settle();
    }

    /// The oldest action not yet taken.
    pub fn next_action(&mut self) -> Option<Action> {
        self.actions.pop_front()
    }

    /// When it next needs [`Input::Tick`].
    pub fn deadline(&self) -> Option<Time> {
        self.next_timer().map(|(at, _)| at)
    }

    /// Its mode.
    pub fn mode(&self) -> Mode {
        self.service.mode()
    }

    /// Its active sectors.
    pub fn sectors(&self) -> SectorList {
        self.service.sectors
    }

    /// The settings of its eREC registration.
    pub fn settings(&self) -> Option<Settings> {
        self.service.registration.map(|it| it.settings)
    }

    /// The emergency call that it is in.
    pub fn call(&self) -> Option<CallReference> {
        self.calls.joined.map(|call| call.reference)
    }

    /// Whether it is in an emergency call, or is setting one up.
    pub fn is_in_emergency(&self) -> bool {
        self.calls.joined.is_some() || self.dialling.is_some()
    }

    /// The other call that it is in.
    pub fn ordinary_call(&self) -> Option<OrdinaryCall> {
        self.calls.ordinary
    }

    /// Whether it is the talker of a group call.
    pub fn is_talking(&self) -> bool {
        self.calls.joined.is_some_and(|call| call.talking)
            || self.calls.ordinary == Some(OrdinaryCall::Talker)
    }

    /// The emergency call that it last joined or declined (O-3151 §7.1 b).
    pub fn last_call(&self) -> Option<CallReference> {
        self.calls.last
    }

    /// The emergency group that is active: 599 in shunting mode, else 299 (O-8300 §9).
    pub fn emergency_group(&self) -> GroupId {
        match self.shunting {
            true => GroupId::SHUNTING_EMERGENCY,
            false => GroupId::TRAIN_EMERGENCY,
        }
    }

    /// Whether it notices this call at all. The other mode's emergency group is de-activated.
    pub fn listens_for(&self, reference: CallReference) -> bool {
        emergency_group_of(reference).is_none_or(|group| group == self.emergency_group())
    }

    /// Whether it would join this call now, by its group and sectors alone (O-3151 §7.2 b).
    pub fn accepts(&self, reference: CallReference) -> bool {
        self.listens_for(reference) && self.service.accepts(reference)
    }

    /// The cell that it listens to: none while it is off, silent or without coverage.
    pub fn cell(&self) -> Option<Cell> {
        self.roaming.cell
    }

    /// The network that it has selected.
    pub fn network(&self) -> Option<Plmn> {
        self.roaming.selected.map(|network| network.plmn)
    }

    /// The functional numbers that it holds.
    pub fn numbers(&self) -> &[FunctionalNumber] {
        &self.numbers
    }

    fn next_timer(&self) -> Option<(Time, Timer)> {
        let timers = [
            (self.service.tsr(), Timer::Tsr),
            (self.service.tsi, Timer::Tsi),
            (self.roaming.silent_until(), Timer::Silence),
            (self.roaming.scan_until, Timer::Scan),
            (self.dialling.map(|it| it.retry), Timer::Setup),
            (self.dialogues.deadline(), Timer::Ussd),
            (self.confirmation_deadline(), Timer::Confirmation),
        ];
        let running = timers.into_iter();
        let running = running.filter_map(|(at, timer)| Some((at?, timer)));
        running.min_by_key(|(at, _)| *at)
    }

    fn expire(&mut self, timer: Timer) {
        match timer {
            Timer::Tsr => self.end_service(Change::TsrExpired),
            Timer::Tsi => self.lose_sectors(Change::TsiExpired),
            Timer::Silence => self.end_silence(),
            Timer::Scan => self.roaming.scan_until = None,
            Timer::Setup => self.redial(),
            Timer::Ussd => self.ussd_timed_out(),
            Timer::Confirmation => self.confirmation_due(),
        }
    }

    fn take(&mut self, input: Input<'_>) {
        match input {
            Input::Tick => {}
            Input::Reach(cells) => self.reach(cells),
            Input::PowerOn => self.power_on(),
            _ if self.roaming.link == Link::Off => {}
            Input::PowerOff => self.power_off(),
            Input::SelectNetwork(plmn) => self.select_network(plmn),
            Input::Register(number) => self.register(number),
            Input::Deregister(number) => self.deregister(number),
            Input::Shunting(on) => self.shunting = on,
            Input::RedButton => self.red_button(),
            Input::HangUp => self.hang_up(),
            Input::Talk(pressed) => self.talk(pressed),
            Input::Hmi(sector) => self.update_by_hmi(sector),
            Input::Balise(sectors) => self.update_by_balise(sectors),
            // The rest comes over the air.
            _ if self.roaming.cell.is_none() => {}
            Input::Ordinary(call) => self.begin_ordinary(call),
            Input::Message(octets) => self.receive(octets),
            Input::Broadcast(octets) => self.validate(octets),
            Input::Notified(reference) => self.notified(reference),
            Input::Originator(reference) => self.named_originator(reference),
            Input::Ended(reference) => self.call_gone(reference, Leaving::Ended),
            Input::Ongoing(references) => self.ongoing(references),
        }
    }

    fn receive(&mut self, octets: &[u8]) {
        let understood = match octets.first().map(|first| first & 0x0F) {
            Some(ss::PROTOCOL) => ss::Message::decode(octets)
                .map(|message| self.receive_ussd(&message))
                .is_ok(),
            Some(call::PROTOCOL) => call::Message::decode(octets)
                .map(|message| self.receive_acknowledgement(&message))
                .is_ok(),
            _ => erec::wire::Message::decode(octets)
                .map(|message| self.receive_call_control(&message))
                .is_ok(),
        };
        if !understood {
            self.note(Note::Ignored("a message that it cannot read"));
        }
    }

    /// Starts whatever can start now, the most urgent first.
    fn settle(&mut self) {
        self.weigh_calls();
        self.reselect_if_free();
        self.send_setup();
        self.send_ussd();
        self.send_confirmation();
    }

    fn power_on(&mut self) {
        if self.roaming.link == Link::Off {
            self.at_prefix_query();
            self.roaming.link = Link::Searching;
            self.confirmations.contact_lost(self.now);
            self.follow_reach();
        }
    }

    /// Numbers and unsent confirmations stay, as they do on a SIM.
    fn power_off(&mut self) {
        self.lose_cell(Leaving::PowerOff);
        self.end_service(Change::PowerOff);
        self.dialling = None;
        self.dialogues.cancel(|_| true);
        self.roaming.link = Link::Off;
        self.roaming.wanted = None;
    }

    fn act(&mut self, action: Action) {
        self.actions.push_back(action);
    }

    fn note(&mut self, note: Note) {
        self.act(Action::Note(note));
    }
}
