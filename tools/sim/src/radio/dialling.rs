//! Starting and ending an emergency call of the radio's own (O-3151 §3.2.1, TS 44.068).

use std::time::Duration;

use erec::{
    CallReference, GroupId, Priority, Service,
    wire::{Access, Body, CallField, Cause, Message, Transaction},
};
use erec_node::Time;

use super::{Action, Leaving, Note, Radio};

/// When the driver is told of a delay (EIRENE SRS §4.4.3), and the pace of repeats.
const RETRY: Duration = Duration::from_secs(2);
/// SRS §4.3.5.
const GIVE_UP: Duration = Duration::from_secs(30);

/// No ciphering key; a phase 2 mobile of power class 2 that receives group and broadcast calls.
const ACCESS: Access = Access {
    talker: None,
    cksn: 7,
    classmark2: [0x31, 0x1E, 0x00],
};

#[derive(Clone, Copy, Debug)]
pub(super) struct Dialling {
    group: GroupId,
    since: Time,
    pub retry: Time,
    /// Whether the present attempt is on the air.
    sent: bool,
    /// Why the network refused the present attempt.
    refused: Option<Cause>,
}

fn encode(body: Body<'_>) -> Vec<u8> {
    let message = Message {
        service: Service::Vgcs,
        transaction: Transaction::default(),
        sequence: false,
        body,
    };
    let encoded = message.encode();
    encoded.expect("the radio's fields are in range").to_vec()
}

fn emergency(value: u32) -> CallField {
    CallField {
        value,
        priority: Some(Priority::Level0),
    }
}

impl Radio {
    pub(super) fn red_button(&mut self) {
        if self.is_in_emergency() {
            return self.note(Note::Ignored("the red button during an emergency call"));
        }
        self.pre_empt();
        self.dialogues.suspend();
        self.dialling = Some(Dialling {
            group: self.emergency_group(),
            since: self.now,
            retry: self.now.plus(RETRY),
            sent: false,
            refused: None,
        });
    }

    pub(super) fn send_setup(&mut self) {
        let attached = self.roaming.own_cell().is_some();
        let Some(dialling) = self.dialling.as_mut().filter(|it| attached && !it.sent) else {
            return;
        };
        dialling.sent = true;
        dialling.retry = self.now.plus(RETRY);
        let (sector, group) = (self.service.sectors.first(), dialling.group);
        let dialled = sector.map_or(0, |it| u32::from(it.get())) * 1000 + group.get();
        let national = self.own_number().map(|it| it.national());
        let octets = encode(Body::ImmediateSetup2 {
            access: ACCESS,
            tmsi: self.config.tmsi,
            call: emergency(dialled),
            otdi: format!("{:0>12}", national.unwrap_or_default())
                .parse()
                .ok(),
        });
        self.at_dial(sector, group);
        self.act(Action::Setup { dialled, octets });
    }

    pub(super) fn redial(&mut self) {
        let Some(dialling) = self.dialling.take() else {
            return;
        };
        let waited = self.now.since(dialling.since);
        if waited >= GIVE_UP {
            return self.note(Note::SetupFailed);
        }
        if waited < 2 * RETRY {
            self.note(Note::SetupSlow);
        }
        self.dialling = Some(Dialling {
            retry: self.now.plus(RETRY),
            sent: false,
            refused: None,
            ..dialling
        });
    }

    /// Until the network answers, a notified call may be the radio's own. To join another
    /// would also leave the trains in this driver's area unwarned.
    pub(super) fn awaits_own_call(&self) -> bool {
        self.dialling.is_some_and(|it| it.refused.is_none())
    }

    /// After "busy", the notified call that the set-up must have met.
    pub(super) fn call_in_place_of_own(&self) -> Option<CallReference> {
        let dialling = self.dialling?;
        let busy = dialling.refused == Some(Cause::BUSY);
        (self.calls.heard()).find(|it| busy && it.value() % 1000 == dialling.group.get())
    }

    pub(super) fn receive_call_control(&mut self, message: &Message<'_>) {
        match message.body {
            Body::Connect {
                call, originator, ..
            } => self.connected(call.value, originator),
            Body::Termination(cause) => self.terminated(cause),
            Body::TerminationReject(_) => self.at_result(|| "ERROR".into()),
            _ => self.note(Note::Ignored("a message that only a mobile sends")),
        }
    }

    /// O-3151 §7.3 d: the call is the one that the network names, whatever was dialled.
    fn connected(&mut self, value: u32, originator: bool) {
        if let Some(call) = &mut self.calls.joined {
            // The "busy" for a repeat has overtaken it.
            call.originator |= originator && call.reference.value() == value;
            return;
        }
        let heard = self.calls.heard().find(|it| it.value() == value);
        let reference = heard.or_else(|| format!("{value:08}").parse().ok());
        let Some(reference) = reference.filter(|_| self.dialling.is_some()) else {
            return self.note(Note::Ignored("a CONNECT that it does not expect"));
        };
        self.calls.hear(reference);
        self.at_connected(reference);
        self.join(reference, originator);
        if let Some(call) = &mut self.calls.joined {
            call.talking = originator;
        }
    }

    fn terminated(&mut self, cause: Cause) {
        if let Some(dialling) = &mut self.dialling {
            dialling.refused = Some(cause);
            return self.at_result(|| "NO CARRIER".into());
        }
        // Other causes may be the late refusal of a set-up, which says nothing of this call.
        let refusal = [Cause::BUSY, Cause::CONGESTION].contains(&cause);
        let ends = |originator| cause == Cause::NORMAL || originator && !refusal;
        if let Some(call) = self.calls.joined.filter(|call| ends(call.originator)) {
            self.call_gone(call.reference, Leaving::Ended);
        }
    }

    pub(super) fn request_termination(&mut self, reference: CallReference) {
        let octets = encode(Body::TerminationRequest {
            call: emergency(reference.value()),
            talker: None,
        });
        self.at_command(|| "ATH".into());
        self.act(Action::Terminate { reference, octets });
    }
}
