//! Scenarios against the real registers and nodes.

use std::{fs, path::Path};

use erec::unstable::datafill::{Datafill, SourceFile, Sources};
use erec_sim::{
    scenario::{Action, Event, Fault, Faults, Scenario, Train},
    trace::{Run, StepKind},
    world::{Error, Railway, Trace},
};
use proptest::prelude::*;

pub const LINES: &str = "scenarios/datafill/two-lines.toml";
pub const BORDER: &str = "gcr-data/border";

pub const MAPPED_BORDER: &str = "scenarios/datafill/border.toml";

pub fn repo() -> &'static Path {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    package.ancestors().nth(2).unwrap()
}

pub fn sources(text: &str) -> Sources {
    Sources::new(vec![SourceFile::new("s.toml", "s.toml", text)])
}

/// A file of the repository, or the text of one.
pub fn datafill(given: &str) -> Datafill {
    match given.contains('=') {
        true => Datafill::parse(sources(given)).unwrap(),
        false => Datafill::load(&repo().join(given)).unwrap(),
    }
}

#[track_caller]
pub fn run(given: &str, text: &str) -> Run {
    let datafill = datafill(given);
    let scenario = Scenario::parse(&sources(text), &datafill).unwrap();
    let run = Railway::new(&datafill).unwrap().run(&scenario, Trace::On);
    run.unwrap()
}

/// Runs a scenario, whose expectations must hold.
#[track_caller]
pub fn holds(given: &str, text: &str) -> Run {
    let run = run(given, text);
    let steps: Vec<_> = (run
        .steps
        .iter()
        .map(|it| format!("{} {}", it.at_ms, it.label)))
    .collect();
    assert!(!run.expectations.is_empty());
    assert!(run.passed(), "{:#?}\n{steps:#?}", run.expectations);
    run
}

#[test]
fn every_shipped_scenario_holds_and_survives_being_written() {
    let paths = fs::read_dir(repo().join("scenarios")).unwrap();
    let paths = paths.map(|it| it.unwrap().path()).filter(|it| it.is_file());
    let mut count = 0;
    for path in paths {
        let (scenario, datafill) = Scenario::load(&path).unwrap();
        let mut railway = Railway::new(&datafill).unwrap();
        let run = railway.run(&scenario, Trace::Off).unwrap();
        assert!(
            run.passed() && !run.expectations.is_empty() && run.warnings.is_empty(),
            "{path:?} {run:#?}"
        );
        let mut again = Scenario::parse(&sources(&scenario.to_toml()), &datafill).unwrap();
        for (new, old) in again.expectations.iter_mut().zip(&scenario.expectations) {
            new.line = old.line;
        }
        assert_eq!(again, scenario, "{path:?}");
        count += 1;
    }
    assert!(count >= 3);
}

#[test]
fn of_two_drivers_who_press_at_once_the_second_joins() {
    let cases = [
        (LINES, "1-2", "1-2", "A", "B"),
        (BORDER, "1-2", "262-10-2-3", "A", "B"),
        // The relay's set-up takes longer to reach the anchor.
        (BORDER, "262-10-2-3", "1-2", "B", "A"),
        (BORDER, "262-10-2-3", "262-10-2-3", "A", "B"),
    ];
    for (datafill, a, b, first, second) in cases {
        let text = format!(
            "train = [{{ name = 'A', cell = '{a}' }}, {{ name = 'B', cell = '{b}' }}]
             event = [{{ at = 1, train = 'A', do = 'emergency' }}, {{ at = 1, train = 'B', do = 'emergency' }},
                      {{ at = 9, train = '{first}', do = 'end' }}]
             expect = [{{ calls = 1 }}, {{ originator = '{first}', joined = ['{second}'] }},
                       {{ train = '{second}', at = 8, in_call = true, refused = 'ongoing' }},
                       {{ train = '{second}', in_call = false }}]"
        );
        holds(datafill, &text);
    }
}

#[test]
fn a_call_keeps_its_reference_for_longer_than_a_lease_and_then_frees_it() {
    let run = holds(
        BORDER,
        "train = [{ name = 'A', cell = '262-10-2-3' }, { name = 'B', cell = '1-1' }]
         event = [{ at = 1, train = 'A', do = 'emergency' },
                  { at = 300, train = 'B', do = 'end' },
                  { at = 400, dispatcher = 'West', do = 'emergency', reference = 91001299 },
                  { at = 601, train = 'A', do = 'end' },
                  { at = 700, dispatcher = 'East', do = 'emergency', reference = 91001299 },
                  { at = 710, dispatcher = 'East', do = 'end', reference = 91001299 }]
         expect = [{ calls = 2 }, { train = 'B', at = 600, in_call = true },
                   { call = 2, originator = 'East', joined = ['A', 'B'], confirmed = ['A', 'B'] }]",
    );
    let ends: Vec<_> = run.calls.iter().map(|call| call.ended_ms).collect();
    assert_eq!(ends, [Some(601_200), Some(710_100)]);
    let says = |text| run.steps.iter().any(|step| step.label.contains(text));
    assert!(says("the originator has ended it") && !says("has released it"));
}

