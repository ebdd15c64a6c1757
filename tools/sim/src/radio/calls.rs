//! Joining, declining and leaving calls (O-3151 §2.2, §7.3).

use erec::CallReference;
use erec_node::{
    Time,
    codec::{EndCause, Role},
};

use super::{Action, Leaving, Note, OrdinaryCall, Radio};

#[derive(Clone, Debug, Default)]
pub(super) struct Calls {
    pub joined: Option<Joined>,
    pub ordinary: Option<OrdinaryCall>,
    /// The emergency calls in the cell, oldest first.
    heard: Vec<Heard>,
    /// The call that was lost with the network, to be rejoined whatever its sector (§7.3 d).
    interrupted: Option<CallReference>,
    pub last: Option<CallReference>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Joined {
    pub reference: CallReference,
    pub originator: bool,
    pub talking: bool,
    since: Time,
}

#[derive(Clone, Copy, Debug)]
struct Heard {
    reference: CallReference,
    declined: bool,
}

/// The air interface carries a reference as a number, so leading zeros do not count.
fn same(a: CallReference, b: CallReference) -> bool {
    a.value() == b.value()
}

impl Calls {
    pub fn in_group_call(&self) -> bool {
        let group = |call| call != OrdinaryCall::PointToPoint;
        self.joined.is_some() || self.ordinary.is_some_and(group)
    }

    pub fn in_call(&self) -> bool {
        self.joined.is_some() || self.ordinary.is_some()
    }

    pub fn heard(&self) -> impl Iterator<Item = CallReference> {
        self.heard.iter().map(|heard| heard.reference)
    }

    /// Whether it is news.
    pub fn hear(&mut self, reference: CallReference) -> bool {
        let new = !self.heard().any(|it| same(it, reference));
        if new {
            self.heard.push(Heard {
                reference,
                declined: false,
            });
        }
        new
    }

    /// What another network's cell notified does not hold in this one.
    pub fn keep_only_joined(&mut self) {
        let joined = self.joined.map(|call| call.reference);
        (self.heard).retain(|it| joined.is_some_and(|joined| same(joined, it.reference)));
    }
}

impl Radio {
    pub(super) fn notified(&mut self, reference: CallReference) {
        if self.calls.hear(reference) && self.listens_for(reference) {
            self.at_ring(reference);
        }
    }

    pub(super) fn ongoing(&mut self, references: &[CallReference]) {
        self.roaming.scan_until = None;
        let gone = |call: &CallReference| !references.iter().any(|it| same(*it, *call));
        self.calls.interrupted.take_if(|it| gone(it));
        for reference in Vec::from_iter(self.calls.heard().filter(gone)) {
            self.call_gone(reference, Leaving::LeftArea);
        }
        for &reference in references {
            self.notified(reference);
        }
    }

    pub(super) fn call_gone(&mut self, reference: CallReference, why: Leaving) {
        self.calls.heard.retain(|it| !same(it.reference, reference));
        (self.calls.interrupted).take_if(|it| same(*it, reference));
        if self.call().is_some_and(|it| same(it, reference)) {
            self.leave(why);
        }
    }

    /// Joins or declines what is notified. A declined call is weighed again each
    /// time, since the sectors may have changed while it runs.
    pub(super) fn weigh_calls(&mut self) {
        if self.calls.heard.is_empty() || self.dialogues.deafens() || self.awaits_own_call() {
            return;
        }
        let mut chosen = self.call().or_else(|| self.call_to_join());
        // What a busy network had for the driver is that call, whatever its sector.
        chosen = chosen.or_else(|| self.call_in_place_of_own());
        for index in 0..self.calls.heard.len() {
            let Heard {
                reference,
                declined,
            } = self.calls.heard[index];
            let taken = chosen.is_some_and(|it| same(it, reference));
            if !declined && !taken && self.listens_for(reference) && !self.accepts(reference) {
                self.calls.heard[index].declined = true;
                self.decline(reference);
            }
        }
        if let (None, Some(reference)) = (self.call(), chosen) {
            self.at_join(reference);
            self.join(reference, false);
        }
    }

