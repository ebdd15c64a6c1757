//! An MSC's call control: what docs/embedding.md asks of a host. The register decides.

use std::sync::Arc;

use erec::{
    Area, CallId, CallReference, Caller, Decision, Digits, Identity, Imsi, Originator, Outcome,
    Reason, Request, Service,
    wire::{self, Body, Cause},
};

use super::{
    World,
    air::{About, Message, Uplink},
    journal::Party,
};
use crate::trace::{Refusal, StepKind};

/// A mobile whose set-up a relay has passed on to the anchor.
pub(super) struct Talker {
    pub relay: usize,
    pub claim: CallId,
    train: usize,
    originator: Originator,
    /// What the relay dials, and presents.
    number: Digits,
    connect: Vec<u8>,
}

/// A decision that outlasts its reader's next use.
struct Verdict {
    outcome: Outcome,
    area: Option<Arc<Area>>,
    claim: Option<CallId>,
    cause: Option<Cause>,
    /// The caller, as MAP would pass him on.
    originator: Originator,
    reply: Vec<u8>,
}

impl From<Decision<'_>> for Verdict {
    fn from(decision: Decision<'_>) -> Self {
        let mut originator = Originator::default();
        if let Some(Caller::Imsi(imsi)) = decision.caller() {
            originator.imsi = Some(imsi);
        }
        originator.functional_number = decision.functional_digits();
        originator.talker = decision.talker();
        Self {
            outcome: decision.outcome(),
            area: decision.area().cloned(),
            claim: decision.call(),
            cause: decision.cause(),
            originator,
            reply: decision.reply().map(|it| it.to_vec()).unwrap_or_default(),
        }
    }
}

impl Verdict {
    fn accepted(&self) -> Option<(CallId, &Area)> {
        (self.claim.zip(self.area.as_deref())).filter(|_| self.outcome == Outcome::Accepted)
    }

    fn reason(&self) -> Reason {
        match self.outcome {
            Outcome::Refused(reason) => reason,
            _ => Reason::NoEntry,
        }
    }
}

