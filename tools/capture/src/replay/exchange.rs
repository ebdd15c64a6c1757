//! Pairs set-ups with their answers.

use std::{
    collections::{HashMap, VecDeque},
    time::Duration,
};

use erec::Identity;

use crate::{
    event::{Event, Kind, Place, Reply, Setup},
    format::Error,
    reader::Reader,
    skip::Skip,
};

/// Far longer than a mobile waits for its answer.
const PATIENCE: Duration = Duration::from_secs(60);
const MAX_QUEUED: usize = 65536;

/// A set-up, and the network's first answer in its transaction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exchange {
    /// Where the set-up is.
    pub place: Place,
    /// Its caller is the IMSI if the dialogue gave that before the answer, and its doubts
    /// include those at the answer.
    pub setup: Setup,
    /// The answer and where it is, if the capture has one.
    pub reply: Option<(Place, Reply)>,
}

/// The exchanges of a capture, in the order of their set-ups. An error comes last.
pub struct Exchanges<'a> {
    reader: Reader<'a>,
    /// With each its dialogue.
    queue: VecDeque<(u64, Exchange)>,
    /// How many have left the queue.
    yielded: u64,
    /// For each dialogue, the numbers of its exchanges that are still open: one a transaction.
    waiting: HashMap<u64, Vec<u64>>,
    now: Place,
    ended: bool,
    failure: Option<Error>,
}

impl<'a> Exchanges<'a> {
    /// Takes its events from `reader`.
    pub fn new(reader: Reader<'a>) -> Self {
        Self {
            reader,
            queue: VecDeque::new(),
            yielded: 0,
            waiting: HashMap::new(),
            now: Place::default(),
            ended: false,
            failure: None,
        }
    }

    /// For its counts.
    pub fn reader(&self) -> &Reader<'a> {
        &self.reader
    }

    fn take_in(&mut self, event: Event) {
        let Event {
            place,
            dialogue,
            kind,
        } = event;
        self.now = place;
        let mut open = self.waiting.remove(&dialogue).unwrap_or_default();
        match kind {
            Kind::Setup(setup) => {
                self.settle(&mut open, setup.transaction);
                open.push(self.yielded + self.queue.len() as u64);
                self.queue.push_back((
                    dialogue,
                    Exchange {
                        place,
                        setup,
                        reply: None,
                    },
                ));
            }
            Kind::Reply {
                transaction,
                reply,
                doubts,
            } => match self.settle(&mut open, transaction) {
                Some(exchange) => {
                    exchange.reply = Some((place, reply));
                    exchange.setup.doubts.caller |= doubts.caller;
                    exchange.setup.doubts.answer = doubts.answer;
                }
                None => self
                    .reader
                    .skipped_mut()
                    .add(Skip::Unpaired, 1, place.packet),
            },
            Kind::Identified(imsi) => {
                for &number in &open {
                    self.queued(number).setup.caller = Some(Identity::Imsi(imsi));
                }
            }
            Kind::End => open.clear(),
        }
        if !open.is_empty() {
            self.waiting.insert(dialogue, open);
        }
    }

    /// Takes the exchange of this transaction off the list of open ones.
    fn settle(&mut self, open: &mut Vec<u64>, transaction: u8) -> Option<&mut Exchange> {
        let mut numbers = open.iter();
        let index = numbers.position(|&it| self.queued(it).setup.transaction == transaction)?;
        Some(self.queued(open.remove(index)))
    }

    fn queued(&mut self, number: u64) -> &mut Exchange {
        &mut self.queue[(number - self.yielded) as usize].1
    }

    /// The oldest exchange, unless its answer may still come.
    fn ready(&mut self) -> Option<Exchange> {
        let (dialogue, Exchange { place, .. }) = *self.queue.front()?;
        // Each list is in order, so the oldest of all is first in its own.
        if let Some(open) = self.waiting.get_mut(&dialogue)
            && open.first() == Some(&self.yielded)
        {
            if !self.ended && self.now.since(place) <= PATIENCE {
                if self.queue.len() <= MAX_QUEUED {
                    return None;
                }
                self.reader
                    .skipped_mut()
                    .add(Skip::Evicted, 1, place.packet);
            }
            open.remove(0);
            if open.is_empty() {
                self.waiting.remove(&dialogue);
            }
        }
        self.yielded += 1;
        self.queue.pop_front().map(|(_, exchange)| exchange)
    }
}

impl Iterator for Exchanges<'_> {
    type Item = Result<Exchange, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(exchange) = self.ready() {
                return Some(Ok(exchange));
            } else if self.ended {
                return self.failure.take().map(Err);
            }
            match self.reader.next() {
                Some(Ok(event)) => self.take_in(event),
                Some(Err(error)) => self.failure = Some(error),
                None => self.ended = true,
            }
        }
    }
}
