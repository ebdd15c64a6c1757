//! `erec node` as a process: its files, its signals and its log.

mod access;
#[path = "../../../../node/service/tests/service/authority.rs"]
mod authority;
mod backup;
#[path = "../../../../node/service/tests/service/client.rs"]
mod client;
mod durability;
mod fail_safe;
mod process;

use std::{
    fs,
    io::{self, Write},
    os::unix::fs::PermissionsExt,
    thread,
};

use serde_json::json;

use crate::support::{Lab, encodings};
use process::{Node, eventually};

const DATAFILL: &str = "gcr-data/o3151/datafill.toml";
const DRIVER: &str = "31840000001";
const REGISTER: &str = "**214*03120055501***EREC0001,0002,,,,,,,#";

#[test]
fn the_token_is_made_once_and_for_its_owner_alone() {
    let lab = Lab::new();
    for (flags, file) in [("", "n.db.token"), ("--token-file secret", "secret")] {
        let start = || Node::start(&lab, &format!("--db n.db {flags}"));
        let token = start().client.token.clone();
        let mode = fs::metadata(lab.path(file)).unwrap().permissions().mode();
        assert_eq!((mode & 0o777, token.len()), (0o600, 64));
        assert_eq!(start().client.token, token);
    }
    assert_ne!(lab.read("secret"), lab.read("n.db.token"));
    assert_eq!(lab.read("log"), "");
}

#[test]
fn a_token_is_read_however_it_was_saved() {
    let lab = Lab::new();
    for (form, bytes) in encodings("correct-horse-battery\n") {
        lab.write("token", bytes);
        let node = Node::start(&lab, "--db n.db --token-file token");
        assert_eq!(node.client.token, "correct-horse-battery", "{form}");
        node.client.get("/v1/numbers");
    }
}

#[test]
fn what_prevents_a_start_is_named() {
    let lab = Lab::new();
    lab.write("empty", "\r\n");
    lab.write("two", "one\ntwo\n");
    lab.write("node.toml", "[erec]\ntsr = 1\n");
    for (flags, why) in [
        ("", "--db"),
        ("--db nowhere/n.db", "cannot open the database nowhere/n.db"),
        ("--db mysql://me:hunter2@db/erec", "--db: a database is"),
        ("--db n.db --token-file empty", "empty: it is empty"),
        ("--db n.db --token-file two", "one line"),
        ("--db n.db --token-file nowhere/t", "cannot make it"),
        ("--db n.db --config node.toml", "tsr_s"),
    ] {
        let run = lab.sh(&format!("erec node gcr-data/o3151 --listen 0 {flags}"));
        assert!(!run.fails(why).stderr.contains("hunter2"));
    }
    let first = Node::start(&lab, "--db n.db");
    let taken = first.client.address;
    let second = format!("erec node gcr-data/o3151 --db other.db --listen {taken}");
    lab.sh(&second).fails(&format!("cannot listen on {taken}"));
    assert!(!lab.path("other.db").exists());
    lab.write(DATAFILL, lab.read(DATAFILL).replace("international", "#"));
    lab.sh(&second).fails("no international_code");
}

#[test]
fn listening_off_loopback_gets_a_warning() {
    let lab = Lab::new();
    let line = "exec erec node gcr-data/o3151 --db n.db --listen 0.0.0.0:0 2>log";
    let _node = Node::spawn(&lab, lab.command(line));
    eventually(|| lab.read("log").contains("is not loopback"));
}

#[test]
fn a_signal_lets_the_request_under_way_finish() {
    for signal in ["TERM", "INT"] {
        let lab = Lab::new();
        let node = Node::start(&lab, "--db n.db");
        let body = json!({"msisdn": DRIVER, "text": REGISTER}).to_string();
        let [_idle, mut busy] = [(); 2].map(|()| node.client.connect());
        let (head, length) = (node.client.head("POST /v1/ussd"), body.len());
        let head = format!("{head}Expect: 100-continue\r\nContent-Length: {length}\r\n\r\n");
        busy.send(head).unwrap();
        assert_eq!(busy.receive().unwrap().status, 100);
        node.signal(signal);
        eventually(|| lab.read("log").contains("stopping"));
        busy.send(body).unwrap();
        busy.receive().unwrap().json(200);
        assert_eq!(node.exit_status(), Some(0));
        assert!(!lab.read("log").contains("unfinished"));
        let again = Node::start(&lab, "--db n.db");
        assert_eq!(again.client.get("/v1/numbers/20055501")["msisdn"], DRIVER);
    }
}

#[test]
fn a_good_datafill_is_reloaded_and_a_bad_one_is_not() {
    let lab = Lab::new();
    let node = Node::start(&lab, "--db n.db");
    let serves = |plmn| node.client.ussd(DRIVER, REGISTER).contains(plmn);
    let status = || node.client.get("/healthz")["status"].clone();
    let good = lab.read(DATAFILL).replace("mnc = \"21\"", "mnc = \"22\"");
    lab.write(DATAFILL, format!("\"x\\nforged\\u001b\" = 1\n{good}"));
    eventually(|| lab.read("log").contains("the old one stays in service"));
    assert!(serves("204,021") && status() == "degraded");
    let log = lab.read("log");
    assert!(log.contains("forged") && !log.contains("\nforged") && !log.contains('\x1b'));
    lab.write(DATAFILL, &good);
    eventually(|| status() == "ok");
    assert!(serves("204,022"));
}

#[test]
fn a_lost_seal_is_accepted_only_on_sighup() {
    let lab = Lab::new();
    lab.sh("erec seal gcr-data/o3151").exits(0);
    let node = Node::start(&lab, "--db n.db");
    let seal = lab.path("gcr-data/o3151");
    fs::remove_file(seal.join(erec::unstable::datafill::SEAL)).unwrap();
    eventually(|| lab.read("log").contains("lost its seal"));
    node.signal("HUP");
    eventually(|| node.client.get("/healthz")["status"] == "ok");
}

#[test]
fn a_log_that_cannot_be_written_stops_nothing() {
    let lab = Lab::new();
    for redirection in ["2>/dev/full", "2>&-", ""] {
        // Without a redirection, standard error is a pipe that nobody reads.
        let (_unread, mut pipe) = io::pipe().unwrap();
        let mut command = Node::command(&lab, &format!("--db n.db {redirection}"));
        command.stderr(pipe.try_clone().unwrap());
        thread::spawn(move || pipe.write_all(&vec![0; 1 << 20]));
        let node = Node::spawn(&lab, command);
        node.client.ussd(DRIVER, REGISTER);
        node.client.ask("DELETE /v1/numbers/20055501", "").json(200);
        node.signal("TERM");
        assert_eq!(node.exit_status(), Some(0));
    }
}