#[test]
fn refusals_are_listed_once_with_the_registers_reason() {
    let run = holds(
        LINES,
        "train = [{ name = 'A', cell = '1-5', sectors = [8] }]
         event = [{ at = 1, train = 'A', do = 'emergency' },
                  { at = 2, dispatcher = 'D2', do = 'emergency', reference = 10027299 }]
         expect = [{ calls = 0 }, { train = 'A', refused = 'no_entry' }]",
    );
    let reasons: Vec<_> = run.refused.iter().map(|it| it.reason).collect();
    assert_eq!(reasons, ["no_entry", "not_authorized"]);
}

const TWO_MSCS: &str = "
    network = { mcc = 204, mnc = 21 }
    cell = [{ id = '1-1', msc = 'a' }, { id = '1-2', msc = 'b' }, { id = '262-10-1-1' }]
    [[call]]
    area = '00010'
    group = 299
    origins = ['1-1', '1-2']
    cells = ['1-1', '1-2', '262-10-1-1']
    no_activity_s = 100";

#[test]
fn an_originator_ends_its_call_from_another_msc() {
    for (from, to) in [("1-1", "1-2"), ("1-2", "1-1")] {
        let text = format!(
            "train = [{{ name = 'A', cell = '{from}', route = [{{ at = 5, cell = '{to}' }}] }},
                      {{ name = 'B', cell = '{to}' }}]
             event = [{{ at = 1, train = 'A', do = 'emergency' }}, {{ at = 9, train = 'A', do = 'end' }},
                      {{ at = 20, train = 'A', do = 'emergency' }}]
             expect = [{{ reference = '00010299', joined = ['B'], confirmed = ['A', 'B'] }},
                       {{ train = 'B', at = 10, in_call = false }}, {{ calls = 2 }}]"
        );
        let run = holds(TWO_MSCS, &text);
        let asked = |label| run.steps.iter().find(|it| it.label.starts_with(label));
        let (setup, end) = (asked("IMMEDIATE SETUP"), asked("TERMINATION REQUEST"));
        assert_ne!(setup.unwrap().to, end.unwrap().to, "the same MSC");
        let second = &run.calls[1];
        assert_eq!(
            second.ended_ms,
            Some(second.started_ms + 100_000),
            "silence"
        );
    }
}

#[test]
fn an_originator_ends_its_call_from_another_relay() {
    let three_mscs = "
        network = { mcc = 204, mnc = 21 }
        cell = [{ id = '1-1', msc = 'a' }, { id = '1-2', msc = 'b' }, { id = '1-3', msc = 'c' }]
        [[call]]
        area = '10010'
        group = 299
        anchor = 'a'
        origins = ['1-1', '1-2', '1-3']
        cells = ['1-1', '1-2', '1-3']";
    // B is the initial talker of the relay that A moves to, and loses to A at the anchor.
    holds(
        three_mscs,
        "train = [{ name = 'A', cell = '1-2', route = [{ at = 5, cell = '1-3' }] },
                  { name = 'B', cell = '1-3' }]
         event = [{ at = 1, train = 'A', do = 'emergency' }, { at = 1, train = 'B', do = 'emergency' },
                  { at = 9, train = 'A', do = 'end' }]
         expect = [{ calls = 1 }, { originator = 'A', joined = ['B'] },
                   { train = 'B', at = 8, in_call = true }, { train = 'B', at = 10, in_call = false }]",
    );
}

#[test]
fn a_driver_whose_cell_does_not_hear_the_running_call_tries_until_it_has_ended() {
    let deaf_origin = "
        network = { mcc = 204, mnc = 21 }
        cell = [{ id = '1-1' }, { id = '1-2' }]
        call = [{ area = '10010', group = 299, origins = ['1-1', '1-2'], cells = ['1-1'] }]";
    let run = holds(
        deaf_origin,
        "train = [{ name = 'A', cell = '1-1' }, { name = 'B', cell = '1-2' }]
         event = [{ at = 1, train = 'A', do = 'emergency' }, { at = 2, train = 'B', do = 'emergency' },
                  { at = 9, train = 'A', do = 'end' }]
         expect = [{ train = 'B', at = 8, in_call = false, refused = 'unheard' },
                   { calls = 2 }, { call = 2, originator = 'B' }]",
    );
    assert!(run.steps.iter().any(|it| it.label.contains("congestion")));
}

