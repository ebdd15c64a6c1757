//! A node on any store, with a clock that the test moves.

use std::{
    fmt::Debug,
    str::FromStr,
    thread,
    time::{Duration, Instant},
};

use erec::unstable::datafill::{Datafill, SourceFile, Sources};
use erec_node::{
    Command, Config, Counts, Delivery, Memory, MobileStatus, Network, Node, Outgoing, Records,
    Reply, Stored, Subject, Tick, Time, UpdateState,
};
use erec_node_store::{Location, Store, testing};
use tempfile::TempDir;

pub const ANN: &str = "31840000001";
pub const BOB: &str = "31840000002";
pub const BOSS: &str = "31849000001";
/// The leading driver of train 555.
pub const DRIVER: &str = "03120055501";
pub const SUPERVISED: &str = "follow_me.supervisors = ['31849*']";
pub const START: Time = Time(1_800_000_000_000);

/// Cell 1-1 has two sectors, 1-2 has one, and 1-3 has none.
const DATAFILL: &str = r#"
format = 1
network = { mcc = "204", mnc = "21", international_code = "031" }
cell = [{ id = "1-1", sectors = [7, 8] }, { id = "1-2", sectors = [7] }, { id = "1-3" }]
call = [{ area = "10010", group = 299, sector = 0, origins = ["1-1"], cells = ["1-1"] }]
"#;

pub fn id<T: FromStr<Err: Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

pub fn node(settings: &str) -> Node {
    let sources = |text| Sources::new(vec![SourceFile::new("test.toml", "test.toml", text)]);
    let network = Network::of(&Datafill::parse(sources(DATAFILL)).unwrap());
    Node::new(network.unwrap(), Config::parse(&sources(settings)).unwrap())
}

pub fn sqlite() -> (TempDir, Location) {
    let folder = tempfile::tempdir().unwrap();
    let location = Location::Sqlite(folder.path().join("node.db"));
    (folder, location)
}

/// Only turns a hang into a failure.
pub const PATIENCE: Duration = Duration::from_secs(120);

#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "it never came to hold");
        thread::sleep(Duration::from_millis(10));
    }
}

pub fn ussd(from: &str, text: &str) -> Command {
    let (from, text) = (id(from), text.into());
    Command::Ussd { from, text }
}

pub fn register(from: &str, number: &str) -> Command {
    ussd(from, &format!("**214*{number}***EREC0001,0001,,,,,,,#"))
}

pub fn position(subject: Subject, sectors: &str) -> Command {
    Command::Position {
        subject,
        sectors: id(&format!("{sectors:0<9}")),
        at: None,
    }
}

pub fn train() -> Subject {
    Subject::Number(id(DRIVER))
}

pub fn answer(reply: Reply) -> String {
    match reply {
        Reply::Ussd { answer, .. } => answer.to_string(),
        other => panic!("{other:?}"),
    }
}

pub enum Backend {
    Memory(Box<Memory>),
    Disk(Store),
}

pub struct Rig {
    backend: Backend,
    pub node: Node,
    pub now: Time,
    /// What the last [`wait`](Self::wait) sent.
    pub sent: Vec<Outgoing>,
}

impl Rig {
    pub fn in_memory() -> Self {
        Self::on(Backend::Memory(Box::default()))
    }

    pub fn at(location: &Location) -> Self {
        Self::on(Backend::Disk(Store::open(location).unwrap()))
    }

    fn on(backend: Backend) -> Self {
        Self {
            backend,
            node: node(""),
            now: START,
            sent: Vec::new(),
        }
    }

    pub fn configure(&mut self, settings: &str) {
        self.node = node(settings);
    }

    pub fn with<T>(&mut self, work: impl FnOnce(&Node, &mut dyn Records) -> Stored<T>) -> T {
        match &mut self.backend {
            Backend::Memory(memory) => work(&self.node, &mut **memory).unwrap(),
            Backend::Disk(store) => store.write(|records| work(&self.node, records)).unwrap(),
        }
    }

    pub fn run(&mut self, command: Command) -> Reply {
        self.run_all(&[command]).remove(0)
    }

