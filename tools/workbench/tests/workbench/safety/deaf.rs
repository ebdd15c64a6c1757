//! `deaf-train` against a trial of every train state with every call.

use std::{collections::BTreeSet, fmt::Write};

use erec::{Options, Request, Service, unstable::open_datafill};
use erec_workbench::safety::{self, Subject};
use fastrand::Rng;

use super::parse;

const CELLS: usize = 6;

/// O-3151 §2.2 b: a train in eREC mode goes by the fifth digit of what is notified.
fn joins(active: &[u8], reference: &str) -> bool {
    let digit = reference.as_bytes()[4] - b'0';
    active.is_empty() || digit == 0 || active.contains(&digit)
}

/// A datafill, and the sectors that trains in each cell may have.
fn network(rng: &mut Rng) -> (String, Vec<BTreeSet<u8>>) {
    let mut text = String::from("network = { mcc = 204, mnc = 21 }\n");
    let mut possible = Vec::new();
    for cell in 0..CELLS {
        let mut sectors = BTreeSet::new();
        for group in [299, 599] {
            let entries = [None, Some(0), Some(1), Some(2), Some(9)].into_iter();
            for (serial, sector) in entries.enumerate() {
                if rng.u8(..10) >= if sector.is_none() { 7 } else { 2 } {
                    continue;
                }
                let digit = sector.unwrap_or([0, 1, 2, 3, 9][rng.usize(..5)]);
                let cells = (0..CELLS).filter(|&other| other == cell || rng.u8(..3) == 0);
                let cells = Vec::from_iter(cells.map(|other| format!("1-{other}")));
                _ = writeln!(
                    text,
                    "[[call]]\narea = 10{cell}{serial}{digit}\ngroup = {group}"
                );
                _ = writeln!(text, "origins = [\"1-{cell}\"]\ncells = {cells:?}");
                text.extend(sector.map(|sector| format!("sector = {sector}\n")));
                sectors.extend(sector);
            }
        }
        _ = writeln!(text, "[[cell]]\nid = \"1-{cell}\"");
        if rng.u8(..4) == 0 {
            sectors = (0..4).filter(|_| rng.bool()).collect();
            _ = writeln!(text, "sectors = {:?}", Vec::from_iter(&sectors));
        }
        sectors.remove(&0);
        possible.push(sectors);
    }
    (text, possible)
}

#[test]
fn it_is_found_exactly_where_some_train_would_ignore_a_plain_call() {
    let (mut rng, mut deaf, mut sound) = (Rng::with_seed(3151), 0, 0);
    for _ in 0..150 {
        let (text, possible) = network(&mut rng);
        let datafill = parse(&text);
        let gcr = open_datafill(&Options::new(), &datafill).unwrap();
        let mut reader = gcr.reader();

        // Whatever a mobile can dial, and whatever a dispatcher can.
        let mut calls = BTreeSet::new();
        for cell in &datafill.cells {
            for dialled in (0..10).flat_map(|digit| [1000 * digit + 299, 1000 * digit + 599]) {
                let request = Request::dialled(cell.id, Service::Vgcs, dialled).skip_vlr();
                let decision = reader.resolve(&request, 0);
                let area = decision.area().filter(|area| area.sector().is_none());
                calls.extend(area.map(|area| (area.reference(), area.cells().to_vec())));
            }
        }
        for call in datafill.calls.iter().filter(|call| call.sector.is_none()) {
            let cells = call.cells.iter().map(|&cell| datafill.cells[cell].id);
            calls.insert((call.reference, cells.collect()));
        }

        let mut wanted = BTreeSet::new();
        for (reference, cells) in calls {
            for cell in cells {
                let sectors = &possible[usize::from(cell.ci())];
                let state = |bits: u32| {
                    let chosen = sectors
                        .iter()
                        .zip(0..)
                        .filter(|(_, bit)| bits >> bit & 1 != 0);
                    Vec::from_iter(chosen.map(|(&sector, _)| sector))
                };
                let mut states = (0..1 << sectors.len()).map(state);
                if states.all(|active| joins(&active, &reference.to_string())) {
                    sound += 1;
                } else {
                    wanted.insert((reference, cell));
                }
            }
        }

        let mut found = BTreeSet::new();
        for hazard in safety::check(&datafill) {
            if let ("deaf-train", Some(Subject::Call(call))) = (hazard.finding.code, hazard.subject)
            {
                let pair =
                    |&cell: &usize| (datafill.calls[call].reference, datafill.cells[cell].id);
                found.extend(hazard.cells.iter().map(pair));
            }
        }
        assert_eq!(found, wanted, "{text}");
        deaf += found.len();
    }
    assert!(deaf > 500 && sound > 500, "{deaf} deaf, {sound} sound");
}
