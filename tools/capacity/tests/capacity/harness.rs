//! The harness on a real register. No test depends on a time.

use std::{fs, path::Path, time::Duration};

use erec_capacity::{
    harness::{Bench, Load, Profile, duration},
    synthetic::{Network, Size},
};

const LOAD: Load = Load {
    threads: 1,
    rate: 20_000.0,
    time: Duration::from_millis(100),
    reloads: true,
    bursts: true,
    pin: false,
};

fn bench(profile: Profile) -> Bench {
    let network = Network::new(Size::of(100), 1).with_rules(120);
    Bench::new(network.datafill(), profile).unwrap()
}

/// Once round all of a small network's traffic.
fn go_round(bench: &mut Bench) {
    bench.throughput(32, Duration::ZERO).unwrap();
}

#[test]
fn each_class_gives_the_outcomes_that_it_is_named_for() {
    let refusals = "refused.barred refused.not_subscribed refused.unknown_subscriber";
    let outcomes = [
        "step.sector",
        "step.fallback_default step.fallback_plain",
        "step.default step.plain",
        "step.plain",
        refusals,
        "step.reference",
    ];
    for (class, expected) in outcomes.into_iter().enumerate() {
        let mut mix = [0.0; 6];
        mix[class] = 1.0;
        let mut bench = bench(Profile {
            mix,
            ..Profile::default()
        });
        go_round(&mut bench);
        assert_eq!(bench.checks().first_wrong, None);
        let counters = bench.gcr().counters();
        let risen = counters.iter().filter(|counter| counter.value() > 0);
        let mut names: Vec<_> = risen.map(|counter| counter.name()).collect();
        names.retain(|name| name.starts_with("step.") || name.starts_with("refused."));
        // Two threads may meet on one reference.
        names.retain(|&name| name != "refused.ongoing");
        names.sort_unstable();
        assert_eq!(names.join(" "), expected);
    }
}

#[test]
fn answers_stay_right_through_reloads_churn_and_bursts() {
    let mut bench = bench(Profile::default());
    let subscribers = bench.gcr().vlr().len();
    for (threads, pin) in [(1, false), (3, true)] {
        let load = Load {
            threads,
            pin,
            ..LOAD
        };
        let timed = bench.latency(load).unwrap();
        assert_eq!(timed.reloads.len(), 1);
        // A slow reload lengthens the run, perhaps into a later burst.
        assert!(timed.in_burst.unwrap().calls >= 100);
    }
    go_round(&mut bench);
    assert_eq!(bench.checks().first_wrong, None);
    assert_eq!(bench.gcr().generation(), 3);
    assert_eq!(bench.gcr().vlr().len(), subscribers);
    assert!(bench.gcr().calls(0).is_empty());
}

#[test]
fn a_thread_drains_its_audit_queue_in_time() {
    let mut bench = bench(Profile::default());
    let rushed = Load {
        rate: 1e9,
        reloads: false,
        ..LOAD
    };
    // Several queues' worth each, however slow the machine.
    let mut calls = 0;
    while calls < 5000 {
        bench.throughput(1, LOAD.time).unwrap();
        calls = bench.checks().checked;
    }
    while bench.checks().checked < calls + 5000 {
        bench.latency(rushed).unwrap();
    }
    assert_eq!(bench.gcr().counters().get("audit_lost"), Some(0));
}

#[test]
fn a_register_that_gives_another_area_is_caught() {
    let mut bench = bench(Profile::default());
    let file = bench.folder().join("0000000.toml");
    let text = fs::read_to_string(&file).unwrap();
    fs::write(file, text.replace("area = \"0", "area = \"7")).unwrap();
    bench.gcr().reload().unwrap();
    go_round(&mut bench);
    let checks = bench.checks();
    assert!(checks.wrong > checks.checked / 2, "{checks:?}");
}

#[test]
fn the_example_profile_holds_the_defaults() {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples/bench-profile.toml");
    assert_eq!(Profile::load(&file).unwrap(), Profile::default());
}

#[test]
fn times_are_shown_to_three_digits() {
    let shown = [0.0, 41.26, 100.0, 999.6, 12_340.0, 2e9].map(duration);
    assert_eq!(
        shown,
        ["0 ns", "41.3 ns", "100 ns", "1 µs", "12.3 µs", "2 s"]
    );
}
