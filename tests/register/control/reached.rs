//! Which outcomes the runs have reached: a run that reaches nothing proves nothing.

use std::{cell::RefCell, collections::BTreeMap};

const WANTED: &[&str] = &[
    "ongoing",
    "joined",
    "unheard",
    "a later step",
    "an earlier entry",
    "lacks a cell",
    "lacks a dispatcher",
    "an unknown holder released",
    "a talker promoted",
    "a talker lapsed",
    "another relay's talker corrected",
    "prepared without an entry",
    "a lapsed call revived",
    "ended by digits from elsewhere",
    "ended through a relay",
    "the anchor refused a relay's wish",
    "ended.termination",
    "ended.release",
    "ended.expiry",
    "ended.prepare",
    "would lose",
    "would harm",
    "call running",
    "imported",
    "imported again",
    "an import met a running call",
    "an import met its ended call",
];

thread_local! {
    static REACHED: RefCell<BTreeMap<&'static str, u32>> = RefCell::default();
}

pub fn reach(outcome: &'static str, reached: bool) {
    assert!(WANTED.contains(&outcome), "{outcome} is not listed");
    REACHED.with_borrow_mut(|counts| *counts.entry(outcome).or_default() += u32::from(reached));
}

pub fn assert_all() {
    let counts = REACHED.take();
    println!("{counts:#?}");
    let is_missed = |outcome: &&&str| counts.get(**outcome).is_none_or(|&count| count == 0);
    let missed: Vec<_> = WANTED.iter().filter(is_missed).collect();
    assert!(missed.is_empty(), "never reached: {missed:?}");
}
