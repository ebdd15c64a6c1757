//! Puts SCTP's DATA chunks in the order of their TSNs (RFC 9260 §3.3.1, §6.2), each once.
//!
//! All flows share one queue, in the order of the capture. A chunk behind a hole holds
//! up everything that was captured after it, so no answer overtakes its question. A
//! chunk that fills the hole goes first. A hole that stays open is a loss.

use std::{
    collections::{BTreeMap, VecDeque},
    time::Duration,
};

use crate::{
    event::{Place, Sink},
    loss::{Link, Loss},
    recent::{Recent, digest},
    skip::Skip,
};

/// Time for three retransmissions from RTO.Initial (§6.3.3, §16).
const PATIENCE: Duration = Duration::from_secs(10);
const MAX_QUEUED: usize = 65536;
const MAX_QUEUED_BYTES: usize = 16 << 20;
const MAX_FLOWS: usize = 16384;
/// An acknowledgement this far ahead is one of another association.
const FAR: i64 = 1 << 20;

/// One direction of an association, as one packet shows it.
#[derive(Clone, Copy)]
pub struct Heading {
    pub flow: u64,
    /// The flow that was last seen going the other way between the same addresses.
    pub reverse: Option<u64>,
    pub path: u64,
}

pub struct Chunk {
    pub place: Place,
    pub link: Link,
    pub tsn: u32,
    pub flags: u8,
    /// From the TSN on.
    pub value: Vec<u8>,
}

pub enum Next {
    Chunk(Chunk),
    Hole(Link, Loss),
}

/// Positions are TSNs that do not wrap.
struct Flow {
    link: Link,
    /// The lowest position seen, the one to deliver, and the one after the highest known.
    start: i64,
    next: i64,
    end: i64,
    has_holes: bool,
}

/// A packet's word that its flow has sent everything before `end`.
#[derive(Clone, Copy)]
struct Ticket {
    heading: Heading,
    end: i64,
    place: Place,
}

#[derive(Default)]
pub struct Order {
    flows: Recent<u64, Flow, MAX_FLOWS>,
    started: u64,
    queue: VecDeque<Ticket>,
    /// By link and position.
    held: BTreeMap<(u64, i64), Chunk>,
    held_bytes: usize,
    /// Likewise, the digests of the latest chunks.
    seen: Recent<(u64, i64), u64, { 2 * MAX_QUEUED }>,
}

impl Order {
    pub fn knows(&self, flow: u64) -> bool {
        self.flows.get(&flow).is_some()
    }

    /// Whether this chunk ends a flow, so that the queue must be emptied before it is added.
    pub fn displaces(&self, flow: u64, tsn: u32, value: &[u8]) -> bool {
        match self.flows.get(&flow) {
            Some(flow) => self.restarts(flow, tsn, value),
            None => self.flows.is_full(),
        }
    }

    /// A restart takes a new tag (§5.2.4), and so is a new flow. In made-up packets it may not.
    fn restarts(&self, flow: &Flow, tsn: u32, value: &[u8]) -> bool {
        let seen = self.seen.get(&(flow.link.id, flow.position(tsn)));
        seen.is_some_and(|&seen| seen != digest(value))
    }

    pub fn add(
        &mut self,
        heading: Heading,
        (tsn, flags, value): (u32, u8, &[u8]),
        sink: &mut Sink,
    ) -> Result<(), Skip> {
        let flow = self.flows.take(&heading.flow);
        let flow = flow.filter(|flow| !self.restarts(flow, tsn, value));
        let mut flow = flow.unwrap_or_else(|| self.start(heading, tsn));
        let (id, at) = (flow.link.id, flow.position(tsn));
        let result = if self.seen.get(&(id, at)).is_some() {
            Err(Skip::Duplicate)
        } else if (flow.start..flow.next).contains(&at) {
            Err(match flow.has_holes {
                true => Skip::SctpLate,
                false => Skip::Duplicate,
            })
        } else {
            // The capture may have begun with a later chunk.
            if at < flow.start {
                (flow.start, flow.next) = (at, at);
            }
            let (place, end) = (sink.place, at + 1);
            flow.end = flow.end.max(end);
            let chunk = Chunk {
                place,
                link: Link {
                    id,
                    path: heading.path,
                },
                tsn,
                flags,
                value: value.to_vec(),
            };
            _ = self.seen.put((id, at), digest(value));
            self.held.insert((id, at), chunk);
            self.held_bytes += value.len();
            self.queue.push_back(Ticket {
                heading,
                end,
                place,
            });
            Ok(())
        };
        if self.flows.put(heading.flow, flow).is_some() {
            sink.skip(Skip::Evicted);
        }
        result
    }

    /// The receiver has all up to `tsn`. That shows a hole which no later chunk does.
    pub fn acknowledge(&mut self, heading: Heading, tsn: u32, place: Place) {
        let Some(flow) = self.flows.get_mut(&heading.flow) else {
            return;
        };
        let end = flow.position(tsn) + 1;
        if (1..FAR).contains(&(end - flow.end)) {
            flow.end = end;
            self.queue.push_back(Ticket {
                heading,
                end,
                place,
            });
        }
    }

    /// What comes next, unless a hole may still be filled. With `hurry`, none may.
    pub fn next(&mut self, hurry: bool, sink: &mut Sink) -> Option<Next> {
        let is_full = self.queue.len() > MAX_QUEUED || self.held_bytes > MAX_QUEUED_BYTES;
        loop {
            let ticket = *self.queue.front()?;
            let flow = self.flows.get_mut(&ticket.heading.flow);
            let Some(flow) = flow.filter(|flow| flow.next < ticket.end) else {
                self.queue.pop_front();
                continue;
            };
            let (link, id, at) = (flow.link, flow.link.id, flow.next);
            if let Some(chunk) = self.held.remove(&(id, at)) {
                flow.next += 1;
                self.held_bytes -= chunk.value.len();
                return Some(Next::Chunk(chunk));
            }
            // It was delivered before an earlier one turned up.
            if self.seen.get(&(id, at)).is_some() {
                flow.next += 1;
                continue;
            }
            if !hurry && !is_full && sink.place.since(ticket.place) <= PATIENCE {
                return None;
            }
            let behind = self.held.range((id, at)..(id, ticket.end)).next();
            flow.next = behind.map_or(ticket.end, |(&(_, at), _)| at);
            flow.has_holes = true;
            sink.skipped.add(Skip::SctpGap, 1, ticket.place.packet);
            return Some(Next::Hole(link, self.extent(ticket.heading)));
        }
    }

    /// The other direction was whole if its next chunk, captured after the hole, is in order.
    fn extent(&self, heading: Heading) -> Loss {
        let reverse = heading.reverse.and_then(|flow| self.flows.get(&flow));
        match reverse.is_some_and(|it| self.held.contains_key(&(it.link.id, it.next))) {
            true => Loss::OneWay,
            false => Loss::PerhapsBothWays,
        }
    }

    fn start(&mut self, heading: Heading, tsn: u32) -> Flow {
        self.started += 1;
        let (id, path, at) = (self.started, heading.path, tsn.into());
        Flow {
            link: Link { id, path },
            start: at,
            next: at,
            end: at,
            has_holes: false,
        }
    }
}

impl Flow {
    /// Serial number arithmetic (§1.6).
    fn position(&self, tsn: u32) -> i64 {
        self.next + i64::from(tsn.wrapping_sub(self.next as u32) as i32)
    }
}
