//! Confirming calls to the acknowledgement centre (O-3151 §9.2, EIRENE SRS §13.5).

use std::{collections::VecDeque, time::Duration};

use erec::{CallReference, Priority, wire::Transaction};
use erec_node::{
    Time,
    codec::{
        Acknowledgement, Confirmation, EndCause, FunctionalNumber, Role,
        call::{Body, CENTRE, Message},
    },
};

use super::{Action, Note, Radio, roaming::Link};

/// How long the centre has to answer. No source gives a value.
const ANSWER: Duration = Duration::from_secs(10);
/// EIRENE FRS §13.4.4.
const WITHOUT_CONTACT: Duration = Duration::from_secs(300);

#[derive(Clone, Debug)]
pub(super) struct Confirmations {
    /// Sent one at a time, oldest first.
    owed: VecDeque<Owed>,
    /// When the answer to the first is overdue, while it is on the air.
    answer_by: Option<Time>,
    /// Differs between calls, so that a late answer does not confirm the next report.
    transaction: u8,
    contact_lost: Time,
    random: fastrand::Rng,
}

#[derive(Clone, Copy, Debug)]
struct Owed {
    reference: CallReference,
    role: Role,
    /// None for a declined call.
    duration: Option<Duration>,
    cause: EndCause,
    number: Option<FunctionalNumber>,
    ended: Time,
    due: Time,
    attempts: u8,
}

fn tenths(period: Duration) -> u32 {
    (period.as_millis() / 100).try_into().unwrap_or(u32::MAX)
}

impl Confirmations {
    pub fn new(seed: u64) -> Self {
        Self {
            owed: VecDeque::new(),
            answer_by: None,
            transaction: 0,
            contact_lost: Time(0),
            random: fastrand::Rng::with_seed(seed),
        }
    }

    /// The call to the centre gives way. It is made again, and counts as no attempt.
    pub fn suspend(&mut self) {
        self.answer_by = None;
    }

    pub fn contact_lost(&mut self, now: Time) {
        self.suspend();
        self.contact_lost = now;
    }
}

impl Radio {
    pub(super) fn owe_confirmation(
        &mut self,
        reference: CallReference,
        role: Role,
        duration: Option<Duration>,
        cause: EndCause,
    ) {
        let owed = Owed {
            reference,
            role,
            duration,
            cause,
            number: self.own_number(),
            ended: self.now,
            due: self.after_random_wait(),
            attempts: 0,
        };
        self.confirmations.owed.push_back(owed);
    }

    /// Spreads the reports of all the radios in a call (SRS §13.5.4).
    fn after_random_wait(&mut self) -> Time {
        let longest = Time(0).plus(self.config.confirmation_wait).0;
        let wait = self.confirmations.random.u64(..=longest);
        self.now.plus(Duration::from_millis(wait))
    }

    /// At priority 4 it waits for every other call, and for a border crossing that is under way.
    fn may_confirm(&self) -> bool {
        self.roaming.own_cell().is_some()
            && !self.calls.in_call()
            && self.dialling.is_none()
            && self.roaming.scan_until.is_none()
            && !self.dialogues.deafens()
    }

    pub(super) fn confirmation_deadline(&self) -> Option<Time> {
        let state = &self.confirmations;
        let first = state.owed.front()?;
        if self.roaming.cell.is_none() {
            let give_up = state.contact_lost.max(first.ended).plus(WITHOUT_CONTACT);
            return (self.roaming.link != Link::Off).then_some(give_up);
        }
        (state.answer_by).or_else(|| self.may_confirm().then_some(first.due))
    }

    pub(super) fn confirmation_due(&mut self) {
        if self.roaming.cell.is_none() {
            self.finish_confirmation(Note::Unconfirmed);
        } else if self.confirmations.answer_by.is_some() {
            self.repeat_confirmation();
        }
    }

    pub(super) fn send_confirmation(&mut self) {
        let state = &self.confirmations;
        let ready = |it: &&Owed| it.due <= self.now && state.answer_by.is_none();
        let Some(&owed) = (state.owed.front().filter(ready)).filter(|_| self.may_confirm()) else {
            return;
        };
        let confirmation = Confirmation {
            role: owed.role,
            // A duration of 0 says that the call was declined.
            duration: owed.duration.map_or(0, |it| tenths(it).max(1)),
            since_end: tenths(self.now.since(owed.ended)),
            priority: Some(Priority::Level0),
            cause: owed.cause,
            reference: owed.reference,
            number: owed.number.and_then(|it| it.to_string().parse().ok()),
            extra: Vec::new(),
        };
        let message = Message {
            transaction: Transaction {
                id: state.transaction,
                flag: false,
            },
            sequence: 0,
            body: Body::Setup {
                called: CENTRE.parse().expect("the centre's number is digits"),
                confirmation,
            },
        };
        self.confirmations.answer_by = Some(self.now.plus(ANSWER));
        self.act(Action::Confirm {
            reference: owed.reference,
            octets: message.encode().expect("a report without extra items fits"),
        });
    }

    pub(super) fn receive_acknowledgement(&mut self, message: &Message) {
        let state = &self.confirmations;
        let expected = state.answer_by.is_some() && message.transaction.id == state.transaction;
        match message.body {
            Body::ReleaseComplete(answer) if expected => match answer {
                Acknowledgement::ACK => self.finish_confirmation(Note::Confirmed),
                Acknowledgement::NACK_2 => self.finish_confirmation(Note::Unconfirmed),
                _ => self.repeat_confirmation(),
            },
            _ => self.note(Note::Ignored("an answer to no confirmation under way")),
        }
    }

    fn repeat_confirmation(&mut self) {
        self.confirmations.answer_by = None;
        let due = self.after_random_wait();
        let Some(owed) = self.confirmations.owed.front_mut() else {
            return;
        };
        owed.due = due;
        owed.attempts += 1;
        if owed.attempts >= self.config.confirmation_attempts {
            self.finish_confirmation(Note::Unconfirmed);
        }
    }

    fn finish_confirmation(&mut self, note: fn(CallReference) -> Note) {
        let state = &mut self.confirmations;
        state.answer_by = None;
        state.transaction = (state.transaction + 1) % 7;
        if let Some(owed) = state.owed.pop_front() {
            self.note(note(owed.reference));
        }
    }
}
