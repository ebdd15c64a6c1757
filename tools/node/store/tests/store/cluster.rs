//! Servers that fall silent, change roles, or lose their standby.

use std::{
    net::TcpListener,
    process::Command as Process,
    sync::{
        Mutex,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
    thread,
    time::Duration,
};

use erec_node::{Command, Reply};
use erec_node_store::{
    Failure, Location, Store,
    testing::{Cluster, locate},
};
use tempfile::TempDir;

use crate::{
    committer::{number, start, submit},
    rig::{ANN, BOB, DRIVER, PATIENCE, Rig, answer, eventually, id, register},
};

struct Pair {
    primary: Cluster,
    standby: Cluster,
    _folders: [TempDir; 2],
}

fn pair() -> Pair {
    let folders = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let primary = Cluster::start(folders[0].path());
    Pair {
        standby: primary.standby(folders[1].path()),
        primary,
        _folders: folders,
    }
}

fn hosts(ports: &[u16]) -> Location {
    let hosts = Vec::from_iter(ports.iter().map(|port| format!("127.0.0.1:{port}")));
    let (password, hosts) = (Cluster::PASSWORD, hosts.join(","));
    id(&format!("postgres://erec:{password}@{hosts}/postgres"))
}

#[test]
fn a_port_that_says_nothing_is_given_up() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!(
        "postgres://erec@{}/erec?connect_timeout=1",
        silent.local_addr().unwrap()
    );
    let error = Store::open(&id(&url)).err().unwrap();
    assert!(error.0.ends_with("has not answered for 1 s"), "{error}");
}

/// Backends of a test's own server, stopped until this is dropped.
struct Stopped(String);

impl Stopped {
    fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.0);
        assert!(
            Process::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
    }
}

impl Drop for Stopped {
    fn drop(&mut self) {
        self.signal("CONT");
    }
}

#[test]
#[ignore = "needs postgresql"]
fn a_silent_host_and_a_stopped_backend_are_left_behind() {
    let folder = tempfile::tempdir().unwrap();
    let cluster = Cluster::start(folder.path());
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let committer = start(&hosts(&[
        silent.local_addr().unwrap().port(),
        cluster.port(),
    ]));
    let translate = || committer.call(Command::Translate(id(DRIVER)));
    committer.call(register(ANN, DRIVER)).unwrap();
    translate().unwrap();
    let backends = "SELECT string_agg(pid::text, ' ') FROM pg_stat_activity
                    WHERE application_name = 'erec node'";
    let stopped = Stopped(cluster.ask(backends));
    stopped.signal("STOP");
    let written = submit(&committer, register(BOB, &number(1)));
    assert!(matches!(translate(), Ok(Reply::Number(Some(_)))));
    written.recv_timeout(PATIENCE).unwrap().unwrap();
    committer.shutdown();
}

#[test]
#[ignore = "needs postgresql"]
fn the_node_never_stays_on_a_standby() {
    let Pair {
        primary, standby, ..
    } = &pair();
    let committer = start(&hosts(&[standby.port(), primary.port()]));
    committer.call(register(ANN, DRIVER)).unwrap();
    primary.crash();
    for command in [register(BOB, &number(1)), Command::Translate(id(DRIVER))] {
        let error = committer.call(command).unwrap_err().to_string();
        assert!(error.contains("is a standby"), "{error}");
    }
    primary.resume();
    eventually(|| committer.call(register(BOB, &number(1))).is_ok());
    eventually(|| committer.health().error.is_none());
    committer.shutdown();
}

