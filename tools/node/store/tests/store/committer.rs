//! Groups, failures, timers and several nodes.

use std::{
    sync::{
        Arc, Barrier,
        atomic::{AtomicU64, Ordering},
        mpsc::{self, Receiver, Sender},
    },
    thread,
};

use erec_node::{Command, Outgoing, Reply, Time};
use erec_node_store::{
    Committer, Failure, Location, NoSink, Options, Sink, Store, testing::run_sql,
};

use crate::rig::{
    ANN, BOB, DRIVER, PATIENCE, Rig, START, answer, eventually, id, node, position, register,
    train, ussd,
};

crate::on_both_databases! {
    waiting_commands_share_a_commit,
    a_full_queue_refuses_and_shutdown_drains,
    one_bad_command_does_not_fail_its_group,
    a_failed_commit_is_never_acknowledged,
    notifications_resume_after_a_restart,
    a_reloaded_network_is_used,
    look_ups_do_not_wait_for_a_writer,
    a_translation_does_not_wait_for_a_count,
    deletion_lags_after_a_start_long_after_the_last_write,
    two_nodes_racing_for_a_number_give_one_holder,
    two_nodes_send_each_attempt_once,
}

type Replies = Receiver<Result<Reply, Failure>>;

pub struct Channel(pub Sender<Outgoing>);

impl Sink for Channel {
    fn room(&mut self) -> usize {
        3
    }

    fn send(&mut self, message: Outgoing) {
        let _ = self.0.send(message);
    }
}

/// Seconds since [`START`].
#[derive(Clone, Default)]
struct Clock(Arc<AtomicU64>);

impl Clock {
    fn start(&self, location: &Location, sink: impl Sink) -> Committer {
        let seconds = self.0.clone();
        let options = Options {
            queue: 8,
            clock: Arc::new(move || Time(START.0 + 1000 * seconds.load(Ordering::SeqCst))),
            ..Options::default()
        };
        Committer::start(Store::open(location).unwrap(), node(""), sink, options).unwrap()
    }

    fn set(&self, seconds: u64) {
        self.0.store(seconds, Ordering::SeqCst);
    }
}

pub fn start(location: &Location) -> Committer {
    Clock::default().start(location, NoSink)
}

pub fn number(n: usize) -> String {
    format!("0312{:05}01", n + 1)
}

/// Holds the committer's thread, and queues `commands` meanwhile. Dropping the sender lets it go on.
fn queue_up(committer: &Committer, commands: Vec<Command>) -> (Sender<()>, Vec<Replies>) {
    let ((held, is_held), (release, released)) = (mpsc::channel(), mpsc::channel());
    let hold = move || {
        held.send(()).unwrap();
        let _ = released.recv();
    };
    committer.barrier(hold);
    is_held.recv_timeout(PATIENCE).unwrap();
    let replies = commands.into_iter().map(|it| submit(committer, it));
    (release, replies.collect())
}

pub fn submit(committer: &Committer, command: Command) -> Replies {
    let (sender, replies) = mpsc::channel();
    (committer.submit(command, move |reply| drop(sender.send(reply)))).unwrap();
    replies
}

fn as_one_group(committer: &Committer, commands: Vec<Command>) -> Vec<Result<Reply, Failure>> {
    let (release, replies) = queue_up(committer, commands);
    drop(release);
    (replies.iter().map(|it| it.recv_timeout(PATIENCE).unwrap())).collect()
}

fn waiting_commands_share_a_commit(location: &Location) {
    let committer = start(location);
    let commands = [ANN, BOB, ANN].map(|from| ussd(from, "**214*03120055501***#"));
    let replies = as_one_group(&committer, commands.into()).into_iter();
    let answers: Vec<_> = replies.map(|reply| answer(reply.unwrap())).collect();
    assert_eq!(answers, ["01", "61", "01"]);
    let health = committer.health();
    assert_eq!(
        (health.commands, health.commits, health.error),
        (3, 1, None)
    );
    committer.shutdown();
}

