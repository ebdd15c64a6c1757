//! USSD dialogues, one at a time, with their repeats (O-3151 §4.5, §6).

use std::collections::VecDeque;

use erec::wire::Transaction;
use erec_node::{
    Time,
    codec::{
        Answer, Bulk, Component, FunctionalNumber, Notification, OperationCode, Ussd,
        ss::{Body, Message},
    },
};

use super::{Action, Note, Radio};

#[derive(Clone, Debug, Default)]
pub(super) struct Dialogues {
    /// The first is the one on the air, if any is.
    queue: VecDeque<Job>,
    answer_by: Option<Time>,
    /// Differs between jobs, so that a late answer is not taken for the next job's.
    invoke_id: u8,
}

/// A request to make. Its eREC part is decided each time that it is sent.
#[derive(Clone, Debug)]
pub(super) struct Job {
    pub purpose: Purpose,
    pub number: FunctionalNumber,
    pub bulk: Option<Bulk>,
    repeats: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    /// The driver registers a number.
    Register,
    /// The driver deregisters one.
    Deregister,
    /// A registration that follows the selection of a network.
    Arrive,
    /// No request: stands for the erasures that the registrations before it make possible.
    Arrived,
    /// An erasure in the network left behind.
    Depart,
    Pull,
    /// An interrogation after a forced erasure, which `named` this number or one beside it.
    Check {
        named: bool,
    },
}

impl Job {
    pub fn new(purpose: Purpose, number: FunctionalNumber) -> Self {
        Self {
            purpose,
            number,
            bulk: None,
            repeats: 0,
        }
    }

    /// Its number, and those of its bulk list.
    pub fn numbers(&self) -> impl Iterator<Item = FunctionalNumber> {
        let codes = self.bulk.iter().flat_map(Bulk::codes);
        let further = codes.map(|code| self.number.with_function_code(*code));
        [self.number].into_iter().chain(further)
    }
}

impl Dialogues {
    pub fn deadline(&self) -> Option<Time> {
        self.answer_by
    }

    pub fn push(&mut self, job: Job) {
        self.queue.push_back(job);
    }

    /// The dialogue gives way. It is opened again, and counts as no attempt.
    pub fn suspend(&mut self) {
        self.answer_by = None;
    }

    pub fn cancel(&mut self, unwanted: impl Fn(&Job) -> bool) {
        if self.queue.front().is_some_and(&unwanted) {
            self.finish();
        }
        self.queue.retain(|job| !unwanted(job));
    }

    /// O-8300 §2.4.2 steps 6 and 12: no call is noticed during a dialogue at a border.
    pub fn deafens(&self) -> bool {
        let at_border = |job: &Job| matches!(job.purpose, Purpose::Arrive | Purpose::Depart);
        self.answer_by.is_some() && self.queue.front().is_some_and(at_border)
    }

    fn finish(&mut self) -> Option<Job> {
        self.answer_by = None;
        self.invoke_id = (self.invoke_id + 1) % 128;
        self.queue.pop_front()
    }
}

impl Radio {
    pub(super) fn send_ussd(&mut self) {
        let busy = self.calls.in_group_call() || self.dialling.is_some();
        if busy || self.dialogues.answer_by.is_some() || self.roaming.scan_until.is_some() {
            return;
        }
        let Some(cell) = self.roaming.own_cell() else {
            return;
        };
        while let Some(job) = self.dialogues.queue.front().cloned() {
            let Some(request) = self.request_for(&job, cell) else {
                self.dialogues.finish();
                continue;
            };
            let text = request.to_string();
            let component = Component::Invoke {
                id: self.dialogues.invoke_id,
                operation: OperationCode::Process,
                ussd: Ussd::new(&text).expect("every request fits a USSD string"),
            };
            let message = Message {
                transaction: Transaction::default(),
                sequence: 0,
                body: Body::Register {
                    component,
                    version: Some(0),
                },
            };
            self.dialogues.answer_by = Some(self.now.plus(self.config.ussd_timeout));
            return self.act(Action::Ussd {
                to: job.number.international_code(),
                text,
                octets: message.encode(),
            });
        }
    }

    /// §4.5 b and i.
    pub(super) fn ussd_timed_out(&mut self) {
        self.dialogues.suspend();
        let job = self.dialogues.queue.front_mut();
        if let Some(job) = job.filter(|job| job.repeats < self.config.ussd_retries) {
            job.repeats += 1;
        } else if let Some(job) = self.dialogues.finish() {
            self.note(Note::Unanswered(job.number));
            self.conclude(&job, None);
        }
    }

    pub(super) fn receive_ussd(&mut self, message: &Message) {
        // Why §7.2 g 4 has a radio give up its sectors there.
        if self.calls.in_group_call() {
            return self.note(Note::Ignored("USSD during a group call"));
        }
        match message.body.component() {
            Some(Component::Invoke {
                id,
                operation: OperationCode::Notify,
                ussd,
            }) => self.receive_notify(message.transaction, *id, ussd),
            Some(Component::Result {
                id,
                answer: Some((_, ussd)),
            }) => self.receive_answer(*id, ussd),
            // An error is no acknowledgement, so the timer repeats the request.
            _ => {}
        }
    }

    fn receive_answer(&mut self, id: u8, ussd: &Ussd) {
        if self.dialogues.answer_by.is_none() || id != self.dialogues.invoke_id {
            return self.note(Note::Ignored("an answer to no request under way"));
        }
        let Some(answer) = ussd.text().and_then(|text| text.parse::<Answer>().ok()) else {
            return self.note(Note::Ignored("an answer that it cannot read"));
        };
        if let Some(job) = self.dialogues.finish() {
            self.conclude(&job, Some(&answer));
        }
    }

    /// The empty result says only that the string arrived (E 12 T 6001 §6.1.1.3).
    fn receive_notify(&mut self, transaction: Transaction, id: u8, ussd: &Ussd) {
        let acknowledgement = Message {
            transaction: transaction.reply(),
            sequence: 0,
            body: Body::Facility(Component::Result { id, answer: None }),
        };
        self.act(Action::Acknowledge {
            octets: acknowledgement.encode(),
        });
        match ussd.text().and_then(|text| text.parse().ok()) {
            Some(Notification::Update(update)) => self.update_by_ussd(update),
            Some(Notification::ForcedErasure { number, .. }) => self.check_numbers(number),
            None => self.note(Note::Ignored("a notify that it cannot read")),
        }
    }
}
