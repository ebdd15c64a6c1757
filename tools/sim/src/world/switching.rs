//! The MSCs' call control: what docs/embedding/abi.md asks of a host. The registers decide.

use std::{collections::BTreeMap, sync::Arc};

use erec::{
    Area, CallId, CallReference, Digits, GroupId, Identity, Imsi, Originator, Outcome, Reason,
    Request, Service, Subscriber,
    wire::{self, Body, Cause},
};

use super::{
    air::Air,
    calls::{Calls, Grant, Running},
    decided::{Decided, Reply, Verdict},
    identity::{imsi, tmsi},
    map::Register,
    message::{About, Message, Party, ToSwitch, Uplink},
    records::Records,
};
use crate::trace::StepKind;

pub struct Switching<'a> {
    registers: &'a mut [Register],
    /// For each train, its IMSI and the switch whose VLR has it.
    subscribers: Vec<(Imsi, Option<usize>)>,
    /// Who waits at a relay for the anchor, by serial number.
    talkers: BTreeMap<u64, Talker>,
    talkers_so_far: u64,
}

/// A mobile whose set-up a relay has passed on to the anchor.
struct Talker {
    claim: CallId,
    originator: Originator,
    /// What the relay dials, and presents.
    number: Digits,
    connect: Reply,
}

impl<'a> Switching<'a> {
    pub fn new(registers: &'a mut [Register]) -> Self {
        Self {
            registers,
            subscribers: Vec::new(),
            talkers: BTreeMap::new(),
            talkers_so_far: 0,
        }
    }

    /// Subscribes the next train, in the network of its cell.
    pub fn subscribe(&mut self, air: &Air<'_>) {
        let train = self.subscribers.len();
        (self.subscribers).push((imsi(air.map, train, air.network(train)), None));
        self.update_location(air, train);
    }

    /// Moves a train to the VLR of its cell's switch.
    pub fn update_location(&mut self, air: &Air<'_>, train: usize) {
        let Some((_, switch)) = air.serving(train) else {
            return;
        };
        let (imsi, visited) = &mut self.subscribers[train];
        match visited.replace(switch) {
            Some(old) if old == switch => return,
            Some(old) => _ = self.registers[old].gcr.vlr().remove(*imsi),
            None => {}
        }
        let mut subscriber = Subscriber::new(*imsi);
        subscriber.tmsi = Some(tmsi(train));
        subscriber.groups = vec![GroupId::TRAIN_EMERGENCY, GroupId::SHUNTING_EMERGENCY];
        let inserted = self.registers[switch].gcr.vlr().insert(subscriber);
        inserted.expect("two groups and a valid TMSI");
    }

    /// Tells a register who started a call. Also where no train did: a relay's own talker may
    /// have lost to a dispatcher.
    pub fn name_originator(&mut self, grant: &Grant, call: &Running) {
        let subscriber = call.origin.map(|it| it.1).unwrap_or_default();
        (self.registers[grant.switch].reader).name_originator(grant.claim, subscriber);
    }

    /// Renews a call's leases. `false` if a register no longer holds its reference.
    pub fn refresh(&mut self, now: u64, call: &Running) -> bool {
        let lost =
            |&(switch, claim): &(usize, _)| !self.registers[switch].reader.refresh(claim, now);
        call.claims().filter(lost).count() == 0
    }

    pub fn release(&mut self, call: &Running) {
        for (switch, claim) in call.claims() {
            self.registers[switch].reader.release(claim);
        }
    }

    /// The area of a plain emergency call from a train's cell, and the cells in it.
    pub fn plain_area(&mut self, air: &Air<'_>, train: usize) -> Option<(Arc<Area>, Vec<usize>)> {
        let cell = &air.map.cells[air.places[train].cell];
        let group = air.places[train].group;
        let request = Request::dialled(cell.on_air.id, Service::Vgcs, group.get()).skip_vlr();
        let reader = &mut self.registers[cell.switch?].reader;
        let area = reader.resolve(&request, air.now).area()?.clone();
        let cells = air.map.cells_of(cell.switch?, area.cells());
        Some((area, cells))
    }

    pub fn receive(
        &mut self,
        air: &mut Air<'_>,
        calls: &Calls,
        records: &Records,
        message: ToSwitch,
    ) -> Vec<Decided> {
        match message {
            ToSwitch::Setup(up) => self.set_up(air, &up),
            ToSwitch::Terminate(up, claim) => self.terminate(air, records, &up, claim),
            ToSwitch::Relayed { talker, anchor } => self.set_up_relayed(air, talker, anchor),
            ToSwitch::Rejected { talker, cause } => self.reject_talker(Some(talker), cause),
            ToSwitch::Prepare { call, relay } => self.prepare(air, calls, records, call, relay),
            ToSwitch::RelayedEnd { call, number, imsi } => {
                self.terminate_relayed(air.now, calls, call, number, imsi)
            }
            ToSwitch::Dialled {
                dispatcher,
                switch,
                reference,
                end,
            } => self.serve_dispatcher(air, records, (dispatcher, switch), reference, end),
        }
    }

