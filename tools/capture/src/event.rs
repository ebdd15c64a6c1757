//! What a capture says about calls.

use std::{collections::VecDeque, time::Duration};

use erec::{
    CellId, Identity, Imsi,
    wire::{CallField, Cause},
};

use crate::{
    loss::Doubts,
    skip::{Skip, Skipped},
};

/// Something that happened in one mobile's dialogue with the network.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    /// The packet that completed it. Events that were put in order keep their own packets.
    pub place: Place,
    /// Stands for the SCCP connection or radio channel. No two dialogues share it.
    pub dialogue: u64,
    /// What happened.
    pub kind: Kind,
}

/// A packet in a capture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// Counted from 1, as Wireshark does.
    pub packet: u64,
    /// Since the Unix epoch and before the year 10000, if the file says.
    pub time: Option<Duration>,
}

/// The kinds of [`Event`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The mobile asks for a call.
    Setup(Setup),
    /// The network answers, or ends a call.
    Reply {
        /// The protocol and transaction identifier, as in [`Setup::transaction`].
        transaction: u8,
        /// What it says.
        reply: Reply,
        /// What had been lost by then.
        doubts: Doubts,
    },
    /// The mobile's IMSI becomes known after a set-up.
    Identified(Imsi),
    /// A dialogue that held a set-up is over.
    End,
}

/// A set-up message, and what its dialogue had shown by then.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setup {
    /// Absent on the radio path, and where the capture lacks the connection's start.
    pub cell: Option<CellId>,
    /// The IMSI if the dialogue gave it, else the identity in its first message.
    pub caller: Option<Identity>,
    /// The protocol and transaction identifier: the first octet without its flag.
    pub transaction: u8,
    /// The GCC or BCC message, which may be malformed.
    pub message: Vec<u8>,
    /// What lost messages leave uncertain.
    pub doubts: Doubts,
}

/// The network's word on a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reply {
    /// CONNECT, with the group call reference and priority.
    Connect(CallField),
    /// TERMINATION.
    Termination(Cause),
}

impl Place {
    /// How long after `earlier` this is; zero if time ran backwards or is not known.
    pub(crate) fn since(self, earlier: Self) -> Duration {
        let times = self.time.zip(earlier.time);
        times.map_or(Duration::ZERO, |(now, then)| now.saturating_sub(then))
    }
}

/// Where each layer leaves what it finds in the current packet.
#[derive(Default)]
pub(super) struct Sink {
    pub place: Place,
    pub events: VecDeque<Event>,
    pub skipped: Skipped,
    dialogues: u64,
}

impl Sink {
    pub fn emit(&mut self, dialogue: u64, kind: Kind) {
        self.events.push_back(Event {
            place: self.place,
            dialogue,
            kind,
        });
    }

    pub fn skip(&mut self, why: Skip) {
        self.skipped.add(why, 1, self.place.packet);
    }

    /// Counts the reason, if there is one.
    pub fn note(&mut self, result: Result<(), Skip>) {
        if let Err(why) = result {
            self.skip(why);
        }
    }

    pub fn next_dialogue(&mut self) -> u64 {
        self.dialogues += 1;
        self.dialogues
    }
}
