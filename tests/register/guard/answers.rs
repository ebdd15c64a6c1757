//! Every emergency answer of a register, asked for as a host would.

use std::{
    collections::{BTreeMap, BTreeSet},
    rc::Rc,
    sync::{Arc, LazyLock},
};

use erec::{
    Area, CellId, Decision, Gcr, Identity, Matched, Originator, Outcome, Priority, Reader, Request,
    Service, Tmsi,
};

use super::edits::{AREAS, CELLS};
use crate::support::{SETUP_7299, cell, hex, imsi};

/// The dispatchers' numbers as the datafill has them, each with the other forms that it may take.
const DISPATCHERS: [&[&str]; 4] = [
    &[
        "71001001",
        "90003171001001",
        "+318471001001",
        "90004971001001",
    ],
    &[
        "71002001",
        "90003171002001",
        "+318471002001",
        "90004971002001",
    ],
    &[
        "71003001",
        "90003171003001",
        "+318471003001",
        "90004971003001",
    ],
    &["90004971004001", "+49183571004001"],
];

/// Each with a prefix of no network. A register that takes that one leaves the matter to the
/// host's routing, and promises nothing.
const PREFIXES: [(&str, &str); 4] = [
    ("900031", "900999"),
    ("900049", "900999"),
    ("+3184", "+3199"),
    ("+491835", "+4999"),
];

/// What a call that is accepted does.
#[derive(Debug, PartialEq)]
pub struct Heard {
    pub reference: u32,
    pub cells: BTreeSet<CellId>,
    /// Each with whether its BSC is known.
    pub own_cells: BTreeMap<CellId, bool>,
    pub dispatchers: BTreeSet<String>,
    pub anchor: Option<Msc>,
    pub relays: Vec<Msc>,
    pub priority: Option<Priority>,
    pub no_activity_s: Option<u32>,
    pub frmcs_group: Option<String>,
}

/// A name and an address.
pub type Msc = (String, Option<String>);

impl Heard {
    fn of(area: &Area) -> Self {
        let msc = |msc: &erec::Msc| (msc.name().into(), msc.address().map(|one| one.to_string()));
        let own = area.own_cells().flat_map(|bsc| {
            bsc.cells()
                .iter()
                .map(move |&cell| (cell, bsc.name().is_some()))
        });
        Self {
            reference: area.reference().value(),
            cells: area.cells().iter().copied().collect(),
            own_cells: own.collect(),
            dispatchers: area
                .dispatchers()
                .iter()
                .map(|one| one.number().to_string())
                .collect(),
            anchor: area.anchor().map(msc),
            relays: area.relays().iter().map(msc).collect(),
            priority: area.priority(),
            no_activity_s: area.no_activity_s(),
            frmcs_group: area.frmcs_group().map(Into::into),
        }
    }
}