fn promote_under_load(depose: fn(&Cluster)) {
    let Pair {
        primary, standby, ..
    } = &pair();
    let location = hosts(&[primary.port(), standby.port()]);
    let nodes = [(); 2].map(|()| start(&location));
    let (acknowledged, enough) = (Mutex::new(Vec::new()), AtomicBool::new(false));
    let count = || acknowledged.lock().unwrap().len();
    let client = |first: usize| {
        for n in (first..99_000)
            .step_by(16)
            .take_while(|_| !enough.load(SeqCst))
        {
            match nodes[first % 2].call(register(&format!("3184{n}"), &number(n))) {
                Ok(reply) => {
                    assert!(answer(reply).starts_with("01 EREC"));
                    acknowledged.lock().unwrap().push(n);
                }
                Err(_) => thread::sleep(Duration::from_millis(50)),
            }
        }
    };
    thread::scope(|scope| {
        (0..16).for_each(|first| drop(scope.spawn(move || client(first))));
        eventually(|| count() >= 500);
        depose(primary);
        standby.promote();
        let before = count();
        eventually(|| count() >= before + 500);
        enough.store(true, SeqCst);
    });
    let mut rig = Rig::at(&hosts(&[standby.port()]));
    let acknowledged = acknowledged.into_inner().unwrap();
    let show = |n| Command::ShowMobile(id(&format!("3184{n}")));
    for (n, reply) in
        (acknowledged.iter()).zip(rig.run_all(&Vec::from_iter(acknowledged.iter().map(show))))
    {
        let whole = matches!(&reply, Reply::Mobile(it)
            if it.registration.is_some() && it.numbers[0].number == id(&number(*n)));
        assert!(whole, "{n} is lost: {reply:?}");
    }
    // Look-ups have followed too.
    let last = acknowledged[acknowledged.len() - 1];
    for node in nodes {
        let held = node.call(Command::Translate(id(&number(last))));
        assert!(matches!(held, Ok(Reply::Number(Some(_)))));
        node.shutdown();
    }
}

#[test]
#[ignore = "needs postgresql"]
fn every_acknowledged_registration_outlives_the_primary() {
    promote_under_load(Cluster::crash);
}

#[test]
#[ignore = "needs postgresql"]
fn every_acknowledged_registration_outlives_a_promotion_beside_a_running_primary() {
    promote_under_load(|_| {});
}

#[test]
#[ignore = "needs postgresql"]
fn a_commit_that_no_standby_has_is_never_acknowledged() {
    let Pair {
        primary, standby, ..
    } = &pair();
    let location = hosts(&[primary.port()]);
    primary.ask("ALTER ROLE erec SET synchronous_commit = local");
    let committer = start(&location);
    standby.crash();
    let waiting = "FROM pg_stat_activity WHERE wait_event = 'SyncRep'";
    let unconfirmed = |cancel: bool| {
        let reply = submit(&committer, register(ANN, DRIVER));
        if cancel {
            eventually(|| primary.ask(&format!("SELECT pg_cancel_backend(pid) {waiting}")) == "t");
        }
        match reply.recv_timeout(PATIENCE).unwrap() {
            Err(Failure::Store(error)) => error.0,
            other => panic!("{other:?}"),
        }
    };
    assert!(unconfirmed(true).contains("not confirmed"));
    // The primary has the number now, so a repeat changes no row of it.
    let repeat = committer.call(crate::rig::ussd(ANN, "**214*03120055501***#"));
    assert!(matches!(repeat, Err(Failure::Store(_))), "{repeat:?}");
    assert!(unconfirmed(false).contains("has not answered"));
    // Backends that were given up do not pile up.
    let count = primary.ask(&format!("SELECT count(*) {waiting}"));
    assert!(id::<u32>(&count) <= 1, "{count}");
    standby.resume();
    eventually(|| committer.call(register(ANN, DRIVER)).is_ok());
    committer.shutdown();
}

#[test]
#[ignore = "needs postgresql"]
fn the_owner_of_a_database_needs_no_further_right_on_a_unix_socket() {
    let folder = tempfile::tempdir().unwrap();
    let cluster = Cluster::start(folder.path());
    cluster.ask("CREATE ROLE plain LOGIN PASSWORD 'word'");
    cluster.ask("CREATE DATABASE own OWNER plain");
    let (socket, port) = (folder.path().display(), cluster.port());
    let url = format!("postgres:///own?host={socket}&port={port}&user=plain");
    let committer = start(&locate(&url, &[("PGPASSWORD", "word")]).unwrap());
    committer.call(register(ANN, DRIVER)).unwrap();

    // An operator fences the server off, as before a switchover.
    cluster.set("default_transaction_read_only", "on");
    eventually(|| (committer.health().error).is_some_and(|it| it.0.contains("read-only")));
    cluster.set("default_transaction_read_only", "off");
    eventually(|| committer.call(register(BOB, &number(1))).is_ok());
    committer.shutdown();
}
