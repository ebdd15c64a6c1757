//! Follows SCCP connections (ITU-T Q.714 §3), so that each message finds its dialogue.
//!
//! A message names only its receiver's reference, which is unique at that node
//! and no further. It is looked up on the path that it came by, and failing that
//! on any path between the two nodes: that covers multi-homing and load sharing.

use std::{collections::HashMap, time::Duration};

use crate::{
    bssap,
    dialogue::Dialogue,
    event::{Place, Sink},
    loss::{Link, Loss, Losses, Watch},
    recent::{Recent, digest},
    sccp::{self, Message, Reference},
    skip::Skip,
};

const BSSAP_SUBSYSTEM: u8 = 254;
/// Two references, each on any path and on up to two named ones.
const MAX_KEYS: usize = 6;
/// BSSAP's longest message.
const MAX_SEGMENTED: usize = 258;
/// How soon a transfer point passes a message on.
const HOP_TIME: Duration = Duration::from_secs(2);

/// Where a message went.
#[derive(Clone, Copy)]
pub enum Route {
    /// `from` and `to` stand for the nodes.
    Known { link: Link, from: u64, to: u64 },
    /// A capture of bare SCCP does not say.
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    path: Option<u64>,
    owner: u64,
    peer: u64,
    reference: Reference,
}

#[derive(Default)]
pub struct Circuits {
    open: Recent<u64, Circuit, 65536>,
    /// Holds only the keys of open circuits.
    index: HashMap<Key, u64>,
    pub losses: Losses,
}

struct Circuit {
    dialogue: Dialogue,
    keys: Vec<Key>,
    /// The digest and place of its request.
    request: Option<(u64, Place)>,
    /// Why all its messages are passed over, if they are.
    ignored: Option<Skip>,
    /// The start of a segmented message, in each direction.
    segments: [Vec<u8>; 2],
    /// For each direction. Without its request, any earlier loss may have been its own.
    watches: [Watch; 2],
}

impl Circuits {
    pub fn message(&mut self, bytes: &[u8], route: Route, sink: &mut Sink) -> Result<(), Skip> {
        let message = sccp::decode(bytes).ok_or(Skip::Malformed)?;
        let (link, sender, receiver) = route.resolve(&message);
        let side = usize::from(sender < receiver);
        let key = |owner, peer, reference| Key {
            path: Some(link.path),
            owner,
            peer,
            reference,
        };
        let theirs = |reference| key(receiver, sender, reference);
        let own = |reference| key(sender, receiver, reference);
        match message {
            Message::Request {
                from,
                subsystem,
                data,
            } => {
                let mut circuit = self.request(own(from), digest(bytes), sink);
                if subsystem.is_some_and(|number| number != BSSAP_SUBSYSTEM) {
                    circuit.ignored = Some(Skip::NotBssap);
                }
                self.bind(&mut circuit, own(from));
                circuit.hear(side, link, false, &self.losses);
                let result = circuit.deliver(data, sink);
                self.keep(circuit, sink);
                result
            }
            Message::Confirm {
                is_first,
                to,
                from,
                data,
            } => {
                let mut circuit = self.take(theirs(to)).unwrap_or_else(|| Circuit::new(sink));
                // Known by other references, it is an old connection whose release was missed.
                if circuit
                    .keys
                    .iter()
                    .any(|it| it.owner == sender && ![to, from].contains(&it.reference))
                {
                    self.close(circuit, sink);
                    circuit = Circuit::new(sink);
                }
                self.bind(&mut circuit, theirs(to));
                self.bind(&mut circuit, own(from));
                circuit.hear(side, link, is_first, &self.losses);
                let result = circuit.deliver(data, sink);
                self.keep(circuit, sink);
                result
            }
            Message::Data { to, more, data } => {
                let mut circuit = self.take(theirs(to)).unwrap_or_else(|| Circuit::new(sink));
                if circuit.keys.is_empty() {
                    self.bind(&mut circuit, theirs(to));
                }
                circuit.hear(side, link, false, &self.losses);
                let result = circuit.segment(side, more, data, sink);
                self.keep(circuit, sink);
                result
            }
            Message::Release { to, from, data } => {
                let mut circuit = self.take(theirs(to)).unwrap_or_else(|| Circuit::new(sink));
                // A refusal, like a confirmation, is its sender's first word.
                circuit.hear(side, link, from.is_none(), &self.losses);
                let result = circuit.deliver(data, sink);
                self.close(circuit, sink);
                // Without its confirmation, each direction was a circuit of its own.
                let other = from.and_then(|from| self.index.get(&own(from)));
                if let Some(other) = other.and_then(|id| self.open.take(id)) {
                    self.close(other, sink);
                }
                result
            }
            Message::Released { to, from } => {
                // Both must fit: by now either reference may be in use again.
                let id = self.index.get(&theirs(to)).copied();
                let id = id.filter(|id| self.index.get(&own(from)) == Some(id));
                if let Some(circuit) = id.and_then(|id| self.open.take(&id)) {
                    self.close(circuit, sink);
                }
                Ok(())
            }
            Message::Connectionless => Err(Skip::Connectionless),
            Message::Other => Err(Skip::Transport),
        }
    }

