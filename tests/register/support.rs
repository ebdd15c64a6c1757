//! A small network, and short ways to ask it things.

use std::{
    fs,
    path::{Path, PathBuf},
    thread,
    time::{Duration, Instant},
};

use erec::{
    Area, CallId, CellId, Decision, Gcr, GroupId, Identity, Imsi, LoadError, Options, Outcome,
    Reader, Reason, Request, Service, Subscriber, Tmsi,
};
use proptest::test_runner::{Config, RngSeed};
use tempfile::TempDir;

/// Three dispatchers and four cells, of which 1-4 is a yard.
pub const NETWORK: &str = r#"
dispatcher = [
    { name = "D1", number = "71001001" },
    { name = "D2", number = "71002001" },
    { name = "D3", number = "71003001" },
]
cell = [{ id = "1-1" }, { id = "1-2" }, { id = "1-3" }, { id = "1-4", tags = ["yard"] }]

[network]
mcc = "204"
mnc = "21"
international_code = "031"
public_prefix = "3184"
"#;

/// IMMEDIATE SETUP 2 from TMSI c0ffee01, who dials 7299 with the functional number 123456789012.
pub const SETUP_7299: &str = "003b0003535f81c0ffee010003907a1cbe991a14";

/// A call that D1 takes part in, heard in the cells that start it.
pub fn entry(area: &str, group: u32, cells: &[&str], more: &str) -> String {
    format!(
        "[[call]]\narea = {area:?}\ngroup = {group}\norigins = {cells:?}\ncells = {cells:?}\n\
         dispatchers = [\"D1\"]\n{more}\n"
    )
}

/// [`NETWORK`] with 10020299 and 10027299 in cell 1-2, 10040599 in 1-4, and both a group call
/// and a broadcast 20000200 in the two. The group call comes last.
pub fn standard() -> String {
    [
        NETWORK,
        &entry("10020", 299, &["1-2"], "sector = 0"),
        &entry("10027", 299, &["1-2"], "sector = 7"),
        &entry("10040", 599, &["1-4"], ""),
        &entry("20000", 200, &["1-2", "1-4"], "service = \"vbs\""),
        &entry("20000", 200, &["1-2", "1-4"], "priority = 2"),
    ]
    .concat()
}

/// A datafill in a temporary folder.
pub struct Disk(TempDir);

impl Disk {
    pub fn new(text: &str) -> Self {
        let disk = Self(TempDir::new().unwrap());
        fs::create_dir(disk.folder()).unwrap();
        disk.write(text);
        disk
    }

    /// A path beside the datafill's folder.
    pub fn beside(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn folder(&self) -> PathBuf {
        self.beside("datafill")
    }

    pub fn file(&self) -> PathBuf {
        self.folder().join("a.toml")
    }

    /// Replaces the file by rename, so that no watcher sees half of it.
    pub fn write(&self, text: &str) {
        fs::write(self.beside("next"), text).unwrap();
        fs::rename(self.beside("next"), self.file()).unwrap();
    }

    pub fn open(&self) -> Gcr {
        self.open_with(&Options::new())
    }

    pub fn open_with(&self, options: &Options) -> Gcr {
        let opened = options.open(self.folder());
        opened.unwrap_or_else(|error| panic!("{error}"))
    }
}

pub fn open(text: &str) -> Gcr {
    Disk::new(text).open()
}

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn hex(text: &str) -> Vec<u8> {
    let text = text.replace(' ', "");
    let octet = |at| u8::from_str_radix(&text[at..at + 2], 16).unwrap();
    (0..text.len()).step_by(2).map(octet).collect()
}

pub fn cell(text: &str) -> CellId {
    text.parse().unwrap()
}

pub fn groups(ids: impl IntoIterator<Item = u32>) -> Vec<GroupId> {
    let ids = ids.into_iter();
    ids.map(|id| GroupId::new(id).unwrap()).collect()
}

/// The IMSI of home subscriber `number`.
pub fn imsi(number: u32) -> Imsi {
    format!("20421{number:010}").parse().unwrap()
}

/// Home subscriber `number`, whose TMSI is that number too.
pub fn subscriber(number: u32, ids: &[u32]) -> Subscriber {
    let mut subscriber = Subscriber::new(imsi(number));
    subscriber.tmsi = Some(Tmsi(number));
    subscriber.groups = groups(ids.iter().copied());
    subscriber
}

/// A group call that the VLR is to check.
pub fn dial_as(tmsi: u32, from: &str, value: u32) -> Request<'static> {
    Request::dialled(cell(from), Service::Vgcs, value).caller(Identity::Tmsi(Tmsi(tmsi)))
}

