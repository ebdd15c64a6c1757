//! Durable registrations a second when commits are grouped, beside one SQLite commit per request.
//!
//! `cargo bench --bench registrations [-- MOBILES [CLIENTS [ROUNDS]]]`; by default 50000, 64 and 3.
//!
//! Both sides run the same code on the same kind of file, with a sync at every
//! commit; only the size of a group differs. The files are in `target/tmp`, since
//! `/tmp` may be in memory.

mod support;

use std::time::{Duration, Instant};

use erec_node::Command;
use erec_node_store::{Committer, Location, NoSink, Options, Store};
use support::{arguments, load, node, requests};

const TARGET: f64 = 3.0;

struct Run {
    per_second: f64,
    median: Duration,
    p99: Duration,
    per_commit: f64,
}

fn run(requests: &[Command], clients: usize, group: usize) -> Run {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).expect("a folder");
    let location = Location::Sqlite(folder.path().join("node.db"));
    let options = Options {
        group,
        queue: clients,
        ..Options::default()
    };
    let store = Store::open(&location).expect("a new store");
    let committer = Committer::start(store, node(), NoSink, options).expect("a thread");

    let start = Instant::now();
    let mut waits = load(&committer, requests, clients);
    let elapsed = start.elapsed();
    committer.shutdown();

    let stored = Store::open(&location).and_then(|mut store| store.read(|it| it.counts()));
    let (stored, count) = (
        stored.expect("the store opens again"),
        requests.len() as u64,
    );
    assert_eq!((stored.numbers, stored.mobiles), (count, count));
    waits.sort_unstable();
    Run {
        per_second: count as f64 / elapsed.as_secs_f64(),
        median: waits[waits.len() / 2],
        p99: waits[(waits.len() * 99).div_ceil(100) - 1],
        per_commit: count as f64 / committer.health().commits as f64,
    }
}

fn main() {
    let [mobiles, clients, rounds] = arguments([50_000, 64, 3]);
    let requests = requests(mobiles);
    println!("{mobiles} mobiles, {clients} clients, SQLite in WAL mode with synchronous=FULL\n");
    println!("round  commits      registrations/s  median ms  p99 ms  per commit");
    let mut ratios = Vec::new();
    for round in 1..=rounds {
        let sides = [("per request", 1), ("in groups", Options::default().group)];
        let [single, grouped] = sides.map(|(name, group)| {
            let run = run(&requests, clients, group);
            let [median, p99] = [run.median, run.p99].map(|wait| wait.as_secs_f64() * 1e3);
            println!(
                "{round:>5}  {name:<11}  {:>15.0}  {median:>9.2}  {p99:>6.2}  {:>10.1}",
                run.per_second, run.per_commit
            );
            run.per_second
        });
        ratios.push(grouped / single);
    }
    ratios.sort_by(f64::total_cmp);
    let (least, median, most) = (ratios[0], ratios[rounds / 2], ratios[rounds - 1]);
    let verdict = if median >= TARGET { "met" } else { "missed" };
    println!("\nratio {median:.1} (from {least:.1} to {most:.1}); target {TARGET}: {verdict}");
}
