//! A register under soak, what is done to it, and what must hold of it meanwhile.

use std::{
    collections::HashSet,
    fs,
    ops::RangeInclusive,
    sync::{
        Mutex,
        atomic::{AtomicU64, Ordering::SeqCst},
    },
    thread,
};

use erec::{Area, CallReference, Gcr, Identity, ReloadError, Service, Tmsi};

use crate::{
    model::{Model, STANDINGS, enrol},
    support::*,
};

/// The subscriber whose standing goes round [`STANDINGS`].
pub const RESTLESS: u32 = 100;
/// The subscriber who is always subscribed, while the record is rewritten.
pub const STEADY: u32 = 101;
const GROUPS: [u32; 5] = [200, 299, 599, 3200, 7299];
/// How many others come and go, so that the VLR's indexes grow and are rebuilt.
const CROWD: u64 = 3000;
const STAMPS: u64 = 30_000;

/// Counts changes that take time, so that a thread can tell which states it may have seen.
#[derive(Default)]
pub struct Progress {
    begun: AtomicU64,
    done: AtomicU64,
}

impl Progress {
    fn advance(&self, change: impl FnOnce(u64)) {
        let next = self.begun.fetch_add(1, SeqCst) + 1;
        change(next);
        self.done.store(next, SeqCst);
    }

    /// What `look` gives, and the states that held at some time while it ran.
    pub fn during<T>(&self, look: impl FnOnce() -> T) -> (T, RangeInclusive<u64>) {
        let first = self.done.load(SeqCst);
        let seen = look();
        (seen, first..=self.begun.load(SeqCst))
    }
}

pub struct Subject {
    number: u64,
    models: Vec<Model>,
    disk: Disk,
    pub gcr: Gcr,
    /// Who never changes: identity, nationality and standing.
    pub enrolled: Vec<(Identity, &'static str, &'static str)>,
    pub generations: Progress,
    pub standings: Progress,
    /// The newest generation that any thread has seen.
    seen: AtomicU64,
    /// The references that callers hold, by their own account.
    pub held: Mutex<HashSet<(Service, CallReference)>>,
    pub decisions: AtomicU64,
    pub claims: AtomicU64,
}

/// Marks an area, in its no-activity timer, with its register and generation.
fn stamp(register: u64, generation: u64) -> u32 {
    (2 + generation % STAMPS * 2 + register) as u32
}

fn text(register: u64, models: &[Model], generation: u64) -> String {
    let stamp = stamp(register, generation);
    let text = models[generation as usize % models.len()].toml();
    text.replace("[[call]]", &format!("[[call]]\nno_activity_s = {stamp}"))
}

fn member(number: u32, ids: &[u32]) -> erec::Subscriber {
    let mut member = subscriber(number, ids);
    member.broadcasts = member.groups.clone();
    member
}

impl Subject {
    pub fn new(number: u64, models: Vec<Model>) -> Self {
        let disk = Disk::new(&text(number, &models, 1));
        let gcr = disk.open();
        for number in [RESTLESS, STEADY] {
            gcr.vlr().insert(member(number, &GROUPS)).unwrap();
        }
        let generations = Progress::default();
        generations.advance(|_| {});
        Self {
            number,
            models,
            disk,
            enrolled: enrol(&gcr),
            gcr,
            generations,
            standings: Progress::default(),
            seen: 1.into(),
            held: Mutex::default(),
            decisions: 0.into(),
            claims: 0.into(),
        }
    }

    pub fn model(&self, generation: u64) -> &Model {
        &self.models[generation as usize % self.models.len()]
    }

    /// After so many generations the models repeat.
    pub fn models(&self) -> u64 {
        self.models.len() as u64
    }

    pub fn newest(&self) -> u64 {
        self.generations.done.load(SeqCst)
    }

    pub fn is_stamped(&self, area: &Area, generation: u64) -> bool {
        area.no_activity_s() == Some(stamp(self.number, generation))
    }