fn a_full_queue_refuses_and_shutdown_drains(location: &Location) {
    let committer = start(location);
    let commands = (0..8).map(|n| register(ANN, &number(n))).collect();
    let (release, replies) = queue_up(&committer, commands);
    assert_eq!(committer.call(register(BOB, DRIVER)), Err(Failure::Busy));
    thread::scope(|scope| {
        scope.spawn(|| committer.shutdown());
        while !committer.health().stopping {
            thread::yield_now();
        }
        assert_eq!(committer.call(Command::Count), Err(Failure::Stopped));
        drop(release);
    });
    assert!(replies.iter().all(|it| it.try_recv().unwrap().is_ok()));
    assert_eq!(Rig::at(location).counts().numbers, 8);
}

fn one_bad_command_does_not_fail_its_group(location: &Location) {
    let committer = start(location);
    // Bob's request fails on this row, after it has stored his number.
    let damage = "INSERT INTO erec_mobiles (msisdn, number, since) VALUES ('31840000002', 'x', 0)";
    run_sql(location, damage).unwrap();
    let commands = [ANN, BOB, ANN].into_iter().enumerate();
    let commands = commands.map(|(n, from)| register(from, &number(n)));
    let replies = as_one_group(&committer, commands.collect());
    assert!(
        matches!(replies[..], [Ok(_), Err(Failure::Store(_)), Ok(_)]),
        "{replies:?}"
    );
    assert_eq!(
        committer.call(Command::Translate(id(&number(1)))),
        Ok(Reply::Number(None))
    );
    committer.shutdown();
    assert_eq!(Rig::at(location).counts().numbers, 2);
}

fn a_failed_commit_is_never_acknowledged(location: &Location) {
    let committer = start(location);
    committer.call(register(ANN, DRIVER)).unwrap();
    // A constraint that is checked only at the commit, and that every new number breaks.
    let trap = "CREATE TABLE allowed (id BIGINT PRIMARY KEY);
        ALTER TABLE erec_numbers ADD trap BIGINT REFERENCES allowed DEFERRABLE INITIALLY DEFERRED;";
    let spring = match location {
        Location::Postgres(_) => "ALTER TABLE erec_numbers ALTER trap SET DEFAULT 1",
        Location::Sqlite(_) => {
            "CREATE TRIGGER spring AFTER INSERT ON erec_numbers
             BEGIN UPDATE erec_numbers SET trap = 1; END"
        }
    };
    run_sql(location, &format!("{trap}{spring}")).unwrap();
    let commands = [
        register(BOB, &number(1)),
        Command::Translate(id(&number(1))),
        Command::Translate(id(DRIVER)),
    ];
    let replies = commands.map(|it| committer.call(it));
    assert!(matches!(replies[0], Err(Failure::Store(_))), "{replies:?}");
    assert!(matches!(
        replies[1..],
        [Ok(Reply::Number(None)), Ok(Reply::Number(Some(_)))]
    ));
    assert_eq!(committer.health().failed, 1);

    run_sql(location, "INSERT INTO allowed VALUES (1)").unwrap();
    committer.call(register(BOB, &number(1))).unwrap();
    assert_eq!(committer.health().error, None);
    committer.shutdown();
}

fn notifications_resume_after_a_restart(location: &Location) {
    let (clock, (sink, sent)) = (Clock::default(), mpsc::channel());
    let unconnected = clock.start(location, NoSink);
    unconnected.call(register(ANN, DRIVER)).unwrap();
    unconnected.call(position(train(), "7")).unwrap();
    unconnected.shutdown();
    for attempt in 1..=2 {
        clock.set(u64::from(attempt) * 10);
        let committer = clock.start(location, Channel(sink.clone()));
        assert_eq!(sent.recv_timeout(PATIENCE).unwrap().attempt, attempt);
        committer.shutdown();
    }
    assert!(sent.try_recv().is_err());
}

fn a_reloaded_network_is_used(location: &Location) {
    let committer = start(location);
    committer.call(register(ANN, DRIVER)).unwrap();
    let pull = || answer(committer.call(register(ANN, "03120000001")).unwrap());
    assert!(pull().starts_with("01 EREC000000000,"));
    let mut network = committer.node().network.clone();
    network.sectors.insert(id("1-1"), id("400000000"));
    committer.set_network(network);
    assert!(pull().starts_with("01 EREC400000000,"));
    committer.shutdown();
}