/// Who dials a reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dialler {
    /// His number in the datafill, the one that he presents, and the prefix that he dials.
    Dispatcher(&'static str, &'static str, &'static str),
    Relay(&'static str),
    Anchor,
}

/// What becomes of the calls to one reference.
#[derive(Default)]
pub struct Reference {
    /// The entry that a dispatcher meets, whether he may start it or not.
    pub entry: Option<Rc<Heard>>,
    pub accepted: BTreeMap<Dialler, Rc<Heard>>,
    /// The prefixes that are taken on trust.
    pub trusted: Vec<&'static str>,
    /// The numbers from which a dispatcher may end a call that he has not started.
    pub enders: BTreeSet<&'static str>,
}

pub struct Mobile {
    pub cell: CellId,
    pub dialled: u32,
    pub answer: Option<(Rc<Heard>, Matched)>,
}

pub struct Answers {
    /// In the same order for every register.
    pub mobiles: Vec<Mobile>,
    /// The cells whose subscribers also get through when a BSC sends the CI alone.
    pub by_ci: BTreeSet<CellId>,
    pub references: BTreeMap<u32, Reference>,
}

/// Reads each area once.
#[derive(Default)]
struct Seen(Vec<(Arc<Area>, Rc<Heard>)>);

impl Seen {
    fn entry(&mut self, decision: &Decision<'_>) -> Option<Rc<Heard>> {
        let area = decision.area()?;
        let known = self.0.iter().rev().find(|(one, _)| Arc::ptr_eq(one, area));
        if let Some((_, heard)) = known {
            return Some(heard.clone());
        }
        let heard = Rc::new(Heard::of(area));
        self.0.push((area.clone(), heard.clone()));
        Some(heard)
    }

    fn accepted(&mut self, decision: Decision<'_>) -> Option<Rc<Heard>> {
        (decision.outcome() == Outcome::Accepted).then(|| self.entry(&decision))?
    }
}

fn numbers() -> impl Iterator<Item = u32> {
    (0..10).flat_map(|digit| [1000 * digit + 299, 1000 * digit + 599])
}

/// A set-up from a BSC that names the cell by its CI alone.
pub fn by_ci_alone(ci: u16, dialled: u32) -> Vec<u8> {
    static SETUP: LazyLock<Vec<u8>> =
        LazyLock::new(|| hex(&format!("57 05 03 02 0000 17 14 {SETUP_7299}")));
    let mut bytes = SETUP.clone();
    bytes[4..6].copy_from_slice(&ci.to_be_bytes());
    bytes[19..23].copy_from_slice(&(dialled << 5 | 0x1a).to_be_bytes());
    bytes
}

pub fn answers(gcr: &Gcr) -> Answers {
    let (mut reader, mut seen) = (gcr.reader(), Seen::default());
    let identities = [
        Identity::Imsi(imsi(1)),
        Identity::Imsi("262100000000001".parse().unwrap()),
        // At home if the MNC is written 021.
        Identity::Imsi("204021000000001".parse().unwrap()),
        Identity::Tmsi(Tmsi(1)),
    ];
    let (mut mobiles, mut by_ci, mut starts) = (Vec::new(), BTreeSet::new(), BTreeMap::new());
    for cell in CELLS.map(cell) {
        for dialled in numbers() {
            // No rule makes an entry, so where there is none, one caller will do.
            let anyone = Request::dialled(cell, Service::Vgcs, dialled).skip_vlr();
            let has_entry = reader.resolve(&anyone, 0).area().is_some();
            for identity in identities {
                // Subscribed, not subscribed, and unknown to the VLR, which is empty.
                let request = Request::dialled(cell, Service::Vgcs, dialled).caller(identity);
                for request in [request.skip_vlr(), request.groups(&[]), request] {
                    let decision = has_entry.then(|| reader.resolve(&request, 0));
                    let answer = decision.and_then(|one| seen.accepted(one).zip(one.matched()));
                    if let Some((heard, _)) = &answer {
                        starts.entry(heard.reference).or_insert(request);
                    }
                    mobiles.push(Mobile {
                        cell,
                        dialled,
                        answer,
                    });
                }
            }
            let alone = by_ci_alone(cell.ci(), dialled);
            let decision = reader.resolve(&Request::bssmap(&alone).skip_vlr(), 0);
            if decision.outcome() == Outcome::Accepted && decision.cell() == Some(cell) {
                by_ci.insert(cell);
            }
        }
    }
    let all = AREAS
        .iter()
        .flat_map(|area| [299, 599].map(|group| 1000 * area.parse::<u32>().unwrap() + group));
    let references = all.map(|value| {
        let start = starts.get(&value).copied();
        (value, reference(&mut reader, &mut seen, value, start))
    });
    Answers {
        references: references.collect(),
        mobiles,
        by_ci,
    }
}

/// `start` is a mobile's request for it, if there is one.
fn reference(
    reader: &mut Reader,
    seen: &mut Seen,
    value: u32,
    start: Option<Request<'_>>,
) -> Reference {
    let number = format!("50{value}");
    let mut entry = |prefix: &str| {
        seen.entry(&reader.resolve(&Request::dispatcher("1", &format!("{prefix}{number}")), 0))
    };
    let mut found = Reference {
        entry: entry(""),
        ..Reference::default()
    };
    if found.entry.is_none() {
        return found;
    }
    let trusted = PREFIXES
        .iter()
        .filter(|(_, nowhere)| entry(nowhere).is_some());
    found.trusted = trusted.map(|&(prefix, _)| prefix).collect();

    let prefixes = || PREFIXES.iter().map(|&(prefix, _)| prefix);
    let dispatchers = DISPATCHERS.iter().flat_map(|forms| {
        let presenting = forms
            .iter()
            .map(|form| Dialler::Dispatcher(forms[0], form, ""));
        presenting.chain(prefixes().map(|prefix| Dialler::Dispatcher(forms[0], forms[0], prefix)))
    });
    let mut starter = None;
    for dialler in dispatchers.chain(prefixes().chain([""]).map(Dialler::Relay)) {
        let (calling, prefix) = match dialler {
            Dialler::Dispatcher(_, calling, prefix) => (calling, prefix),
            Dialler::Relay(prefix) => (&*number, prefix),
            Dialler::Anchor => unreachable!(),
        };
        let called = format!("{prefix}{number}");
        if let Some(heard) =
            seen.accepted(reader.resolve(&Request::dispatcher(calling, &called), 0))
        {
            found.accepted.insert(dialler, heard);
            starter = Some(calling).filter(|_| prefix.is_empty()).or(starter);
        }
    }
    let prepared = reader.prepare(Service::Vgcs, value, 0);
    let call = prepared.call();
    found.accepted.extend(
        seen.accepted(prepared)
            .map(|heard| (Dialler::Anchor, heard)),
    );
    assert!(call.is_none_or(|call| reader.release(call)));

    let start = start.or(starter.map(|calling| Request::dispatcher(calling, &number)));
    for forms in DISPATCHERS {
        let call = match start {
            _ if found.accepted.contains_key(&Dialler::Anchor) => {
                reader.prepare(Service::Vgcs, value, 0).call()
            }
            Some(start) => reader.setup(&start, 0).call(),
            None => break,
        };
        let call = call.unwrap();
        // Whoever starts a call may end it, which is not the right in question.
        assert!(reader.name_originator(call, Originator::new(imsi(2))));
        if reader
            .terminate(&Request::dispatcher(forms[0], &number), 0)
            .outcome()
            == Outcome::Accepted
        {
            found.enders.insert(forms[0]);
        }
        reader.release(call);
    }
    found
}
