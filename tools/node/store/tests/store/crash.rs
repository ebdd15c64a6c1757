//! What outlives a process or a server that is killed.

use std::{
    env,
    io::{BufRead, BufReader},
    process::{Command as Process, Stdio},
    thread,
};

use erec_node::{Command, Reply};
use erec_node_store::{Failure, Location, Store, testing::Cluster};

use crate::{
    committer::{number, start},
    rig::{ANN, BOB, DRIVER, Rig, eventually, id, register, sqlite},
};

/// Set for the copy of this program that is killed.
const VICTIM: &str = "EREC_TEST_VICTIM";

fn register_until_killed(location: &Location) {
    let committer = &start(location);
    thread::scope(|scope| {
        for client in 0..8 {
            scope.spawn(move || {
                for n in (client..90_000).step_by(8) {
                    (committer.call(register(&format!("3184{n}"), &number(n)))).unwrap();
                    println!("acknowledged {n}");
                }
            });
        }
    });
}

#[test]
fn every_acknowledged_registration_outlives_kill_9() {
    if let Some(path) = env::var_os(VICTIM) {
        return register_until_killed(&Location::Sqlite(path.into()));
    }
    let (_folder, location) = sqlite();
    let mut victim = Process::new(env::current_exe().unwrap())
        .args([
            "every_acknowledged_registration_outlives_kill_9",
            "--nocapture",
        ])
        .env(VICTIM, location.to_string())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut acknowledged = Vec::new();
    for line in BufReader::new(victim.stdout.take().unwrap()).lines() {
        let line = line.unwrap();
        acknowledged.extend(
            line.split_once("acknowledged ")
                .map(|(_, n)| id::<usize>(n)),
        );
        if acknowledged.len() == 500 {
            victim.kill().unwrap();
        }
    }
    assert!(!victim.wait().unwrap().success());
    assert!(acknowledged.len() >= 500);
    let mut rig = Rig::at(&location);
    for n in acknowledged {
        let status = rig.status(&format!("3184{n}"));
        assert_eq!(status.numbers[0].number, id(&number(n)));
        assert!(status.registration.is_some());
    }
}

#[test]
#[ignore = "needs postgresql"]
fn the_node_reconnects_to_postgresql_and_never_shows_the_password() {
    let folder = tempfile::tempdir().unwrap();
    let cluster = Cluster::start(folder.path());
    let url = cluster.database("erec");
    let wrong = Store::open(&id(&url.replace(Cluster::PASSWORD, "mistyped")));
    let message = wrong.err().unwrap().to_string();
    assert!(
        message.contains("password authentication failed"),
        "{message}"
    );
    assert!(!message.contains("mistyped"));

    let committer = start(&id(&url));
    committer.call(register(ANN, DRIVER)).unwrap();
    cluster.crash();
    let lost = committer.call(register(BOB, &number(1)));
    assert!(matches!(lost, Err(Failure::Store(_))));
    assert!(
        !committer
            .health()
            .error
            .unwrap()
            .0
            .contains(Cluster::PASSWORD)
    );

    cluster.resume();
    committer.call(register(BOB, &number(1))).unwrap();
    let held = committer.call(Command::Translate(id(DRIVER)));
    assert!(matches!(held, Ok(Reply::Number(Some(_)))));
    eventually(|| committer.health().error.is_none());
    committer.shutdown();
}