#[test]
fn a_train_that_cannot_be_notified_has_missed_the_call() {
    let run = holds(
        TWO_MSCS,
        "train = [{ name = 'A', cell = '1-1' }, { name = 'Tunnel', cell = '1-1' },
                  { name = 'Abroad', cell = '262-10-1-1' }, { name = 'Late', cell = '1-2' }]
         event = [{ at = 0, train = 'Tunnel', do = 'lose-coverage' },
                  { at = 0, train = 'Late', do = 'lose-coverage' },
                  { at = 1, train = 'A', do = 'emergency' },
                  { at = 1, train = 'Abroad', do = 'emergency' },
                  { at = 50, train = 'Late', do = 'regain-coverage' }]
         expect = [{ joined = ['Late'], declined = [] }, { train = 'Abroad', refused = 'no_msc' }]",
    );
    assert_eq!(run.calls[0].missed, ["Tunnel", "Abroad"]);
}

#[test]
fn a_train_is_told_its_lines_sector_as_it_runs() {
    holds(
        LINES,
        "train = [{ name = 'A', cell = '1-0', line = 1, sectors = [], to = '1-6', seconds_per_cell = 10 },
                  { name = 'Wrong', cell = '1-2', line = 1, sectors = [8] }]
         expect = [{ train = 'A', at = 11, cell = '1-1', sectors = [7] },
                   { train = 'A', at = 41, cell = '1-4', mode = 'standby' },
                   { train = 'Wrong', at = 0, sectors = [7] }]",
    );
}

#[test]
fn a_train_that_stands_gets_its_sectors_back_after_a_call() {
    holds(
        LINES,
        "train = [{ name = 'A', cell = '1-2', sectors = [7] }, { name = 'B', cell = '1-3', sectors = [] }]
         event = [{ at = 500, train = 'A', do = 'emergency' }, { at = 510, train = 'A', do = 'end' }]
         expect = [{ train = 'A', at = 505, mode = 'standby' }, { train = 'A', sectors = [7] },
                   { train = 'B', mode = 'standby' }]",
    );
}

#[test]
fn updates_registration_and_timers_reach_the_radio() {
    holds(
        LINES,
        "erec = { update_methods = ['hmi', 'balise', 'ussd'], validation = 'cell-broadcast', tsr_s = 1000 }
         train = [{ name = 'A', cell = '1-2', sectors = [] }, { name = 'B', cell = '1-3', sectors = [8] }]
         event = [{ at = 1, train = 'A', do = 'hmi', sectors = [8] },
                  { at = 2, train = 'A', do = 'balise', sectors = [7, 8] },
                  { at = 3, train = 'A', do = 'position', sectors = [8, 7] },
                  { at = 5, train = 'A', do = 'deregister' },
                  { at = 7, train = 'A', do = 'register' }]
         expect = [{ train = 'A', at = 1, sectors = [8] }, { train = 'A', at = 2, sectors = [7, 8] },
                   { train = 'A', at = 4, sectors = [8, 7] }, { train = 'A', at = 6, mode = 'rec' },
                   { train = 'A', at = 9, mode = 'erec' }, { train = 'A', at = 1100, mode = 'rec' },
                   { train = 'B', at = 11, sectors = [7] }]",
    );
}

#[test]
fn a_forced_erasure_is_notified_once() {
    let run = holds(
        LINES,
        "train = [{ name = 'A', cell = '1-2' }]
         event = [{ at = 1, train = 'A', do = 'erase' }]
         expect = [{ calls = 0 }]",
    );
    let notices = run.steps.iter().filter(|it| it.label.contains("*88*"));
    assert_eq!(notices.count(), 1);
}

#[test]
fn idle_trains_cause_no_step_but_their_first_page() {
    let run = holds(
        LINES,
        "until = 10000
         erec = { validation = 'cell-broadcast' }
         train = [{ name = 'A', cell = '1-2', line = 1, sectors = [7] }]
         expect = [{ train = 'A', sectors = [7] }]",
    );
    let kinds: Vec<_> = run.steps[1..].iter().map(|step| step.kind).collect();
    assert_eq!(kinds, [StepKind::Broadcast]);
}