    fn ask_setup(&mut self, now: u64, switch: usize, request: &Request<'_>) -> Verdict {
        self.registers[switch].reader.setup(request, now).into()
    }

    fn ask_terminate(
        &mut self,
        now: u64,
        switch: usize,
        request: Request<'_>,
        claim: Option<CallId>,
    ) -> Verdict {
        let request = claim.map_or(request, |claim| request.call(claim));
        (self.registers[switch].reader.terminate(&request, now)).into()
    }

    fn set_up(&mut self, air: &mut Air<'_>, up: &Uplink) -> Vec<Decided> {
        let (train, switch) = (up.train, up.to);
        let request = Request::message(air.map.cells[up.cell].on_air.id, &up.octets);
        let verdict = self.ask_setup(air.now, switch, &request);
        let (originator, octets) = (verdict.originator, verdict.reply.clone());
        let reply = Reply {
            switch,
            train,
            octets,
        };
        let Some(grant) = verdict.grant(switch) else {
            let mut decided = vec![verdict.refusal(switch, Party::Train(train))];
            decided.extend(reply.turn_away(verdict.reason() == Reason::Ongoing));
            return decided;
        };
        let Some(anchor) = grant.area.anchor().and_then(|msc| air.map.switch(msc)) else {
            return vec![Decided::Start {
                grant,
                by: air.name(train).clone(),
                origin: Some((train, originator)),
                connect: Some(reply),
            }];
        };
        self.talkers_so_far += 1;
        let (talker, number) = (self.talkers_so_far, grant.area.number());
        let waiting = Talker {
            claim: grant.claim,
            originator,
            number,
            connect: reply,
        };
        self.talkers.insert(talker, waiting);
        let parties = (Party::Switch(switch), Party::Switch(anchor));
        let message = Message::Switch(ToSwitch::Relayed { talker, anchor });
        let label = format_args!("call to {number}");
        air.send(parties, StepKind::Trunk, label, message);
        Vec::new()
    }

    /// At the anchor: a relay calls for its talker (TS 43.068 §11.5).
    fn set_up_relayed(&mut self, air: &Air<'_>, talker: u64, anchor: usize) -> Vec<Decided> {
        let Some(it) = self.talkers.get(&talker) else {
            return Vec::new();
        };
        let (train, originator, relay) = (it.connect.train, it.originator, it.connect.switch);
        let number = it.number.to_string();
        let verdict = self.ask_setup(air.now, anchor, &Request::dispatcher(&number, &number));
        if let Some(grant) = verdict.grant(anchor) {
            return vec![Decided::Start {
                grant,
                by: air.name(train).clone(),
                origin: Some((train, originator)),
                connect: None,
            }];
        }
        let cause = (verdict.cause).filter(|it| [Cause::BUSY, Cause::CONGESTION].contains(it));
        let cause = cause.unwrap_or(Cause::UNIDENTIFIED);
        let reject = Decided::Reject {
            anchor,
            relay,
            talker,
            cause,
        };
        vec![verdict.refusal(anchor, Party::Train(train)), reject]
    }

    fn reject_talker(&mut self, talker: Option<u64>, cause: Cause) -> Vec<Decided> {
        let Some(Talker { claim, connect, .. }) = talker.and_then(|it| self.talkers.remove(&it))
        else {
            return Vec::new();
        };
        self.registers[connect.switch].reader.release(claim);
        let body = Body::Termination(cause);
        let decoded = wire::Message::decode(&connect.octets).ok();
        let Some(termination) = decoded.and_then(|it| wire::Message { body, ..it }.encode().ok())
        else {
            return Vec::new();
        };
        let octets = termination.to_vec();
        Reply { octets, ..connect }.turn_away(cause == Cause::BUSY)
    }

    /// At a relay: the anchor asks for its cells (TS 43.068 §11.6).
    fn prepare(
        &mut self,
        air: &mut Air<'_>,
        calls: &Calls,
        records: &Records,
        call: usize,
        relay: usize,
    ) -> Vec<Decided> {
        let record = &records.calls[call];
        let reference = record.reference;
        let waits = |it: &Reply| it.switch == relay && *air.name(it.train) == record.originator;
        let talker = self.talkers.iter().find(|it| waits(&it.1.connect));
        let talker = talker.map(|(&talker, _)| talker);
        if !calls.is_running(call) {
            return self.reject_talker(talker, Cause::UNIDENTIFIED);
        }
        let reader = &mut self.registers[relay].reader;
        let verdict = Verdict::from(reader.prepare(Service::Vgcs, reference.value(), air.now));
        let Some(grant) = verdict.grant(relay) else {
            let label = format_args!("cannot prepare {reference}: {}", verdict.reason().name());
            air.note(Party::Switch(relay), StepKind::Note, label);
            return self.reject_talker(talker, Cause::UNIDENTIFIED);
        };
        let connect = talker.and_then(|it| Some(self.talkers.remove(&it)?.connect));
        vec![Decided::Extend {
            call,
            grant,
            connect,
        }]
    }

