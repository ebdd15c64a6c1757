//! Several nodes on one database, and the round trips of each.

use std::{
    cell::Cell,
    collections::HashSet,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::SeqCst},
        mpsc,
    },
    thread,
    time::Duration,
};

use erec_node::{Command, Delivery, Memory, Records, Reply, Subject, Time, codec::Role};
use erec_node_store::{
    Committer, Location, Options, Store,
    testing::{Cluster, Proxy, carry_out},
};
use fastrand::Rng;

use crate::{
    committer::{Channel, number, submit},
    rig::{
        ANN, BOB, BOSS, DRIVER, PATIENCE, Rig, START, answer, id, node, position, register, train,
        ussd,
    },
    suite::{centre::report, random},
};

crate::on_both_databases! {
    racing_nodes_answer_as_one_would,
}

/// Each reading of the clock is another millisecond, and a group takes its last one with
/// all its locks held. So that reading tells in which order one node would give the same replies.
fn racing_nodes_answer_as_one_would(location: &Location) {
    let node = &node("follow_me.supervisors = ['*']");
    let millis = &AtomicU64::new(START.0);
    let race = |seed| {
        let (mut store, mut rng) = (Store::open(location).unwrap(), Rng::with_seed(seed));
        let (mut history, last) = (Vec::new(), Cell::new(START));
        let clock = || {
            last.set(Time(millis.fetch_add(1, SeqCst)));
            last.get()
        };
        while history.len() < 400 {
            let mut group: Vec<_> = (0..4).map(|_| random::command(&mut rng, 0)).collect();
            group.retain(Command::writes);
            let replies = carry_out(&mut store, node, &clock, &group).unwrap();
            let done = group.into_iter().zip(replies);
            history.extend(done.filter_map(|(command, reply)| Some((last.get(), command, reply?))));
            thread::sleep(Duration::from_micros(rng.u64(..2000)));
        }
        history
    };
    let mut history = thread::scope(|scope| {
        let racers = [1, 2, 3].map(|seed| scope.spawn(move || race(seed)));
        racers.map(|racer| racer.join().unwrap()).concat()
    });
    history.sort_by_key(|&(time, ..)| time);
    let mut memory = Memory::default();
    for (time, command, reply) in history {
        assert_eq!(
            node.handle(&mut memory, time, &command),
            Ok(reply),
            "{command:?}"
        );
    }
    let state = |records: &mut dyn Records| {
        let mobiles = records.mobiles(START, None, 9)?;
        let numbers: HashSet<_> = (records.bindings(None, 99)?.iter())
            .map(|it| (it.number, it.holder.to_string(), it.since))
            .collect();
        Ok((mobiles, numbers, records.counts()?))
    };
    assert_eq!(
        Store::open(location).unwrap().read(state),
        state(&mut memory)
    );
}

fn start_at(location: &Location, now: Time, sink: Channel) -> Committer {
    let options = Options {
        clock: Arc::new(move || now),
        ..Options::default()
    };
    Committer::start(Store::open(location).unwrap(), node(""), sink, options).unwrap()
}

fn confirmation(from: &str) -> Command {
    let octets = report(Role::Receiver, "10017299", 30, 1).encode();
    let from = id(from);
    Command::Confirm { from, octets }
}