fn look_ups_do_not_wait_for_a_writer(location: &Location) {
    let committer = start(location);
    committer.call(register(ANN, DRIVER)).unwrap();
    let written = Store::open(location).unwrap().write(|records| {
        records.remove_binding(id(DRIVER))?;
        let written = submit(&committer, register(BOB, DRIVER));
        let held = committer.call(Command::Translate(id(DRIVER)));
        assert!(matches!(held, Ok(Reply::Number(Some(_)))));
        let interrogation = committer.call(ussd(BOB, "*#214*03120055501***#"));
        assert_eq!(answer(interrogation.unwrap()), format!("03 {ANN}"));
        assert!(matches!(committer.call(Command::Count), Ok(Reply::Counts(it)) if it.numbers == 1));
        assert!(written.try_recv().is_err());
        Ok(written)
    });
    let reply = written.unwrap().recv_timeout(PATIENCE).unwrap();
    assert!(answer(reply.unwrap()).starts_with("01 "));
    committer.shutdown();
}

fn a_translation_does_not_wait_for_a_count(location: &Location) {
    let (committer, counting) = (start(location), Arc::new(Barrier::new(2)));
    let slow = counting.clone();
    let count = move |_| _ = [slow.wait(), slow.wait()];
    committer.submit(Command::Count, count).unwrap();
    counting.wait();
    let translated = submit(&committer, Command::Translate(id(DRIVER))).recv_timeout(PATIENCE);
    counting.wait();
    assert_eq!(translated, Ok(Ok(Reply::Number(None))));
    committer.shutdown();
}

fn deletion_lags_after_a_start_long_after_the_last_write(location: &Location) {
    const TSR: u64 = 86_400;
    let (mut rig, clock) = (Rig::at(location), Clock::default());
    rig.register(ANN, DRIVER);
    clock.set(400 * TSR);
    let committer = clock.start(location, NoSink);
    for seconds in [0, TSR / 2 - 1] {
        clock.set(400 * TSR + seconds);
        let (passed, barrier) = mpsc::channel();
        committer.barrier(move || passed.send(()).unwrap());
        barrier.recv_timeout(PATIENCE).unwrap();
        assert_eq!(rig.counts().mobiles, 1);
    }
    clock.set(400 * TSR + TSR / 2);
    eventually(|| committer.health().expired == 1);
    assert_eq!(rig.counts().mobiles, 0);
    committer.shutdown();
}

fn two_nodes_racing_for_a_number_give_one_holder(location: &Location) {
    const NUMBERS: usize = 50;
    let together = Barrier::new(2);
    let race = |from| {
        let committer = start(location);
        let replies = (0..NUMBERS).map(|n| {
            together.wait();
            committer.call(ussd(from, &format!("**214*{}***#", number(n))))
        });
        let replies: Vec<_> = replies.collect();
        committer.shutdown();
        replies.into_iter().map(|reply| answer(reply.unwrap()))
    };
    let [anns, bobs] = thread::scope(|scope| {
        let racers = [ANN, BOB].map(|from| scope.spawn(move || race(from)));
        racers.map(|racer| racer.join().unwrap())
    });
    let mut rig = Rig::at(location);
    for (n, (ann, bob)) in anns.zip(bobs).enumerate() {
        let winner = match (&*ann, &*bob) {
            ("01", "61") => ANN,
            ("61", "01") => BOB,
            both => panic!("{both:?}"),
        };
        assert_eq!(
            rig.ussd(ANN, &format!("*#214*{}***#", number(n))),
            format!("03 {winner}")
        );
    }
}

fn two_nodes_send_each_attempt_once(location: &Location) {
    const MOBILES: usize = 20;
    let mut rig = Rig::at(location);
    for n in 0..MOBILES {
        rig.register(&format!("3184{n}"), &format!("031200555{n:02}"));
    }
    rig.place(train(), "7");
    let (clock, (sink, sent)) = (Clock::default(), mpsc::channel());
    let nodes = [(); 2].map(|()| clock.start(location, Channel(sink.clone())));
    for attempt in 1..=4 {
        let round = (0..MOBILES).map(|_| sent.recv_timeout(PATIENCE).unwrap());
        let mut round: Vec<_> = round.map(|it| (it.id, it.attempt)).collect();
        round.sort_unstable();
        assert_eq!(
            round,
            Vec::from_iter((1..=MOBILES as u64).map(|id| (id, attempt)))
        );
        clock.set(u64::from(attempt) * 10);
        nodes.iter().for_each(Committer::wake);
    }
    nodes.iter().for_each(Committer::shutdown);
    assert!(sent.try_recv().is_err());
}
