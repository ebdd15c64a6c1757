//! What a sample can carry, and when the highest rate is not to be believed.

use std::time::Duration;

use erec_capacity::{
    harness::{Bench, Budget, Histogram, Profile, Settings, Trial, page, sections},
    synthetic::{Network, Size},
};

const LIMIT: u64 = 1000;

fn trial(rate: f64, calls: u64, ns: u64) -> Trial {
    let mut histogram = Histogram::default();
    histogram.record(ns, calls);
    Trial::new(rate, histogram.summary().as_ref(), true, LIMIT)
}

#[test]
fn a_percentile_needs_ten_calls_beyond_it() {
    for (carried, least) in (1..).zip([20, 100, 1000, 10_000, 100_000]) {
        for (calls, carried) in [(least - 1, carried - 1), (least, carried)] {
            let mut histogram = Histogram::default();
            histogram.record(500, calls);
            let it = histogram.summary().unwrap();
            assert_eq!(
                it.percentiles().iter().flatten().count(),
                carried,
                "{calls}"
            );
            let beyond = |&(nines, _): &(f64, u64)| calls as f64 / 10_f64.powf(nines);
            assert!(it.curve.iter().map(beyond).all(|calls| calls > 9.99));
            assert_eq!(it.max_ns, 500);
        }
    }
}

#[test]
fn a_trial_with_too_few_calls_finds_no_rate() {
    let (short, slow) = (trial(900.0, 9999, 1), trial(900.0, 100, 2000));
    assert_eq!(
        (short.p99_9_ns, short.within, short.exceeded),
        (None, false, false)
    );
    assert_eq!(
        (slow.p99_9_ns, slow.within, slow.exceeded),
        (None, false, true)
    );
    assert_eq!(
        Budget::new(LIMIT, vec![short], &slow).highest_calls_per_s,
        None
    );
}

#[test]
fn the_highest_rate_is_set_against_the_latency_table() {
    let (good, bad) = (
        |rate| trial(rate, 10_000, 1000),
        |rate| trial(rate, 10_000, 2000),
    );
    for (trials, table, contradicts) in [
        (vec![good(500.0), bad(750.0)], good(100.0), false),
        (vec![good(500.0), bad(750.0)], bad(100.0), true),
        (vec![good(500.0), bad(750.0)], bad(600.0), false),
        (vec![good(500.0), bad(750.0)], good(800.0), true),
        (vec![good(500.0)], trial(100.0, 50, 1), false),
        (vec![good(500.0)], trial(100.0, 50, 2000), true),
        (vec![bad(500.0)], good(100.0), false),
        (vec![bad(500.0), bad(50.0)], good(100.0), true),
        (vec![bad(50.0)], bad(100.0), false),
    ] {
        let budget = Budget::new(LIMIT, trials, &table);
        assert_eq!(
            budget.contradicts_latency, contradicts,
            "{budget:?} {table:?}"
        );
    }
}

#[test]
fn the_text_and_the_page_say_when_they_contradict_themselves() {
    let bench = Bench::new(
        Network::new(Size::of(100), 1).datafill(),
        Profile::default(),
    );
    let settings = Settings {
        name: "test".into(),
        command: String::new(),
        time: Duration::from_millis(10),
        threads: vec![1],
        rate: 100.0,
        budget: Duration::from_nanos(LIMIT),
        pin: false,
        compare: false,
    };
    let mut results = bench.unwrap().run(&settings, &|_, _| {}).unwrap();
    for (table_ns, contradicts) in [(1000, false), (2000, true)] {
        let table = trial(100.0, 10_000, table_ns);
        results.budget = Budget::new(LIMIT, vec![trial(500.0, 10_000, 1)], &table);
        for text in [
            format!("{:?}", sections(&results, 1)),
            page(&results).unwrap(),
        ] {
            assert_eq!(text.contains("contradicts the latency table"), contradicts);
        }
    }
}
