//! The load that both benchmarks put on a committer.

use std::{
    env,
    sync::mpsc,
    time::{Duration, Instant},
};

use erec::Plmn;
use erec_node::{Command, Config, Network, Node, Reply, codec::Outcome};
use erec_node_store::Committer;

/// The counts on the command line, or else `defaults`.
pub fn arguments(defaults: [usize; 3]) -> [usize; 3] {
    let arguments = env::args().skip(1).filter(|it| !it.starts_with("--"));
    let mut numbers = arguments.map(|it| it.parse().ok().filter(|&n| n > 0).expect("a count"));
    defaults.map(|it| numbers.next().unwrap_or(it))
}

pub fn node() -> Node {
    let plmn = Plmn::new(204, 21).expect("a network");
    let mut network = Network::new(plmn, "031".parse().expect("a code"));
    let (cell, sectors) = ("1-2".parse(), "700000000".parse());
    (network.sectors).insert(cell.expect("a cell"), sectors.expect("sectors"));
    Node::new(network, Config::default())
}

/// Every mobile registers a train number with eREC. Neither key comes in order, as in service.
pub fn requests(mobiles: usize) -> Vec<Command> {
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

/// Each client sends its next request when it has its answer. Returns how long each took.
pub fn load(committer: &Committer, requests: &[Command], clients: usize) -> Vec<Duration> {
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
        match reply.expect("the store works") {
            Reply::Ussd { answer, .. } => {
                assert!(answer.outcome == Outcome::REGISTERED && answer.erec.is_some());
            }
            other => assert!(!matches!(other, Reply::Refused(_))),
        }
        unsent.next().map(send);
        wait
    });
    waits.collect()
}
