//! Proof that the HLR passes mobiles' requests to this connection.
//!
//! osmo-hlr gives a name to the first connection that states it, tells a second one
//! nothing, and answers the pings of both. So the node sends a request of each
//! procedure as an MSC behind this connection would, and sees whether they arrive.

use std::hash::{BuildHasher, RandomState};

use erec::Imsi;
use erec_node::codec::{
    Component, FunctionalNumber, OperationCode, Ussd,
    gsup::{Kind, Message, State},
};
use tokio::{sync::watch, time::Instant};

use super::Options;
use crate::log;

/// The HLR routes each by a prefix of its own.
const PROCEDURES: [&str; 3] = ["**214*", "##214*", "*#214*"];

/// Nobody's: no country has code 000.
fn nobody() -> Imsi {
    "000000".parse().expect("six digits are an IMSI")
}

/// Whether `message` belongs to a check, of this node or of another. None is carried out.
pub fn is_check(message: &Message) -> bool {
    message.imsi == nobody()
}

/// The checks of one connection.
pub struct Route<'a> {
    options: &'a Options,
    proven: &'a watch::Sender<bool>,
    /// The session of the first procedure. Random, so that another node's check proves nothing here.
    first: u32,
    sent: Option<Instant>,
    /// The sessions of the last round that have not arrived. Empty once it has failed.
    awaited: Vec<u32>,
    /// The last fault that was logged.
    complaint: String,
}

impl<'a> Route<'a> {
    pub fn new(options: &'a Options, proven: &'a watch::Sender<bool>) -> Self {
        Self {
            options,
            proven,
            first: RandomState::new().hash_one(()) as u32 >> 1,
            sent: None,
            awaited: Vec::new(),
            complaint: String::new(),
        }
    }

    pub fn is_proven(&self) -> bool {
        *self.proven.borrow()
    }

    /// When to call [`check`](Self::check).
    pub fn due(&self) -> Instant {
        let wait = match (self.is_proven(), self.awaited.is_empty()) {
            (true, true) => self.options.keep_alive,
            (true, false) => self.options.timeout,
            (false, _) => self.options.keep_alive / 10,
        };
        self.sent.map_or_else(Instant::now, |sent| sent + wait)
    }

    /// Judges the last round, and gives the messages of the next. They name
    /// `dummy`, so that a prefix with the international code matches too.
    pub fn check(&mut self, dummy: FunctionalNumber) -> Vec<Message> {
        if !self.awaited.is_empty() {
            self.fail("they go to another connection, such as an older one of this name");
        }
        self.sent = Some(Instant::now());
        let source = Some(format!("erec-check-{:08x}", self.first));
        let mut messages = Vec::new();
        for (session, procedure) in (self.first..).zip(PROCEDURES) {
            let invoke = Component::Invoke {
                id: 1,
                operation: OperationCode::Process,
                ussd: Ussd::new(&format!("{procedure}{dummy}***#")).expect("it is short and plain"),
            };
            let begin = Message {
                source: source.clone(),
                ..Message::begin(nobody(), session, &invoke)
            };
            // The HLR forgets the session at once, wherever the request went.
            let end = Message {
                kind: Kind::Result,
                state: State::End,
                component: Vec::new(),
                ..begin.clone()
            };
            messages.extend([begin, end]);
            self.awaited.push(session);
        }
        messages
    }

    /// Takes a message for which [`is_check`] holds.
    pub fn receive(&mut self, message: &Message) {
        let Some(at) = self.awaited.iter().position(|&it| it == message.session) else {
            return;
        };
        if (message.kind, message.state) != (Kind::Request, State::Begin) {
            let procedure = PROCEDURES[(message.session - self.first) as usize];
            return self.fail(&format!("{procedure} {}", refusal(message)));
        }
        self.awaited.remove(at);
        if self.awaited.is_empty() && !self.proven.send_replace(true) {
            self.complaint.clear();
            let Options { gsup, name, .. } = self.options;
            log::info(format_args!("the HLR at {gsup} routes requests to {name}"));
        }
    }

    fn fail(&mut self, why: &str) {
        self.awaited.clear();
        self.proven.send_replace(false);
        if self.complaint != why {
            let Options { gsup, name, .. } = self.options;
            log::warning(format_args!(
                "the HLR at {gsup} does not route requests to {name}: {why}; trying again"
            ));
            self.complaint = why.into();
        }
    }
}

/// What the HLR's answer to a check says of its procedure.
fn refusal(answer: &Message) -> String {
    match Component::decode(&answer.component) {
        Ok(Component::Error { code, .. }) => match code.0 {
            18 => "has no route (error 18)".into(),
            34 => "is routed to a name that no connection holds (error 34)".into(),
            other => format!("gets error {other}"),
        },
        _ => match answer.cause {
            Some(cause) => format!("is refused with cause {cause}"),
            None => "is answered by somebody else".into(),
        },
    }
}
