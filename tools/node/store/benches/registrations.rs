//! Durable registrations a second when commits are grouped, beside one SQLite commit per request.
//!
//! `cargo bench --bench registrations [-- MOBILES [CLIENTS [ROUNDS]]]`; by default 50000, 64 and 3.
//!
//! Both sides run the same code on the same kind of file, with a sync at every
//! commit; only the size of a group differs. The files are in `target/tmp`, since
//! `/tmp` may be in memory.

use std::{
    collections::HashMap,
    env,
    sync::mpsc,
    time::{Duration, Instant},
};

use erec::Plmn;
use erec_node::{Command, Config, Network, Node, Reply, codec::Outcome};
use erec_node_store::{Committer, Location, NoSink, Options, Store};

const TARGET: f64 = 3.0;

struct Run {
    per_second: f64,
    median: Duration,
    p99: Duration,
    per_commit: f64,
}

/// Every mobile registers a train number with eREC. Neither key comes in order, as in service.
fn requests(mobiles: usize) -> Vec<Command> {
    let mut rng = fastrand::Rng::with_seed(3151);
    let [msisdns, trains] = [(); 2].map(|()| {
        let mut numbers = Vec::from_iter(1..=mobiles);
        rng.shuffle(&mut numbers);
        numbers
    });
    let request = |(msisdn, train)| Command::Ussd {
        from: format!("3184{msisdn:07}").parse().expect("an MSISDN"),
        text: format!("**214*0312{train:05}01***EREC0001,0002,,,,,,,#"),
    };
    msisdns.into_iter().zip(trains).map(request).collect()
}

fn run(requests: &[Command], clients: usize, group: usize) -> Run {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).expect("a folder");
    let location = Location::Sqlite(folder.path().join("node.db"));
    let network = Network::new(
        Plmn::new(204, 21).expect("a network"),
        "031".parse().expect("a code"),
    );
    let options = Options {
        group,
        queue: clients,
        ..Options::default()
    };
    let store = Store::open(&location).expect("a new store");
    let node = Node::new(network, Config::default());
    let committer = Committer::start(store, node, NoSink, options).expect("a thread");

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

/// Each client sends its next request when it has its answer. Returns how long each took.
fn load(committer: &Committer, requests: &[Command], clients: usize) -> Vec<Duration> {
    let (sender, replies) = mpsc::channel();
    let send = |request: &Command| {
        let (sender, sent) = (sender.clone(), Instant::now());
        let done = move |reply| drop(sender.send((sent, reply)));
        committer.submit(request.clone(), done).expect("room");
    };
    let mut unsent = requests.iter();
    unsent.by_ref().take(clients).for_each(send);
    let waits = replies.iter().take(requests.len()).map(|(sent, reply)| {
        let wait = sent.elapsed();
        assert!(matches!(reply, Ok(Reply::Ussd { answer, .. })
            if answer.outcome == Outcome::REGISTERED && answer.erec.is_some()));
        unsent.next().map(send);
        wait
    });
    waits.collect()
}

fn main() {
    let arguments = env::args().skip(1).filter(|it| !it.starts_with("--"));
    let mut numbers = arguments.map(|it| it.parse().ok().filter(|&n| n > 0).expect("a count"));
    let [mobiles, clients, rounds] = [50_000, 64, 3].map(|it| numbers.next().unwrap_or(it));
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