/// A group call from TMSI 1, unchecked.
pub fn dial(from: &str, value: u32) -> Request<'static> {
    dial_as(1, from, value).skip_vlr()
}

/// The reference of an accepted request, `joined`, or the reason for a refusal.
pub fn said(decision: Decision<'_>) -> String {
    match decision.outcome() {
        Outcome::Accepted => decision.reference().unwrap().to_string(),
        Outcome::Refused(reason) => Reason::name(reason).into(),
        _ => "joined".into(),
    }
}

pub fn ask(gcr: &Gcr, request: Request<'_>) -> String {
    said(gcr.reader().resolve(&request, 0))
}

pub fn reply(decision: Decision<'_>) -> String {
    decision.reply().unwrap().to_string()
}

pub fn cells(area: &Area) -> String {
    let cells: Vec<_> = area.cells().iter().map(CellId::to_string).collect();
    cells.join(" ")
}

pub fn dispatchers(area: &Area) -> String {
    let names: Vec<_> = area.dispatchers().iter().map(|one| one.name()).collect();
    names.join(" ")
}

pub fn count(gcr: &Gcr, name: &str) -> u64 {
    gcr.counters().get(name).unwrap()
}

pub fn codes(error: &LoadError) -> Vec<&'static str> {
    error.findings().iter().map(|one| one.code).collect()
}

/// The same `cases` on every run, unless `PROPTEST_RNG_SEED` asks for others.
pub fn cases(cases: u32) -> Config {
    let mut config = Config::with_cases(cases);
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(3151);
    }
    config.failure_persistence = None;
    config
}

/// Polls until `done`. The limit only turns a hang into a failure.
#[track_caller]
pub fn eventually(mut done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !done() {
        assert!(start.elapsed().as_secs() < 60, "it never happened");
        thread::sleep(Duration::from_millis(1));
    }
}

/// Runs `check` over and over on two threads, each with its own `start`, for as long as
/// `disturb` runs.
pub fn meanwhile<S>(
    start: impl Fn() -> S + Sync,
    check: impl Fn(&mut S) + Sync,
    disturb: impl FnOnce() + Send,
) {
    let ready = std::sync::Barrier::new(3);
    thread::scope(|scope| {
        let disturber = std::sync::Arc::new(scope.spawn(|| {
            ready.wait();
            disturb();
        }));
        for disturber in [disturber.clone(), disturber] {
            let (start, check, ready) = (&start, &check, &ready);
            scope.spawn(move || {
                let mut state = start();
                ready.wait();
                while !disturber.is_finished() {
                    check(&mut state);
                }
                check(&mut state);
            });
        }
    });
}

/// Sets up a call that must be accepted.
#[track_caller]
pub fn start(reader: &mut Reader, request: Request<'_>, now_ms: u64) -> CallId {
    let decision = reader.setup(&request, now_ms);
    assert_eq!(decision.outcome(), Outcome::Accepted);
    decision.call().unwrap()
}

/// The references of the calls that are running.
pub fn running(gcr: &Gcr, now_ms: u64) -> String {
    let calls = gcr.calls(now_ms);
    let references = calls.iter().map(|call| call.area().reference().to_string());
    references.collect::<Vec<_>>().join(" ")
}

/// The standard datafill up to its 599 entry: valid TOML, and a valid datafill.
pub fn cut() -> String {
    let text = standard();
    text[..text.find("[[call]]\narea = \"10040\"").unwrap()].into()
}
