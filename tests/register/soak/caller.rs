//! One reader that makes random calls, holds some, and checks all that it is told.

use std::{collections::VecDeque, sync::atomic::Ordering::Relaxed};

use erec::{
    CallId, CallReference, Decision, Identity, Outcome, Reader, Reason, Request, Service, Tmsi,
};
use fastrand::Rng;

use super::subject::{RESTLESS, STEADY, Subject};
use crate::{
    model::{Answer, CELLS, Mobile, STANDINGS, is_emergency, split},
    support::*,
};

const MOST_HELD: usize = 3;

struct Held {
    id: CallId,
    key: (Service, CallReference),
    generation: u64,
}

pub struct Caller<'a> {
    subject: &'a Subject,
    reader: Reader,
    random: Rng,
    held: VecDeque<Held>,
}

/// An IMMEDIATE SETUP 2.
fn message(tmsi: Tmsi, dialled: u32) -> Vec<u8> {
    let mut bytes = hex(SETUP_7299);
    bytes[7..11].copy_from_slice(&tmsi.0.to_be_bytes());
    bytes[11..15].copy_from_slice(&(dialled << 5 | 0x1A).to_be_bytes());
    bytes
}

/// Whether the model's answer allows this decision. It does not know which calls are on-going.
fn allows(expected: &Answer, decision: Decision<'_>) -> bool {
    match decision.outcome() {
        Outcome::Refused(Reason::Ongoing | Reason::Unheard) => {
            expected.said == decision.reference().unwrap().to_string()
        }
        _ => *expected == Answer::of(decision),
    }
}

impl<'a> Caller<'a> {
    pub fn new(subject: &'a Subject, seed: u64) -> Self {
        Self {
            subject,
            reader: subject.gcr.reader(),
            random: Rng::with_seed(seed),
            held: VecDeque::new(),
        }
    }

    /// An identity and its nationality, and its standing unless that changes.
    fn pick_mobile(&mut self) -> (Identity, &'static str, Option<&'static str>) {
        let (number, standing) = match self.random.u8(..3) {
            0 => (RESTLESS, None),
            1 => (STEADY, Some("subscribed")),
            _ => {
                let (identity, imsi, standing) =
                    *self.random.choice(&self.subject.enrolled).unwrap();
                return (identity, imsi, Some(standing));
            }
        };
        let identities = [Identity::Tmsi(Tmsi(number)), Identity::Imsi(imsi(number))];
        (self.random.choice(identities).unwrap(), "home", standing)
    }

    pub fn call(&mut self) {
        let (subject, (identity, imsi, standing)) = (self.subject, self.pick_mobile());
        let from = self.random.choice(CELLS).unwrap();
        let service = self.random.choice(["vgcs", "vgcs", "vbs"]).unwrap();
        let numbers = [200, 299, 599, 3200, 7299, 1299, 9299, 2599, 7599];
        let known = if service == "vgcs" { numbers.len() } else { 5 };
        let dialled = numbers[self.random.usize(..known)];
        let bytes;
        let request = match identity {
            Identity::Tmsi(tmsi) if service == "vgcs" => {
                bytes = message(tmsi, dialled);
                Request::message(cell(from), &bytes)
            }
            _ => Request::dialled(cell(from), service.parse().unwrap(), dialled).caller(identity),
        };

        let claims = self.random.bool();
        // Where its reference is taken, an emergency call may get a later step, or an earlier
        // generation's entry.
        let may_divert = claims && is_emergency(service, split(service, dialled).1);
        let reader = &mut self.reader;
        let (decision, steps) = subject.standings.during(|| {
            if may_divert {
                return reader.setup(&request, 0);
            }
            subject.observe(|| {
                let operation = if claims {
                    Reader::setup
                } else {
                    Reader::resolve
                };
                let decision = operation(reader, &request, 0);
                (decision.generation(), decision)
            })
        });
        subject.decisions.fetch_add(1, Relaxed);

        // The generations whose entry it may be. An area that starts a call tells its own.
        let serving = decision.generation();
        let entries = match (decision.area().filter(|_| may_divert), decision.outcome()) {
            (Some(area), Outcome::Accepted) => {
                let own = (1..=serving).rfind(|&one| subject.is_stamped(area, one));
                own.map(|own| own..=own)
                    .expect("no generation so far has this area")
            }
            (Some(_), _) => serving.saturating_sub(subject.models()) + 1..=serving,
            (None, _) => serving..=serving,
        };
        let generation = *entries.end();
        let expected = steps.take(STANDINGS.len()).flat_map(|step| {
            let standing = standing.unwrap_or(STANDINGS[step as usize % STANDINGS.len()]);
            let nameless = standing == "unknown" && matches!(identity, Identity::Tmsi(_));
            let mobile = Mobile {
                cell: from,
                imsi: if nameless { "unknown" } else { imsi },
                standing,
            };
            let has_entry = may_divert && decision.area().is_some();
            let others = entries
                .clone()
                .flat_map(move |one| subject.model(one).steps(mobile, service, dialled));
            let others = others.filter(move |_| has_entry).map(|(answer, _)| answer);
            others.chain([subject.model(serving).decide(mobile, service, dialled)])
        });
        let expected: Vec<_> = expected.collect();
        assert!(
            expected.iter().any(|answer| allows(answer, decision)),
            "{request:?} gave {decision:?}, and not one of {expected:?}"
        );
        if decision.outcome() == Outcome::Accepted {
            assert!(subject.is_stamped(decision.area().unwrap(), generation));
        }

        if let Some(id) = decision.call() {
            let key = (decision.service(), decision.reference().unwrap());
            self.hold(Held {
                id,
                key,
                generation,
            });
        }
    }

    fn hold(&mut self, call: Held) {
        let alone = self.subject.held.lock().unwrap().insert(call.key);
        assert!(alone, "two calls hold {:?}", call.key);
        self.subject.claims.fetch_add(1, Relaxed);
        self.held.push_back(call);
        if self.held.len() > MOST_HELD {
            self.release_oldest();
        }
    }

    /// Whatever has been reloaded since, the call still runs, with the area that it began with.
    fn release_oldest(&mut self) {
        let (subject, call) = (self.subject, self.held.pop_front().unwrap());
        let running = subject.gcr.calls(0);
        let listed = running.iter().find(|listed| listed.id() == call.id);
        assert!(subject.is_stamped(listed.unwrap().area(), call.generation));
        assert!(self.reader.refresh(call.id, 0));
        subject.held.lock().unwrap().remove(&call.key);
        assert!(self.reader.release(call.id));
        assert!(!self.reader.release(call.id));
    }

    pub fn leave(mut self) {
        while !self.held.is_empty() {
            self.release_oldest();
        }
    }
}
