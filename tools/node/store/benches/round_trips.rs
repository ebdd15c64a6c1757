//! Commands a second on PostgreSQL with 2 ms added to each round trip, beside loopback.
//!
//! `cargo bench --bench round_trips [-- MOBILES [CLIENTS [ROUNDS]]]`; by default 3000, 64 and 3.
//!
//! It starts a server of its own, which syncs at every commit. Only the slow side
//! passes through a proxy, so the proxy's own cost counts against it.

mod support;

use std::{
    sync::mpsc,
    time::{Duration, Instant},
};

use erec_node::{Command, Delivery, Outgoing, Subject};
use erec_node_store::{
    Committer, Options, Sink, Store,
    testing::{Cluster, Proxy},
};
use support::{arguments, load, node, requests};

const DELAY: Duration = Duration::from_millis(2);
const TARGET: f64 = 0.5;
const KINDS: [&str; 4] = [
    "registrations",
    "positions, pushed",
    "deliveries",
    "confirmations",
];

struct Pushes(mpsc::Sender<u64>);

impl Sink for Pushes {
    fn room(&mut self) -> usize {
        usize::MAX
    }

    fn send(&mut self, message: Outgoing) {
        _ = self.0.send(message.id);
    }
}

/// The rate of each of [`KINDS`].
fn run(url: &str, mobiles: usize, clients: usize) -> [f64; 4] {
    let store = Store::open(&url.parse().expect("a URL")).expect("a new store");
    let (sink, pushed) = mpsc::channel();
    let committer = Committer::start(store, node(), Pushes(sink), Options::default());
    let committer = committer.expect("threads");
    let rate = |commands: Vec<Command>| {
        let start = Instant::now();
        load(&committer, &commands, clients);
        mobiles as f64 / start.elapsed().as_secs_f64()
    };
    let position = |n| Command::Position {
        subject: Subject::Number(format!("0312{n:05}01").parse().expect("a number")),
        sectors: "700000000".parse().expect("sectors"),
        at: None,
    };
    let delivery = |id| Command::Delivery {
        id,
        outcome: Delivery::Acknowledged,
    };
    let confirmation = |n| Command::Confirm {
        from: format!("3184{n:07}").parse().expect("an MSISDN"),
        octets: hex::decode("00020d64000032000000050001102799").expect("hex"),
    };
    let rates = [
        rate(requests(mobiles)),
        rate((1..=mobiles).map(position).collect()),
        rate(pushed.iter().take(mobiles).map(delivery).collect()),
        rate((1..=mobiles).map(confirmation).collect()),
    ];
    committer.shutdown();
    rates
}

fn main() {
    let [mobiles, clients, rounds] = arguments([3000, 64, 3]);
    let folder = tempfile::tempdir().expect("a folder");
    let cluster = Cluster::start(folder.path());
    cluster.set("fsync", "on");
    let proxy = Proxy::start(cluster.port(), DELAY);
    let [direct, slow] = [cluster.port(), proxy.port()].map(|port| format!(":{port}/"));
    println!("{mobiles} mobiles, {clients} clients, PostgreSQL; commands a second\n");
    println!("round  commands           loopback  with 2 ms  ratio");
    let mut ratios = Vec::new();
    for round in 1..=rounds {
        let [near, far] = [("near", &direct), ("far", &slow)].map(|(name, port)| {
            let url = cluster.database(&format!("{name}_{round}"));
            run(&url.replace(&direct, port), mobiles, clients)
        });
        for ((kind, near), far) in KINDS.into_iter().zip(near).zip(far) {
            println!(
                "{round:>5}  {kind:<17}  {near:>8.0}  {far:>9.0}  {:>5.2}",
                far / near
            );
        }
        ratios.push(far[0] / near[0]);
    }
    ratios.sort_by(f64::total_cmp);
    let (least, median, most) = (ratios[0], ratios[rounds / 2], ratios[rounds - 1]);
    let verdict = if median >= TARGET { "met" } else { "missed" };
    println!(
        "\nregistrations: ratio {median:.2} (from {least:.2} to {most:.2}); target {TARGET}: {verdict}"
    );
}