#[test]
fn repeats_make_up_for_lost_messages_and_the_seed_decides_which() {
    let lossy = |seed: u64| {
        let text = format!(
            "seed = {seed}
             faults = {{ call.lose = 0.3, notification.lose = 0.7, position.lose = 0.1, \
                         ussd = {{ lose = 0.3, late = 0.5, late_by_s = 5 }}, confirmation.lose = 0.3 }}
             train = [{{ name = 'A', cell = '1-2' }}, {{ name = 'B', cell = '1-3' }},
                      {{ name = 'C', cell = '1-1', line = 2, sectors = [] }}]
             event = [{{ at = 1, train = 'C', do = 'position', sectors = [7] }},
                      {{ at = 900, train = 'A', do = 'emergency' }},
                      {{ at = 990, dispatcher = 'D1', do = 'end', reference = 10020299 }}]
             expect = [{{ train = 'C', at = 899, sectors = [8] }},
                       {{ joined = ['B', 'C'], confirmed = ['A', 'B', 'C'] }}]"
        );
        holds(LINES, &text).steps
    };
    assert_eq!(lossy(1), lossy(1));
    assert_ne!(lossy(1), lossy(2));
    assert!(lossy(1).iter().any(|step| step.arrives_ms.is_none()));
}

#[test]
fn a_world_is_driven_step_by_step_and_refuses_what_does_not_exist() {
    let datafill = datafill(LINES);
    let mut railway = Railway::new(&datafill).unwrap();
    let [here, nowhere] = ["1-2", "9-9"].map(|it| it.parse().unwrap());
    let scenario = Scenario {
        trains: vec![Train::new("A", here, None), Train::new("B", here, None)],
        ..Scenario::default()
    };
    let mut world = railway.start(&scenario, Trace::Off).unwrap();
    world.act(0, &Action::Emergency).unwrap();
    world.advance(1000);
    assert_eq!(world.calls()[0].joined, ["B"]);
    assert_eq!(world.trains_in(here), [0, 1]);
    assert_eq!(world.act(2, &Action::End), Err(Error::UnknownTrain(2)));
    let (cell, line) = (nowhere, None);
    let moved = world.act(0, &Action::Move { cell, line });
    assert_eq!(moved, Err(Error::UnknownCell(nowhere)));
}

/// What trains do at random, in cells given by their index.
fn random_events() -> impl Strategy<Value = Vec<(u64, usize, usize, usize)>> {
    prop::collection::vec((0..200_000_u64, 0..4_usize, 0..9_usize, 0..7_usize), 0..30)
}

fn random_scenario(datafill: &Datafill, events: &[(u64, usize, usize, usize)]) -> Scenario {
    let cell = |index: usize| datafill.cells[index % datafill.cells.len()].id;
    let sectors = [
        None,
        Some("000000000"),
        Some("700000000"),
        Some("800000000"),
    ];
    let sectors = sectors.map(|it| it.map(|it| it.parse().unwrap()));
    let train = |it: usize| Train::new(format!("T{it}"), cell(it), sectors[it]);
    let event = |&(at_ms, train, what, to): &(u64, usize, usize, usize)| {
        let (cell, line) = (cell(to), None);
        let action = match what {
            0 | 1 => Action::Emergency,
            2 | 3 => Action::End,
            4 => Action::LoseCoverage,
            5 => Action::RegainCoverage,
            _ => Action::Move { cell, line },
        };
        Event::Train {
            at_ms,
            train,
            action,
        }
    };
    Scenario {
        datafill: "d".into(),
        trains: (0..4).map(train).collect(),
        events: events.iter().map(event).collect(),
        ..Scenario::default()
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(50)
    })]

    /// Also shows that a run leaves the registers as it found them.
    #[test]
    fn tracing_and_writing_change_nothing_and_no_radio_stays_in_an_ended_call(
        events in random_events(), border: bool, seed: u64, lose in 0.0..0.5_f64,
    ) {
        let datafill = datafill(if border { BORDER } else { LINES });
        let mut scenario = Scenario { seed, ..random_scenario(&datafill, &events) };
        let fault = Fault { lose, late: 0.3, late_by_ms: 8000 };
        scenario.faults = vec![Faults { call: fault, ussd: fault, notification: fault, ..Faults::default() }];
        scenario.settings.no_activity_ms = Some(40_000);
        let mut railway = Railway::new(&datafill).unwrap();
        let traced = railway.run(&scenario, Trace::On).unwrap();
        erec_sim::pcap::write(&traced).unwrap();
        prop_assert!(traced.calls.iter().all(|call| call.ended_ms.is_some()));
        prop_assert!(traced.trains.iter().all(|train| !train.in_call), "{:?}", traced.trains);

        let cut_short = Scenario { until_ms: Some(100_000), ..scenario.clone() };
        railway.run(&cut_short, Trace::Off).unwrap();
        let written = Scenario::parse(&sources(&scenario.to_toml()), &datafill).unwrap();
        let plain = railway.run(&written, Trace::Off).unwrap();
        // Only what is written has lines.
        let warnings = plain.warnings.clone();
        prop_assert_eq!(plain, Run { steps: Vec::new(), actors: Vec::new(), warnings, ..traced });
    }
}
