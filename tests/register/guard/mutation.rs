//! For thousands of seeded changes, the guard says what a comparison of all answers does.

use std::collections::{BTreeMap, BTreeSet};

use erec::{
    CellId, Options, ReloadError,
    unstable::{
        self, Site, Tables,
        datafill::{Datafill, SourceFile, Sources},
        open_datafill,
    },
};
use fastrand::Rng;

use super::{
    answers::{Answers, answers},
    edits::edit,
    judge::{Reasons, Verdict, judge},
    network::{Files, Live, rich},
};

/// How many different datafills that load are tried, each as the old one and as the new.
const DATAFILLS: usize = 1000;
/// One in so many also goes through the disk and a real reload.
const REAL: usize = 100;

struct Loaded {
    files: Files,
    tables: Tables,
    answers: Answers,
    retired: Vec<CellId>,
    served: Option<String>,
    mscs: Vec<String>,
}

fn options() -> Options {
    Options::new().subscribers(1).audit_records(1)
}

fn load(files: Files) -> Option<Loaded> {
    let sources = files
        .0
        .iter()
        .map(|(path, text)| SourceFile::new(*path, *path, text.clone()));
    let datafill = Datafill::parse(Sources::new(sources.collect())).ok()?;
    let mscs: Vec<_> = datafill.mscs.iter().map(|msc| msc.name.clone()).collect();
    Some(Loaded {
        tables: Tables::compile(&Site::new(&datafill, None).unwrap()).unwrap(),
        answers: answers(&open_datafill(&options(), &datafill).unwrap()),
        retired: datafill.network.retired_cells.clone(),
        served: datafill.network.msc.map(|msc| mscs[msc].clone()),
        mscs,
        files,
    })
}

fn expected(old: &Loaded, new: &Loaded) -> Reasons {
    let mut listed = new.retired.clone();
    listed.retain(|cell| !old.retired.contains(cell));
    let mut reasons = judge(&old.answers, &new.answers, &listed);
    let is_demoted =
        |name| new.served.as_ref().is_some_and(|new| new != name) && new.mscs.contains(name);
    if old.served.as_ref().is_some_and(is_demoted) {
        reasons.0.insert((Verdict::Refused, "another MSC's copy"));
    }
    reasons
}

fn verdict_of(guard: &unstable::Verdict) -> Verdict {
    match (guard.refusal(false), guard.refusal(true)) {
        (Some(_), _) => Verdict::Refused,
        (None, Some(_)) => Verdict::Warned,
        (None, None) => Verdict::Silent,
    }
}

fn reloaded(old: &Files, new: &Files) -> Verdict {
    let is_loss = |code| ["emergency-loss", "sector-lost"].contains(&code);
    match Live::with(&options(), old).put(new).reload() {
        Err(ReloadError::Load(why)) => panic!("{why}"),
        Err(_) => Verdict::Refused,
        Ok(done) if done.warnings.iter().any(|one| is_loss(one.code)) => Verdict::Warned,
        Ok(_) => Verdict::Silent,
    }
}

/// The files of `one` that `other` lacks or has otherwise.
fn differences(one: &Files, other: &Files) -> String {
    let differing = one
        .0
        .iter()
        .filter(|&(path, text)| other.0.get(path) != Some(text));
    differing
        .map(|(path, text)| format!("# {path}\n{text}\n"))
        .collect()
}

#[derive(Debug, Default)]
struct Tally {
    not_loaded: usize,
    verdicts: BTreeMap<Verdict, usize>,
    /// How often each reason was the only one for its verdict.
    deciding: BTreeMap<&'static str, usize>,
}

fn run() -> Tally {
    let (mut rng, base) = (Rng::with_seed(3151), load(rich()).unwrap());
    let (mut tally, mut tried, mut loaded) = (Tally::default(), BTreeSet::new(), 0);
    while loaded < DATAFILLS {
        let files = (0..rng.u8(1..=2)).fold(rich(), |files, _| edit(files, &mut rng));
        if !tried.insert(files.0.clone()) {
            continue;
        }
        let Some(changed) = load(files) else {
            tally.not_loaded += 1;
            continue;
        };
        loaded += 1;
        for (old, new) in [(&base, &changed), (&changed, &base)] {
            let (reasons, guard) = (
                expected(old, new),
                unstable::Verdict::of(&old.tables, &new.tables),
            );
            let (verdict, old, new) = (reasons.verdict(), &old.files, &new.files);
            assert!(
                verdict_of(&guard) == verdict
                    && (loaded % REAL != 0 || reloaded(old, new) == verdict),
                "{reasons:?}\n{guard:?}\nfrom\n{}to\n{}",
                differences(old, new),
                differences(new, old),
            );
            *tally.verdicts.entry(verdict).or_default() += 1;
            let deciding: Vec<_> = reasons.0.iter().filter(|one| one.0 == verdict).collect();
            if let [(_, why)] = deciding[..] {
                *tally.deciding.entry(why).or_default() += 1;
            }
        }
    }
    tally
}

#[test]
fn the_guard_agrees_with_a_comparison_of_all_answers() {
    // One pool for all loads.
    let tally = rayon::scope(|_| run());
    println!("{tally:?}");
    for verdict in [Verdict::Silent, Verdict::Warned, Verdict::Refused] {
        assert!(tally.verdicts[&verdict] >= 300, "{tally:?}");
    }
    let reasons = "mobile refused, dispatcher refused, relay refused, anchor refused, origin, \
        no dispatcher, no address, cell, own cell, BSC, CI, dispatcher, relay, reference, \
        retirement, right to end, priority, silence, FRMCS group";
    for why in reasons.split(", ") {
        assert!(tally.deciding.contains_key(why), "{why}: {tally:?}");
    }
}
