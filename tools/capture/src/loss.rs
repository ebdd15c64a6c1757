//! What a capture has lost, and which verdicts that could change.
//!
//! A verdict rests on the cell at the set-up, on the caller, and on the answer being
//! the first to that set-up.
//!
//! | Lost | When | Could have been | In doubt |
//! |---|---|---|---|
//! | From the mobile's side | Between the last word of its cell and the set-up | A handover | The cell |
//! | Either way | Before the answer | The IMSI | The caller |
//! | From the network | Between the set-up and a TERMINATION | A CONNECT | The answer |
//! | Both ways | Between the set-up and any answer | This call's end and another's start | The answer |
//!
//! The messages of one connection keep to one link in each direction (ITU-T Q.714 §1.1.2),
//! so a loss concerns only the connections that are open on its link.

use crate::{recent::Recent, skip::Skip};

/// What lost messages leave uncertain about a set-up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Doubts {
    /// The mobile may have been in another cell.
    pub cell: bool,
    /// The network may have learnt the mobile's IMSI.
    pub caller: bool,
    /// The answer may not be the first to this set-up.
    pub answer: bool,
}

/// One direction of an association or stream.
#[derive(Clone, Copy, Default)]
pub struct Link {
    pub id: u64,
    /// Stands for its two ends, the same in both directions.
    pub path: u64,
}

/// Messages that are missing in one direction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Loss {
    OneWay,
    /// Nothing shows that the other direction was whole meanwhile.
    PerhapsBothWays,
}

/// When each link last lost something. Time counts losses.
#[derive(Default)]
pub struct Losses {
    now: u64,
    /// The time of any loss, and of one that was perhaps both ways.
    links: Recent<u64, [u64; 2], 65536>,
}

/// How far one direction of a connection has taken note of [`Losses`].
#[derive(Clone, Copy, Default)]
pub struct Watch {
    link: Option<u64>,
    until: u64,
}

impl Losses {
    pub fn add(&mut self, link: Link, loss: Loss) {
        self.now += 1;
        let both_ways = match loss {
            Loss::OneWay => self.links.get(&link.id).map_or(0, |times| times[1]),
            Loss::PerhapsBothWays => self.now,
        };
        _ = self.links.put(link.id, [self.now, both_ways]);
    }

    /// A message that cannot be read is as good as lost.
    pub fn note(&mut self, link: Link, result: Result<(), Skip>) -> Result<(), Skip> {
        if result.is_err_and(Skip::is_loss) {
            self.add(link, Loss::OneWay);
        }
        result
    }

    /// For a connection that starts now.
    pub fn watch(&self) -> Watch {
        Watch {
            link: None,
            until: self.now,
        }
    }

    /// What is new to `watch`, on its link and on `next`, which then becomes its link.
    pub fn news(&self, watch: &mut Watch, next: Option<Link>) -> Option<Loss> {
        let links = [watch.link, next.map(|link| link.id)];
        let times = || links.iter().filter_map(|id| self.links.get(id.as_ref()?));
        let since = watch.until;
        *watch = Watch {
            link: Some(links[1].or(links[0])?),
            until: self.now,
        };
        match [0, 1].map(|index| times().any(|times| times[index] > since)) {
            [_, true] => Some(Loss::PerhapsBothWays),
            [true, _] => Some(Loss::OneWay),
            _ => None,
        }
    }
}

/// What one dialogue may have lost. Its two sides are 0 and 1, whichever is the mobile's.
#[derive(Default)]
pub struct Gaps {
    /// The side that sends the message being read.
    pub speaker: usize,
    since_cell: [bool; 2],
    since_setup: [bool; 2],
    both_ways: bool,
    ever: bool,
    unanswered: u8,
}

impl Gaps {
    pub fn add(&mut self, side: usize, loss: Loss) {
        self.since_cell[side] = true;
        self.since_setup[side] = true;
        self.both_ways |= loss == Loss::PerhapsBothWays;
        self.ever = true;
    }

    pub fn is_empty(&self) -> bool {
        !self.ever
    }

    pub fn cell_named(&mut self) {
        self.since_cell = [false; 2];
    }

    pub fn setup(&mut self) -> Doubts {
        if self.unanswered == 0 {
            (self.since_setup, self.both_ways) = ([false; 2], false);
        }
        self.unanswered = self.unanswered.saturating_add(1);
        Doubts {
            cell: self.since_cell[self.speaker],
            caller: self.ever,
            answer: false,
        }
    }

    pub fn answer(&mut self, is_connect: bool) -> Doubts {
        self.unanswered = self.unanswered.saturating_sub(1);
        let both_ways = self.both_ways || self.since_setup[1 - self.speaker];
        Doubts {
            cell: false,
            caller: self.ever,
            answer: self.since_setup[self.speaker] && (both_ways || !is_connect),
        }
    }
}