    /// On a database, as one group.
    pub fn run_all(&mut self, commands: &[Command]) -> Vec<Reply> {
        let (node, now) = (&self.node, self.now);
        let replies: Vec<_> = match &mut self.backend {
            Backend::Memory(memory) => {
                let handle = |it| node.handle(&mut **memory, now, it).ok();
                commands.iter().map(handle).collect()
            }
            Backend::Disk(store) => testing::carry_out(store, node, &|| now, commands).unwrap(),
        };
        replies.into_iter().map(Option::unwrap).collect()
    }

    fn tick(&mut self) -> Tick {
        let (node, now) = (&self.node, self.now);
        let tick = match &mut self.backend {
            Backend::Memory(memory) => {
                (node.forget(&mut **memory, now)).and_then(|_| node.tick(&mut **memory, now, 100))
            }
            Backend::Disk(store) => testing::tick(store, node, now, 100),
        };
        tick.unwrap()
    }

    pub fn ussd(&mut self, from: &str, text: &str) -> String {
        answer(self.run(ussd(from, text)))
    }

    /// Each line is a request, ` -> ` and its answer.
    #[track_caller]
    pub fn dialogue(&mut self, from: &str, lines: &[&str]) {
        for line in lines {
            let (request, expected) = line.split_once(" -> ").unwrap();
            assert_eq!(self.ussd(from, request), expected, "{request}");
        }
    }

    /// Registers `number` with eREC.
    pub fn register(&mut self, from: &str, number: &str) {
        assert!(answer(self.run(register(from, number))).starts_with("01 EREC204,"));
    }

    /// The sectors that a pull from cell 1-`ci` gets, without the zeros.
    pub fn pull(&mut self, from: &str, ci: u16) -> String {
        let text = self.ussd(
            from,
            &format!("**214*03120000001***EREC0001,{ci:04X},,,,,,,#"),
        );
        assert_eq!(&text[16..17], ",", "{text}");
        text["01 EREC".len()..16].trim_end_matches('0').into()
    }

    /// Reports a position, and returns to how many mobiles it is pushed.
    pub fn place(&mut self, subject: Subject, sectors: &str) -> usize {
        match self.run(position(subject, sectors)) {
            Reply::Position { pushed, .. } => pushed.len(),
            other => panic!("{other:?}"),
        }
    }

    /// Lets time pass while nothing can be sent and no timer runs.
    pub fn skip(&mut self, seconds: u64) {
        self.now = self.now.plus(Duration::from_secs(seconds));
    }

    /// Goes from deadline to deadline, and returns what is sent and after how many seconds.
    /// A push is shown by its sectors.
    pub fn wait(&mut self, seconds: u64) -> Vec<String> {
        let (start, end) = (self.now, self.now.plus(Duration::from_secs(seconds)));
        let mut log = Vec::new();
        self.sent.clear();
        while let Some(next) = self.with(|_, records| records.deadlines()).next()
            && next <= end
        {
            let now = self.now.max(next);
            self.now = now;
            for message in self.tick().outgoing {
                let text = message.notification.to_string();
                let text = (text.strip_prefix("##214*EREC")).map_or(&*text, |rest| &rest[..9]);
                log.push(format!("{} {text}", now.since(start).as_secs()));
                self.sent.push(message);
            }
        }
        self.now = end;
        log
    }

    /// Reports on the last message that was sent.
    pub fn deliver(&mut self, outcome: Delivery) {
        let id = self.sent.last().unwrap().id;
        self.run(Command::Delivery { id, outcome });
    }

    pub fn status(&mut self, msisdn: &str) -> MobileStatus {
        match self.run(Command::ShowMobile(id(msisdn))) {
            Reply::Mobile(status) => *status,
            other => panic!("{other:?}"),
        }
    }

    pub fn update_state(&mut self, msisdn: &str) -> UpdateState {
        let mobile = self.status(msisdn).registration.unwrap();
        mobile.told.unwrap().state
    }

    pub fn counts(&mut self) -> Counts {
        self.with(|_, records| records.counts())
    }
}