impl World<'_> {
    fn ask_setup(&mut self, switch: usize, request: &Request<'_>) -> Verdict {
        self.switches[switch].reader.setup(request, self.now).into()
    }

    fn ask_terminate(
        &mut self,
        switch: usize,
        request: Request<'_>,
        claim: Option<CallId>,
    ) -> Verdict {
        let request = claim.map_or(request, |claim| request.call(claim));
        (self.switches[switch].reader.terminate(&request, self.now)).into()
    }

    pub(super) fn set_up(&mut self, up: &Uplink) {
        let (train, cell, switch) = (up.train, up.cell, up.to);
        let request = Request::message(self.map.cells[cell].on_air.id, &up.octets);
        let verdict = self.ask_setup(switch, &request);
        let Some((claim, area)) = verdict.accepted() else {
            let reason = verdict.reason();
            self.refuse(Party::Switch(switch), Party::Train(train), reason.name());
            return self.turn_away(switch, train, verdict.reply, reason == Reason::Ongoing);
        };
        let originator = verdict.originator;
        let Some(anchor) = area.anchor().and_then(|msc| self.map.switch(msc)) else {
            let name = self.scenario.trains[train].name.clone();
            let call = self.start_call((switch, claim), area, name, Some((train, originator)));
            return self.reply(switch, train, verdict.reply, About::Call(call));
        };
        let (talker, number) = (self.calls.next_talker(), area.number());
        let waiting = Talker {
            relay: switch,
            claim,
            train,
            originator,
            number,
            connect: verdict.reply,
        };
        self.calls.talkers.insert(talker, waiting);
        let parties = (Party::Switch(switch), Party::Switch(anchor));
        let message = Message::Relayed { talker, anchor };
        self.send(
            parties,
            StepKind::Trunk,
            format_args!("call to {number}"),
            message,
        );
    }

    /// At the anchor: a relay calls for its talker (TS 43.068 §11.5).
    pub(super) fn set_up_relayed(&mut self, talker: u64, anchor: usize) {
        let Some(it) = self.calls.talkers.get(&talker) else {
            return;
        };
        let (train, originator, relay) = (it.train, it.originator, it.relay);
        let number = it.number.to_string();
        let verdict = self.ask_setup(anchor, &Request::dispatcher(&number, &number));
        if let Some((claim, area)) = verdict.accepted() {
            let name = self.scenario.trains[train].name.clone();
            self.start_call((anchor, claim), area, name, Some((train, originator)));
            return;
        }
        let (me, reason) = (Party::Switch(anchor), verdict.reason());
        self.refuse(me, Party::Train(train), reason.name());
        let cause = verdict
            .cause
            .filter(|&it| [Cause::BUSY, Cause::CONGESTION].contains(&it));
        let cause = cause.unwrap_or(Cause::UNIDENTIFIED);
        let (label, message) = (format_args!("refused"), Message::Rejected { talker, cause });
        self.send((me, Party::Switch(relay)), StepKind::Trunk, label, message);
    }

    pub(super) fn reject_talker(&mut self, talker: u64, cause: Cause) {
        let Some(talker) = self.calls.talkers.remove(&talker) else {
            return;
        };
        self.switches[talker.relay].reader.release(talker.claim);
        let termination = wire::Message::decode(&talker.connect)
            .ok()
            .and_then(|connect| {
                let body = Body::Termination(cause);
                wire::Message { body, ..connect }.encode().ok()
            });
        if let Some(octets) = termination {
            self.turn_away(
                talker.relay,
                talker.train,
                octets.to_vec(),
                cause == Cause::BUSY,
            );
        }
    }

    /// At a relay: the anchor asks for its cells (TS 43.068 §11.6).
    pub(super) fn prepare(&mut self, call: usize, relay: usize) {
        let record = &self.calls.records[call];
        let (reference, originator) = (record.reference, &record.originator);
        let waits =
            |it: &Talker| it.relay == relay && self.scenario.trains[it.train].name == *originator;
        let talker = self.calls.talkers.iter().find(|it| waits(it.1));
        let talker = talker.map(|(&talker, _)| talker);
        if !self.calls.is_running(call) {
            return talker
                .into_iter()
                .for_each(|it| self.reject_talker(it, Cause::UNIDENTIFIED));
        }
        let reader = &mut self.switches[relay].reader;
        let verdict = Verdict::from(reader.prepare(Service::Vgcs, reference.value(), self.now));
        let Some((claim, area)) = verdict.accepted() else {
            let label = format_args!("cannot prepare {reference}: {}", verdict.reason().name());
            self.note(Party::Switch(relay), StepKind::Note, label);
            return talker
                .into_iter()
                .for_each(|it| self.reject_talker(it, Cause::UNIDENTIFIED));
        };
        self.add_share(call, (relay, claim), area);
        if let Some(talker) = talker.and_then(|it| self.calls.talkers.remove(&it)) {
            self.reply(relay, talker.train, talker.connect, About::Call(call));
        }
    }

    pub(super) fn terminate(&mut self, up: &Uplink, claim: Option<CallId>) {
        if claim.is_some_and(|claim| self.end_through_gateway(up.train, up.to, claim)) {
            return;
        }
        let (train, switch, imsi) = (up.train, up.to, self.trains[up.train].imsi);
        let request = Request::message(self.map.cells[up.cell].on_air.id, &up.octets)
            .caller(Identity::Imsi(imsi));
        let verdict = self.ask_terminate(switch, request, claim);
        self.reply(switch, train, verdict.reply.clone(), About::Nothing);
        let Some((call, area)) = self.ended_by(&verdict) else {
            return;
        };
        match area.anchor().and_then(|msc| self.map.switch(msc)) {
            None => self.end_call(call, "the originator has ended it"),
            Some(anchor) => {
                self.calls
                    .running
                    .entry(call)
                    .and_modify(|it| it.ending = true);
                let parties = (Party::Switch(switch), Party::Switch(anchor));
                let (reference, number) = (area.reference(), area.number());
                let message = Message::RelayedEnd { call, number, imsi };
                self.send(
                    parties,
                    StepKind::Trunk,
                    format_args!("end {reference}"),
                    message,
                );
            }
        }
    }

    pub(super) fn terminate_relayed(&mut self, call: usize, number: Digits, imsi: Imsi) {
        let Some(running) = self.calls.running.get_mut(&call) else {
            return;
        };
        running.ending = false;
        let (anchor, number) = (running.anchor, number.to_string());
        let request = Request::dispatcher(&number, &number).caller(Identity::Imsi(imsi));
        let verdict = self.ask_terminate(anchor, request, self.calls.claim(call, anchor));
        if verdict.accepted().is_some() {
            self.end_call(call, "the originator has ended it");
        }
    }

    fn ended_by<'v>(&self, verdict: &'v Verdict) -> Option<(usize, &'v Area)> {
        let (_, area) = verdict.accepted()?;
        Some((self.calls.latest(area.reference())?, area))
    }

    pub(super) fn dispatcher_dials(&mut self, name: &str, reference: CallReference, end: bool) {
        let Ok(dispatcher) = self.map.dispatcher(name) else {
            return;
        };
        let switch = self.map.anchor(reference);
        self.send(
            (Party::Dispatcher(dispatcher), Party::Switch(switch)),
            StepKind::Trunk,
            format_args!("{} 50{reference}", if end { "end" } else { "call to" }),
            Message::Dialled {
                dispatcher,
                switch,
                reference,
                end,
            },
        );
    }

    pub(super) fn serve_dispatcher(
        &mut self,
        dispatcher: usize,
        switch: usize,
        reference: CallReference,
        end: bool,
    ) {
        let name = &self.map.datafill.dispatchers[dispatcher].name;
        let (calling, called) = (self.presented(dispatcher, switch), format!("50{reference}"));
        let request = Request::dispatcher(&calling, &called);
        let verdict = match end {
            true => self.ask_terminate(switch, request, None),
            false => self.ask_setup(switch, &request),
        };
        let call = match (verdict.outcome, verdict.accepted()) {
            (Outcome::Joined, _) => self.calls.latest(reference),
            (_, Some((claim, area))) if !end => {
                Some(self.start_call((switch, claim), area, name.clone(), None))
            }
            (_, Some(_)) => {
                let call = self.calls.latest(reference);
                return (call.into_iter())
                    .for_each(|it| self.end_call(it, "a dispatcher has ended it"));
            }
            (_, None) => {
                let caller = Party::Dispatcher(dispatcher);
                return self.refuse(Party::Switch(switch), caller, verdict.reason().name());
            }
        };
        if let Some(call) = call {
            let present = &mut self.calls.records[call].dispatchers;
            if !present.contains(name) {
                present.push(name.clone());
            }
        }
    }

    /// A dispatcher's number as it reaches a switch: from abroad, behind the breakout code.
    fn presented(&self, dispatcher: usize, switch: usize) -> String {
        let datafill = self.map.datafill;
        let number = datafill.dispatchers[dispatcher].number.to_string();
        let national = !number.starts_with("900") && !number.starts_with("00");
        match datafill.network.numbering.international_code {
            Some(code) if national && self.switches[switch].network != 0 => {
                format!("900{code}{number}")
            }
            _ => number,
        }
    }

    /// Records a refusal, unless a radio is only repeating its attempt.
    pub(super) fn refuse(&mut self, by: Party, caller: Party, reason: &'static str) {
        let originator = match caller {
            Party::Train(it) if self.trains[it].refusal.replace(reason) != Some(reason) => {
                &self.scenario.trains[it].name
            }
            Party::Dispatcher(it) => &self.map.datafill.dispatchers[it].name,
            _ => return,
        };
        self.note(
            by,
            StepKind::Note,
            format_args!("refuses {originator}: {reason}"),
        );
        self.calls.refused.push(Refusal {
            at_ms: self.now,
            originator: originator.clone(),
            reason,
        });
    }

    /// Sends a refusal. A mobile whose call is already running goes back to listen for it.
    /// Any other tries again, also one whose cell does not hear the call that is in its way.
    fn turn_away(&mut self, switch: usize, train: usize, termination: Vec<u8>, busy: bool) {
        self.reply(switch, train, termination, About::Nothing);
        if busy {
            self.read_notifications(train);
        }
    }

    fn reply(&mut self, switch: usize, train: usize, octets: Vec<u8>, about: About) {
        let Ok(wire::Message { body, .. }) = wire::Message::decode(&octets) else {
            return;
        };
        let detail = match body {
            Body::Termination(cause) | Body::TerminationReject(cause) => {
                format!("({})", cause.meaning())
            }
            _ => (body.call().map(|call| call.value.to_string())).unwrap_or_default(),
        };
        let name = body.name();
        let (parties, label) = (
            (Party::Switch(switch), train),
            format_args!("{name} {detail}"),
        );
        self.send_down(parties, StepKind::Call, label, octets, about);
    }
}