    fn terminate(
        &mut self,
        air: &mut Air<'_>,
        records: &Records,
        up: &Uplink,
        claim: Option<CallId>,
    ) -> Vec<Decided> {
        let (train, switch, imsi) = (up.train, up.to, self.subscribers[up.train].0);
        let request = Request::message(air.map.cells[up.cell].on_air.id, &up.octets)
            .caller(Identity::Imsi(imsi));
        let verdict = self.ask_terminate(air.now, switch, request, claim);
        let (grant, octets) = (verdict.grant(switch), verdict.reply);
        Reply {
            switch,
            train,
            octets,
        }
        .send(air, About::Nothing);
        let ended = grant.and_then(|it| Some((records.latest(it.area.reference())?, it.area)));
        let Some((call, area)) = ended else {
            return Vec::new();
        };
        let Some(anchor) = area.anchor().and_then(|msc| air.map.switch(msc)) else {
            return vec![Decided::End(call, "the originator has ended it")];
        };
        let parties = (Party::Switch(switch), Party::Switch(anchor));
        let (label, number) = (format_args!("end {}", area.reference()), area.number());
        let message = Message::Switch(ToSwitch::RelayedEnd { call, number, imsi });
        air.send(parties, StepKind::Trunk, label, message);
        vec![Decided::Ending(call, true)]
    }

    fn terminate_relayed(
        &mut self,
        now: u64,
        calls: &Calls,
        call: usize,
        number: Digits,
        imsi: Imsi,
    ) -> Vec<Decided> {
        let Some(running) = calls.running.get(&call) else {
            return Vec::new();
        };
        let (anchor, number) = (running.anchor, number.to_string());
        let request = Request::dispatcher(&number, &number).caller(Identity::Imsi(imsi));
        let verdict = self.ask_terminate(now, anchor, request, calls.claim(call, anchor));
        vec![match verdict.grant(anchor) {
            Some(_) => Decided::End(call, "the originator has ended it"),
            None => Decided::Ending(call, false),
        }]
    }

    fn serve_dispatcher(
        &mut self,
        air: &Air<'_>,
        records: &Records,
        (dispatcher, switch): (usize, usize),
        reference: CallReference,
        end: bool,
    ) -> Vec<Decided> {
        let (calling, called) = (presented(air, dispatcher, switch), format!("50{reference}"));
        let request = Request::dispatcher(&calling, &called);
        let verdict = match end {
            true => self.ask_terminate(air.now, switch, request, None),
            false => self.ask_setup(air.now, switch, &request),
        };
        let admit = |reference| Decided::Admit {
            dispatcher,
            reference,
        };
        match (verdict.outcome, verdict.grant(switch)) {
            (Outcome::Joined, _) => vec![admit(reference)],
            (_, Some(grant)) if !end => {
                let by = air.map.datafill.dispatchers[dispatcher].name.clone();
                let (admit, origin, connect) = (admit(grant.area.reference()), None, None);
                vec![
                    Decided::Start {
                        grant,
                        by,
                        origin,
                        connect,
                    },
                    admit,
                ]
            }
            (_, Some(_)) => {
                let call = records.latest(reference);
                Vec::from_iter(call.map(|it| Decided::End(it, "a dispatcher has ended it")))
            }
            (_, None) => vec![verdict.refusal(switch, Party::Dispatcher(dispatcher))],
        }
    }
}

/// The registers outlive a run, and the next must find them empty.
impl Drop for Switching<'_> {
    fn drop(&mut self) {
        for talker in self.talkers.values() {
            self.registers[talker.connect.switch]
                .reader
                .release(talker.claim);
        }
        for &(imsi, visited) in &self.subscribers {
            if let Some(switch) = visited {
                self.registers[switch].gcr.vlr().remove(imsi);
            }
        }
    }
}

/// A dispatcher's number as it reaches a switch: from abroad, behind the breakout code.
fn presented(air: &Air<'_>, dispatcher: usize, switch: usize) -> String {
    let datafill = air.map.datafill;
    let number = datafill.dispatchers[dispatcher].number.to_string();
    let national = !number.starts_with("900") && !number.starts_with("00");
    match datafill.network.numbering.international_code {
        Some(code) if national && air.map.switches[switch].network != 0 => {
            format!("900{code}{number}")
        }
        _ => number,
    }
}