    fn call_to_join(&self) -> Option<CallReference> {
        let lost = self.calls.interrupted.filter(|it| self.listens_for(*it));
        let lost = lost.and_then(|lost| self.calls.heard().find(|it| same(*it, lost)));
        lost.or_else(|| self.calls.heard().find(|it| self.accepts(*it)))
    }

    /// §7.3 f: any other call goes on. §9.2 b: it is confirmed all the same.
    fn decline(&mut self, reference: CallReference) {
        self.calls.last = Some(reference);
        self.act(Action::Declined(reference));
        self.owe_confirmation(reference, Role::Receiver, None, EndCause::ORDINARY);
    }

    pub(super) fn join(&mut self, reference: CallReference, originator: bool) {
        self.pre_empt();
        self.dialling = None;
        self.calls.interrupted = None;
        self.calls.last = Some(reference);
        self.calls.joined = Some(Joined {
            reference,
            originator,
            talking: false,
            since: self.now,
        });
        self.act(Action::Joined {
            reference,
            originator,
        });
        self.enter_group_call();
    }

    pub(super) fn named_originator(&mut self, reference: CallReference) {
        if let Some(call) = &mut self.calls.joined {
            call.originator |= same(call.reference, reference);
        }
    }

    pub(super) fn pre_empt(&mut self) {
        self.confirmations.suspend();
        if let Some(call) = self.calls.ordinary.take() {
            self.note(Note::PreEmpted(call));
        }
    }

    fn leave(&mut self, why: Leaving) {
        let Some(call) = self.calls.joined.take() else {
            return;
        };
        let reference = call.reference;
        self.at_result(|| "NO CARRIER".into());
        self.act(Action::Left { reference, why });
        let role = match call.originator {
            true => Role::Originator,
            false => Role::Receiver,
        };
        let cause = match why {
            Leaving::Ended => EndCause::ORDINARY,
            Leaving::LeftArea | Leaving::CoverageLost => EndCause::RADIO_LINK_FAILED,
            Leaving::PowerOff => EndCause::POWER_LOST,
        };
        self.owe_confirmation(reference, role, Some(self.now.since(call.since)), cause);
    }

    pub(super) fn drop_calls(&mut self, why: Leaving) {
        self.calls.interrupted = match why {
            Leaving::PowerOff => None,
            _ => self.call().or(self.calls.interrupted),
        };
        self.leave(why);
        self.calls.heard.clear();
        if let Some(call) = self.calls.ordinary.take() {
            self.note(Note::Dropped(call));
        }
    }

    pub(super) fn begin_ordinary(&mut self, call: OrdinaryCall) {
        if self.is_in_emergency() {
            return self.note(Note::Ignored("an ordinary call during an emergency call"));
        }
        self.confirmations.suspend();
        self.calls.ordinary = Some(call);
        if call != OrdinaryCall::PointToPoint {
            self.enter_group_call();
        }
    }

    pub(super) fn hang_up(&mut self) {
        match self.calls.joined {
            Some(call) if call.originator => self.request_termination(call.reference),
            // EIRENE FRS §13.2.4.1, O-8300 §2.3 item 4.
            Some(_) => self.note(Note::Ignored("hanging up another's emergency call")),
            None => self.calls.ordinary = None,
        }
    }

    pub(super) fn talk(&mut self, pressed: bool) {
        if !self.calls.in_group_call() || pressed == self.is_talking() {
            return;
        }
        self.at_command(|| format!("AT+CAPTT={}", if pressed { 2 } else { 0 }));
        self.at_result(|| "OK".into());
        match &mut self.calls.joined {
            Some(call) => call.talking = pressed,
            None if pressed => self.calls.ordinary = Some(OrdinaryCall::Talker),
            None => self.calls.ordinary = Some(OrdinaryCall::Listener),
        }
    }
}
