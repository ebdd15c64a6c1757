//! One network's node, with its records in memory.
//!
//! The position of a steady train is *held*: kept out of the records, so that it sets no
//! deadline, and put back as of its last repeat whenever the node deals with that train.

use erec_node::{
    Command, Config, ErecConfig, Memory, Network, Node, Position, Records, Reply, Subject, Tick,
    Time, UpdateState,
    codec::{Msisdn, Operation, Request, Settings},
};
use rustc_hash::FxHashMap;

const IN_MEMORY: &str = "records in memory never fail";

pub struct Centre {
    node: Node,
    has_erec: bool,
    records: Memory,
    /// Each with the time between its repeats.
    held: FxHashMap<Msisdn, (Position, u64)>,
}

impl Centre {
    pub fn new(network: &Network, erec: Option<&ErecConfig>) -> Self {
        let config = Config {
            erec: erec.cloned().unwrap_or_default(),
            ..Config::default()
        };
        Self {
            node: Node::new(network.clone(), config),
            has_erec: erec.is_some(),
            records: Memory::default(),
            held: FxHashMap::default(),
        }
    }

    pub fn settings(&self) -> Option<Settings> {
        self.has_erec.then(|| self.node.settings())
    }

    /// Puts a mobile in a class that may register nothing (EIRENE SRS §11.3.5).
    pub fn bar(&mut self, mobile: Msisdn) {
        let classes = &mut self.node.config.follow_me.classes;
        classes
            .insert(&mobile.to_string(), Vec::new())
            .expect("an MSISDN");
    }

    /// Carries out a command that concerns `mobile`.
    pub fn ask(&mut self, now: u64, mobile: Msisdn, mut command: Command) -> Reply {
        if let (false, Command::Ussd { text, .. }) = (self.has_erec, &mut command) {
            *text = without_erec(text).unwrap_or(text.clone());
        }
        let every = self.let_go(now, mobile);
        let reply = self.node.handle(&mut self.records, Time(now), &command);
        if let Some(every) = every {
            self.hold(mobile, every);
        }
        reply.expect(IN_MEMORY)
    }

    pub fn tick(&mut self, now: u64) -> Tick {
        (self.node.forget(&mut self.records, Time(now))).expect(IN_MEMORY);
        let due = self
            .records
            .due_notices(Time(now), usize::MAX)
            .expect(IN_MEMORY);
        let held = Vec::from_iter(
            due.iter()
                .filter_map(|it| Some((it.to, self.let_go(now, it.to)?))),
        );
        let tick = self.node.tick(&mut self.records, Time(now), usize::MAX);
        held.into_iter()
            .for_each(|(mobile, every)| self.hold(mobile, every));
        tick.expect(IN_MEMORY)
    }

    pub fn deadline(&mut self) -> Option<u64> {
        let deadlines = self.records.deadlines().expect(IN_MEMORY);
        deadlines.next().map(|time| time.0)
    }

    /// From now on, a mobile's position counts as repeated `every` so many milliseconds.
    pub fn hold(&mut self, mobile: Msisdn, every: u64) {
        let subject = Subject::Mobile(mobile);
        if let Some(position) = self.records.position(subject).expect(IN_MEMORY) {
            self.records.remove_position(subject).expect(IN_MEMORY);
            self.held.insert(mobile, (position, every));
        }
    }

    /// Ends that, and gives `every` if the position was held.
    pub fn let_go(&mut self, now: u64, mobile: Msisdn) -> Option<u64> {
        let (mut position, every) = self.held.remove(&mobile)?;
        let repeats = now.saturating_sub(position.at.0 + 1) / every;
        position.at.0 += repeats * every;
        position.expires.0 += repeats * every;
        self.records.put_position(&position).expect(IN_MEMORY);
        Some(every)
    }

    pub fn holds(&self, mobile: Msisdn) -> bool {
        self.held.contains_key(&mobile)
    }

    /// Drops a held position, and leaves the mobile its sectors.
    pub fn forget(&mut self, mobile: Msisdn) {
        self.held.remove(&mobile);
    }

    /// From when a repeat of a held position would make the node push it.
    pub fn wants_repeat(&mut self, mobile: Msisdn) -> Option<u64> {
        self.held.get(&mobile)?;
        let told = self.records.mobile(mobile).expect(IN_MEMORY)?.told;
        let Some(told) = told.filter(|it| it.state != UpdateState::Failed) else {
            return Some(0);
        };
        // The node renews sectors when half of Tsi has run.
        let tsi = self
            .node
            .config
            .erec
            .tsi
            .seconds()
            .filter(|_| !told.sectors.is_empty())?;
        Some(told.at.0 + u64::from(tsi) * 500)
    }
}

/// O-3151 §6.1 b: in a network without eREC, Follow Me ignores that part of a request.
fn without_erec(text: &str) -> Option<String> {
    let (mut request, _) = Request::parse_tolerantly(text).ok()?;
    match &mut request.operation {
        Operation::Register { erec, .. } => *erec = None,
        Operation::Erase { erec, .. } => *erec = false,
        _ => {}
    }
    Some(request.to_string())
}