    /// Runs `look`, whose generation must be in service, and no older than any thread has seen.
    pub fn observe<T>(&self, look: impl FnOnce() -> (u64, T)) -> T {
        let seen = self.seen.load(SeqCst);
        let ((generation, result), possible) = self.generations.during(look);
        assert!(generation >= seen, "back from {seen} to {generation}");
        assert!(possible.contains(&generation), "{generation}, {possible:?}");
        self.seen.fetch_max(generation, SeqCst);
        result
    }

    /// A bad reload, and then a good one.
    pub fn reload(&self) {
        let serving = self.newest();
        let next = text(self.number, &self.models, serving + 1);
        match serving % 4 {
            0 => fs::remove_file(self.disk.file()).unwrap(),
            1 => self.disk.write(""),
            2 => self.disk.write(&format!("{next}[[call")),
            _ => self.disk.write(&next.replace("[\"D1\"]", "[\"D9\"]")),
        }
        assert!(matches!(self.gcr.force_reload(), Err(ReloadError::Load(_))));
        assert_eq!(self.gcr.generation(), serving);

        self.disk.write(&next);
        self.generations.advance(|generation| {
            // One random datafill seldom has all the emergency calls of another.
            let reloaded = self.gcr.reload().or_else(|why| {
                let guarded = matches!(
                    why,
                    ReloadError::WouldLose(_)
                        | ReloadError::WouldHarm(_)
                        | ReloadError::CallRunning(_)
                );
                assert!(guarded, "{why}");
                assert_eq!(self.gcr.generation(), serving);
                self.gcr.force_reload()
            });
            assert_eq!(reloaded.unwrap().generation, generation);
        });
    }

    pub fn churn(&self) {
        let vlr = self.gcr.vlr();
        self.standings.advance(|step| {
            match STANDINGS[step as usize % STANDINGS.len()] {
                "subscribed" => vlr.insert(member(RESTLESS, &GROUPS)).unwrap(),
                "not_subscribed" => vlr.insert(member(RESTLESS, &[201])).unwrap(),
                _ => assert!(vlr.remove(imsi(RESTLESS)).is_some()),
            }
            let passing = |step: u64| 1000 + (step % (2 * CROWD)) as u32;
            vlr.insert(member(passing(step), &[299])).unwrap();
            vlr.remove(imsi(passing(step + CROWD)));
        });
        vlr.offer_tmsi(imsi(STEADY), Tmsi(STEADY + 1)).unwrap();
        vlr.insert(member(STEADY, &GROUPS)).unwrap();
        vlr.set_tmsi(imsi(STEADY), Some(Tmsi(STEADY))).unwrap();
        thread::yield_now();
    }

    /// What a host's housekeeping does. Each of these loads the tables afresh.
    pub fn inspect(&self) {
        for _ in 0..20 {
            self.observe(|| (self.gcr.generation(), ()));
        }
        for call in self.gcr.calls(0) {
            let stamp = u64::from(call.area().no_activity_s().unwrap());
            assert_eq!(stamp % 2, self.number, "an area of the other register");
        }
        self.gcr.drain_audit(100);
        self.gcr.reclaim();
        thread::yield_now();
    }

    /// With all threads gone nothing is held, and everything has been counted.
    pub fn settle(&self) {
        let counted = |name| count(&self.gcr, name);
        let (decisions, claims) = (self.decisions.load(SeqCst), self.claims.load(SeqCst));
        assert_eq!((&*running(&self.gcr, 0), self.gcr.reclaim()), ("", 0));
        assert_eq!(
            counted("decision.accepted") + counted("decision.refused"),
            decisions
        );
        assert_eq!(counted("ended.release"), claims);
        assert_eq!(counted("reload.ok"), self.newest() - 1);
        assert_eq!(counted("reload.failed"), self.newest() - 1);
        assert!(claims > 0 && counted("reload.refused") > 0);
        println!(
            "register {}: {decisions} decisions, {claims} claims, {} generations, \
             {} reloads refused, {} rounds of churn",
            self.number,
            self.newest(),
            counted("reload.failed") + counted("reload.refused"),
            self.standings.done.load(SeqCst),
        );
    }
}
