//! `check`, `diff` and `impact` agree on who is in danger. Two witnesses say who is: real radios
//! in a study, and a walk along the true track that asks a register.

mod cases;
mod network;

use std::collections::{BTreeMap, BTreeSet};

use erec::{
    Gcr, Options, Request, Service,
    unstable::{
        datafill::{Datafill, SourceFile, Sources},
        open_datafill,
    },
};
use erec_sim::impact::{Conditions, Study, Traffic};
use erec_workbench::{
    Compiled,
    diff::{Effect, diff},
    safety,
};
use fastrand::Rng;
use network::{Network, controller, id};

fn parse(text: &str) -> Option<(Datafill, Gcr)> {
    let datafill = Datafill::parse(Sources::new(vec![SourceFile::new("a", "a", text)])).ok()?;
    let register = open_datafill(&Options::new(), &datafill).ok()?;
    Some((datafill, register))
}

fn radios_are_missed(datafill: &Datafill, register: &Gcr) -> bool {
    let traffic = Traffic {
        trains: 60,
        incidents: 150,
        seed: 1,
    };
    let conditions = Conditions {
        loss: 0.0,
        validation: false,
    };
    let impact = Study::new(datafill, register)
        .unwrap()
        .run(traffic, conditions, &[])
        .unwrap();
    impact.erec.endangered + impact.rec.endangered > 0
}

/// Cells, each with a place among its lines, to which track leads with at most one change of cell.
fn at_risk(track: &Network, from: (usize, usize)) -> BTreeSet<(usize, usize)> {
    let (mut seen, mut open) = (BTreeSet::new(), vec![from]);
    while let Some((cell, line)) = open.pop() {
        if !seen.insert((cell, line)) {
            continue;
        }
        let here = &track.cells[cell];
        open.extend(
            here.junctions
                .iter()
                .filter(|pair| pair.contains(&line))
                .flatten()
                .map(|&other| (cell, other)),
        );
        for &next in here.neighbours.iter().filter(|_| cell == from.0) {
            let same = track.cells[next]
                .lines
                .iter()
                .position(|it| it.0 == here.lines[line].0);
            open.extend(same.map(|line| (next, line)));
        }
    }
    seen
}

/// Trains run on `track`, with the sectors and calls of `edited`.
fn a_walk_finds_danger(track: &Network, edited: &Network, register: &Gcr) -> bool {
    let mut reader = register.reader();
    let sectors = |(cell, line): (usize, usize)| &edited.cells[cell].lines[line].1;
    let mut callers = (0..track.cells.len())
        .flat_map(|cell| (0..track.cells[cell].lines.len()).map(move |line| (cell, line)));
    edited.has_phantom_msc()
        || callers.any(|caller| {
            [0, sectors(caller)[0]].into_iter().any(|digit| {
                let request = Request::dialled(
                    id(caller.0).parse().unwrap(),
                    Service::Vgcs,
                    1000 * u32::from(digit) + 299,
                );
                let Some(area) = reader.resolve(&request.skip_vlr(), 0).area() else {
                    return true;
                };
                let notified = (area.reference().value() / 1000 % 10) as u8;
                at_risk(track, caller).into_iter().any(|train| {
                    let joins = notified == 0
                        || sectors(train) == &[0]
                        || sectors(train).contains(&notified);
                    let is_called = area
                        .dispatchers()
                        .iter()
                        .any(|one| one.name() == format!("D{}", controller(train.0)));
                    !(joins && is_called && area.cells().contains(&id(train.0).parse().unwrap()))
                })
            })
        })
}

fn findings(datafill: &Datafill) -> BTreeSet<String> {
    safety::check(datafill)
        .into_iter()
        .map(|hazard| hazard.finding.message)
        .collect()
}

#[test]
fn whatever_endangers_a_train_is_a_finding_in_check_and_a_loss_in_diff() {
    const OF_DANGER: [&str; 5] = [
        "neighbour-not-alerted",
        "deaf-neighbour",
        "junction-not-alerted",
        "missing-controller",
        "deaf-train",
    ];
    let (mut rng, mut dangerous, mut seen_by_radios) = (Rng::with_seed(3151), BTreeMap::new(), 0);
    for _ in 0..60 {
        let safe = Network::random(&mut rng);
        let (old, register) = parse(&safe.text()).unwrap();
        assert!(
            !a_walk_finds_danger(&safe, &safe, &register) && !radios_are_missed(&old, &register)
        );
        let hazards = safety::check(&old);
        assert!(
            hazards
                .iter()
                .all(|it| !OF_DANGER.contains(&it.finding.code)),
            "{hazards:?}"
        );
        let (known, before) = (findings(&old), Compiled::new(&old, None).unwrap());
        for _ in 0..25 {
            let mut edited = safe.clone();
            let kind = edited.slip(&mut rng);
            let text = edited.text();
            let Some((new, register)) = parse(&text) else {
                continue;
            };
            let by_radios = radios_are_missed(&new, &register);
            let changes = diff(&before, &Compiled::new(&new, None).unwrap()).calls;
            if by_radios || a_walk_finds_danger(&safe, &edited, &register) {
                assert!(
                    !findings(&new).is_subset(&known),
                    "check passes a slip in a {kind}:\n{text}"
                );
                assert!(
                    changes.iter().any(|it| it.delta.effect == Effect::Loss),
                    "diff passes a slip in a {kind}:\n{text}"
                );
                *dangerous.entry(kind).or_insert(0) += 1;
                seen_by_radios += usize::from(by_radios);
            } else {
                let mut attributes = changes.iter().flat_map(|it| &it.delta.attributes);
                assert!(
                    attributes.all(|it| it.key != "endangered"),
                    "a false alarm over a {kind}:\n{text}"
                );
            }
        }
    }
    println!("{dangerous:?}, {seen_by_radios} seen by radios");
    assert!(
        dangerous.len() == 8 && dangerous.values().all(|&count| count >= 20),
        "{dangerous:?}"
    );
    assert!(seen_by_radios >= 200);
}