    pub fn finish(&mut self, sink: &mut Sink) {
        while let Some(circuit) = self.open.take_oldest() {
            self.close(circuit, sink);
        }
    }

    /// A new circuit, in place of any that had this reference on this path.
    fn request(&mut self, key: Key, content: u64, sink: &mut Sink) -> Circuit {
        if let Some(old) = self.index.get(&key).and_then(|id| self.open.take(id)) {
            self.close(old, sink);
        }
        // A capture at a transfer point has each message on two paths.
        let twin = self
            .index
            .get(&key.anywhere())
            .and_then(|id| self.open.get(id)?.request);
        let is_copy = twin.is_some_and(|(it, at)| it == content && sink.place.since(at) < HOP_TIME);
        Circuit {
            request: Some((content, sink.place)),
            ignored: is_copy.then_some(Skip::Duplicate),
            watches: [self.losses.watch(); 2],
            ..Circuit::new(sink)
        }
    }

    fn take(&mut self, key: Key) -> Option<Circuit> {
        let id = self
            .index
            .get(&key)
            .or_else(|| self.index.get(&key.anywhere()))?;
        self.open.take(id)
    }

    fn bind(&mut self, circuit: &mut Circuit, key: Key) {
        let is_copy = circuit.ignored == Some(Skip::Duplicate);
        for key in [Some(key), (!is_copy).then(|| key.anywhere())]
            .into_iter()
            .flatten()
        {
            if !circuit.keys.contains(&key) && circuit.keys.len() < MAX_KEYS {
                circuit.keys.push(key);
                self.index.insert(key, circuit.dialogue.id);
            }
        }
    }

    fn keep(&mut self, circuit: Circuit, sink: &mut Sink) {
        if let Some(oldest) = self.open.put(circuit.dialogue.id, circuit) {
            sink.skip(Skip::Evicted);
            self.close(oldest, sink);
        }
    }

    fn close(&mut self, circuit: Circuit, sink: &mut Sink) {
        for key in &circuit.keys {
            if self.index.get(key) == Some(&circuit.dialogue.id) {
                self.index.remove(key);
            }
        }
        if circuit.segments.iter().any(|start| !start.is_empty()) {
            sink.skip(Skip::Incomplete);
        }
        circuit.dialogue.end(sink);
    }
}

impl Circuit {
    fn new(sink: &mut Sink) -> Self {
        Self {
            dialogue: Dialogue::new(sink),
            keys: Vec::new(),
            request: None,
            ignored: None,
            segments: Default::default(),
            watches: Default::default(),
        }
    }

    /// `side` speaks on `link`. Tells the dialogue what either side may have lost until now.
    fn hear(&mut self, side: usize, link: Link, is_first: bool, losses: &Losses) {
        let gaps = &mut self.dialogue.gaps;
        gaps.speaker = side;
        if let Some(loss) = losses.news(&mut self.watches[1 - side], None) {
            gaps.add(1 - side, loss);
        }
        match losses.news(&mut self.watches[side], Some(link)) {
            // What only this side lost before its first word belonged to other connections.
            Some(Loss::OneWay) if is_first && gaps.is_empty() => {}
            Some(loss) => gaps.add(side, loss),
            None => {}
        }
    }

    fn deliver(&mut self, data: Option<&[u8]>, sink: &mut Sink) -> Result<(), Skip> {
        self.ignored.map_or(Ok(()), Err)?;
        let Some(data) = data else {
            return Ok(());
        };
        // Without its request, nothing says that the connection is one of BSSAP.
        if self.request.is_none() && !bssap::is_exact(data) {
            return Err(Skip::NotBssap);
        }
        // Counted here, since a fault in it concerns no other connection of the link.
        let result = bssap::message(data, &mut self.dialogue, sink);
        sink.note(self.dialogue.note(result));
        Ok(())
    }

    /// Q.714 §3.5.3.
    fn segment(
        &mut self,
        side: usize,
        more: bool,
        data: &[u8],
        sink: &mut Sink,
    ) -> Result<(), Skip> {
        self.ignored.map_or(Ok(()), Err)?;
        let mut message = std::mem::take(&mut self.segments[side]);
        message.extend_from_slice(data);
        if !more {
            return self.deliver(Some(&message), sink);
        }
        if message.len() > MAX_SEGMENTED {
            return Err(Skip::NotBssap);
        }
        self.segments[side] = message;
        Ok(())
    }
}

impl Key {
    fn anywhere(self) -> Self {
        Self { path: None, ..self }
    }
}

impl Route {
    /// The link, the sender and the receiver.
    fn resolve(self, message: &Message<'_>) -> (Link, u64, u64) {
        const BSC: u64 = u64::MAX;
        const MSC: u64 = u64::MAX - 1;
        match (self, message) {
            (Self::Known { link, from, to }, _) => (link, from, to),
            // A mobile's connection is opened by the BSC and released by the MSC.
            (_, Message::Confirm { .. } | Message::Release { .. }) => (Link::default(), MSC, BSC),
            (_, Message::Data { data, .. }) if bssap::comes_from_msc(data) => {
                (Link::default(), MSC, BSC)
            }
            _ => (Link::default(), BSC, MSC),
        }
    }
}