#[test]
#[ignore = "needs postgresql"]
fn a_node_that_hangs_holds_up_only_its_own_mobiles_and_numbers() {
    let folder = tempfile::tempdir().unwrap();
    let cluster = Cluster::start(folder.path());
    let location = &id(&cluster.database("erec"));
    // The pushes that it holds are due first, and are more than the other node has room for.
    let mut rig = Rig::at(location);
    for n in 0..5 {
        rig.register(&format!("3185{n}"), &number(n));
        rig.place(Subject::Number(id(&number(n))), "7");
    }
    let mut its_own = vec![register(ANN, DRIVER), confirmation(ANN)];
    its_own.extend((0..4).map(|n| Command::Review(id(&format!("3185{n}")))));

    let (readings, other) = (Cell::new(0), Cell::new(None));
    // The second reading of its clock comes with the locks held.
    let hang = || {
        if readings.replace(readings.get() + 1) != 1 {
            return START;
        }
        let (sink, sent) = mpsc::channel();
        let committer = start_at(location, START, Channel(sink));
        let contested = [register(BOB, DRIVER), ussd(BOB, "##214*03120055501***#")];
        let contested = contested.map(|it| submit(&committer, it));
        for command in [register(BOSS, "03120055502"), confirmation(BOSS)] {
            committer.call(command).unwrap();
        }
        assert_eq!(sent.recv_timeout(PATIENCE).unwrap().to, id("31854"));
        assert_eq!(
            committer.call(Command::Translate(id(DRIVER))),
            Ok(Reply::Number(None))
        );
        assert!(contested.iter().all(|it| it.try_recv().is_err()));
        assert_eq!(committer.health().error, None);
        other.set(Some((committer, contested)));
        START
    };
    let mut store = Store::open(location).unwrap();
    let replies = carry_out(&mut store, &node(""), &hang, &its_own).unwrap();
    assert!(replies.iter().all(Option::is_some));
    let (committer, contested) = other.take().unwrap();
    let answers = contested.map(|it| answer(it.recv_timeout(PATIENCE).unwrap().unwrap()));
    assert_eq!(answers, ["61", "63"]);

    // One that hangs for good loses its locks, and then cannot commit.
    readings.set(0);
    let hang = || {
        if readings.replace(readings.get() + 1) == 1 {
            committer.call(position(train(), "7")).unwrap();
        }
        START
    };
    let erase = [ussd(ANN, "##214*03120055501***#")];
    carry_out(&mut store, &node(""), &hang, &erase).unwrap_err();
    assert_eq!(rig.status(ANN).numbers.len(), 1);
    committer.shutdown();
}

#[test]
#[ignore = "needs postgresql"]
fn a_group_shares_its_round_trips() {
    let folder = tempfile::tempdir().unwrap();
    let cluster = Cluster::start(folder.path());
    // The delay lets a whole round leave before its first answer comes.
    let proxy = Proxy::start(cluster.port(), Duration::from_millis(60));
    let [direct, slow] = [cluster.port(), proxy.port()].map(|port| format!(":{port}/"));
    let url = cluster.database("erec");
    Rig::at(&id(&url));
    let mut store = Store::open(&id(&url.replace(&direct, &slow))).unwrap();
    let node = node("");
    // The first pass prepares the statements.
    let [_, counted] = [0, 64].map(|first| {
        let mut trips = |make: &dyn Fn(usize) -> Command| {
            let (before, commands) = (
                proxy.round_trips(),
                Vec::from_iter((first..first + 64).map(make)),
            );
            carry_out(&mut store, &node, &|| START, &commands).unwrap();
            proxy.round_trips() - before
        };
        let mobile = |n| format!("3184{n}");
        let counted = [
            trips(&|n| register(&mobile(n), &number(n))),
            trips(&|n| Command::Translate(id(&number(n)))),
            trips(&|n| confirmation(&mobile(n))),
            trips(&|n| position(Subject::Number(id(&number(n))), "7")),
        ];
        let before = proxy.round_trips();
        let sent = erec_node_store::testing::tick(&mut store, &node, START, 64)
            .unwrap()
            .outgoing;
        let tick = proxy.round_trips() - before;
        let outcome = Delivery::Acknowledged;
        let deliveries = Vec::from_iter(
            sent.iter()
                .map(|it| Command::Delivery { id: it.id, outcome }),
        );
        carry_out(&mut store, &node, &|| START, &deliveries).unwrap();
        assert_eq!(sent.len(), 64);
        (counted, tick, proxy.round_trips() - before - tick)
    });
    // Five of the tick's look at the deadlines and forget, which a committer does only when it must.
    assert_eq!(counted, ([2, 2, 2, 3], 5 + 4, 3));
}
