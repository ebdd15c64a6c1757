//! `erec backup` and `erec restore`, beside real nodes.

use std::{
    collections::BTreeMap,
    fs,
    os::unix::fs::PermissionsExt,
    sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst},
    thread,
};

use erec_node_store::{Location, testing::run_sql};

use super::{Node, REGISTER, eventually};
use crate::support::Lab;

const BACKUP: &str = "erec backup --db n.db b.db";
const RESTORE: &str = "erec restore --db n.db b.db";

fn register(node: &Node, n: usize) {
    let text = REGISTER.replace("00555", &format!("{:05}", 10_000 + n));
    assert!(
        node.client
            .ussd(&format!("3184{n:07}"), &text)
            .starts_with("01")
    );
}

/// The trains that a node on `db` knows, as `register` numbers them.
fn trains(lab: &Lab, db: &str) -> Vec<usize> {
    let node = Node::start(lab, &format!("--db {db}"));
    let [numbers, mobiles] = ["numbers", "mobiles"].map(|name| {
        let all = node.client.list(name, 1000).into_iter();
        Vec::from_iter(all.map(|it| it["msisdn"].as_str().unwrap()[4..].parse().unwrap()))
    });
    assert_eq!(numbers, mobiles);
    numbers
}

/// b.db has train 0. The node on n.db also has train 1, in its log.
fn backed_up() -> (Lab, Node) {
    let lab = Lab::new();
    let node = Node::start(&lab, "--db n.db");
    register(&node, 0);
    let said = "wrote b.db: 1 number, 1 mobile, 0 confirmations";
    lab.sh(BACKUP).exits(0).says(said);
    register(&node, 1);
    (lab, node)
}

/// Each file but SQLite's index, which holds nothing of its own.
fn files(lab: &Lab) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(lab.path("")).unwrap().map(Result::unwrap);
    let names = entries.map(|entry| entry.file_name().into_string().unwrap());
    let names = names.filter(|name| !name.ends_with("-shm"));
    (names.filter_map(|name| Some((name.clone(), fs::read(lab.path(&name)).ok()?)))).collect()
}

#[track_caller]
fn refused(lab: &Lab, line: &str, why: &str) {
    let before = files(lab);
    lab.sh(line).fails(why);
    assert!(files(lab) == before, "{line} has changed a file");
}

fn sql(lab: &Lab, db: &str, text: &str) {
    run_sql(&Location::Sqlite(lab.path(db)), text).unwrap();
}

fn mode(lab: &Lab, name: &str) -> u32 {
    fs::metadata(lab.path(name)).unwrap().permissions().mode() & 0o777
}

#[test]
fn a_backup_under_load_is_one_moment_with_all_that_was_answered() {
    let lab = Lab::new();
    let node = Node::start(&lab, "--db n.db");
    let (answered, done) = (AtomicUsize::new(0), AtomicBool::new(false));
    let runs = thread::scope(|scope| {
        scope.spawn(|| {
            while !done.load(SeqCst) {
                register(&node, answered.load(SeqCst));
                answered.fetch_add(1, SeqCst);
            }
        });
        let runs = [1, 2, 3].map(|n| {
            eventually(|| answered.load(SeqCst) >= 30 * n);
            let before = answered.load(SeqCst);
            (n, before, lab.sh(&format!("umask 0; {BACKUP}{n}")))
        });
        done.store(true, SeqCst);
        runs
    });
    for (n, before, run) in runs {
        run.exits(0);
        let run = lab.sh(&format!("umask 0; erec restore --db r{n} b.db{n}"));
        assert_eq!(run.exits(0).stderr, "");
        for name in [format!("b.db{n}"), format!("r{n}")] {
            assert_eq!(mode(&lab, &name), 0o600);
        }
        let trains = trains(&lab, &format!("r{n}"));
        assert!(trains.len() >= before && trains.iter().copied().eq(0..trains.len()));
    }
}

#[test]
fn a_restore_over_a_killed_node_gives_the_backup_and_keeps_the_rest() {
    let (lab, _) = backed_up();
    let before = files(&lab);
    assert!(!before["n.db-wal"].is_empty());
    lab.sh(RESTORE).exits(0).says("is in n.db.replaced-1");
    let after = files(&lab);
    assert!(after["b.db"] == before["b.db"] && after["n.db"][64..] == before["b.db"][64..]);
    assert!(after["n.db.replaced-1"] == before["n.db"]);
    assert_eq!(mode(&lab, "n.db.replaced-1"), 0o600);
    assert_eq!(trains(&lab, "n.db"), [0]);

    let undo = lab.sh("erec restore --db n.db n.db.replaced-1").exits(0);
    undo.says("n.db.replaced-2").warns("only its structure");
    assert_eq!(trains(&lab, "n.db"), [0, 1]);
}

#[test]
fn a_restore_mends_whatever_has_become_of_the_files() {
    for harm in [
        "cp b.db n.db",
        "rm n.db",
        ": >n.db",
        "truncate -s 3000 n.db",
        "cp n.db-wal b.db-wal",
        "echo junk >n.db-journal",
        "for f in n.db n.db-wal n.db-shm; do mv $f real-$f; done; ln -s real-n.db n.db",
        // What a restore leaves that is cut off.
        "printf 'being restored' | dd of=n.db conv=notrunc; truncate -s 100 n.db; rm n.db-wal",
    ] {
        let (lab, _) = backed_up();
        lab.sh(harm).exits(0);
        lab.sh(RESTORE).exits(0).says("replaced-1");
        assert_eq!(trains(&lab, "n.db"), [0], "{harm}");
    }
}

#[test]
fn a_restore_is_refused_while_a_node_runs() {
    let (lab, node) = backed_up();
    lab.sh("ln n.db hard && ln -s n.db soft").exits(0);
    for db in ["n.db", "hard", "soft"] {
        let line = format!("erec restore --db {db} b.db");
        refused(&lab, &line, "a node or another program has it open");
    }
    register(&node, 2);
    lab.sh("rm n.db").exits(0);
    lab.sh(RESTORE).fails("has it open");
    assert!(!lab.path("n.db").exists());
}

#[test]
fn a_damaged_foreign_or_newer_backup_changes_nothing() {
    let (lab, _) = backed_up();
    let good = fs::read(lab.path("b.db")).unwrap();
    let check = |why| refused(&lab, "erec restore --db n.db bad", why);
    check("bad: No such file");
    sql(&lab, "bad", "CREATE TABLE theirs (a)");
    check("bad: this is not a database of erec node");
    for text in [String::new(), "text ".repeat(1000)] {
        lab.write("bad", text);
        check("bad: this is not a database of erec node");
    }
    for length in [100, 1024, good.len() / 2, good.len() - 1] {
        lab.write("bad", &good[..length]);
        check("bad: it is damaged");
    }
    // SQLite alone would pass most of these.
    for place in (100..good.len()).step_by(499) {
        let mut bad = good.clone();
        bad[place] ^= 1;
        lab.write("bad", bad);
        check("bad: it is damaged");
    }
    for (change, why) in [
        ("UPDATE erec_schema SET version = 99", "schema version 99"),
        ("UPDATE erec_numbers SET since = 1", "checksum is wrong"),
        (
            "PRAGMA user_version = 0; DROP TABLE erec_positions",
            "damaged",
        ),
    ] {
        lab.write("bad", &good);
        sql(&lab, "bad", change);
        check(why);
    }
}

#[test]
fn no_slip_of_the_arguments_loses_a_file() {
    let (lab, _) = backed_up();
    lab.sh("ln -s b.db link; echo x >old-wal; echo notes >notes")
        .exits(0);
    for (line, why) in [
        ("backup --db n.db b.db", "b.db: it exists"),
        ("backup --db n.db ./n.db", "n.db: it exists"),
        ("backup --db n.db old", "old-wal: it exists"),
        ("backup --db n.db n.db-journal", "for its own"),
        ("backup --db n.db nowhere/b", "cannot write in its folder"),
        ("backup --db typo new", "typo: No such file"),
        ("backup --db notes new", "not a database of erec node"),
        ("backup --db gcr-data new", "not a regular file"),
        ("restore --db link b.db", "the same file"),
        ("restore --db n.db-wal b.db", "for its own"),
        ("restore --db notes b.db", "move it away"),
        ("restore --db gcr-data b.db", "not a regular file"),
    ] {
        refused(&lab, &format!("erec {line}"), why);
    }
    for command in ["backup", "restore"] {
        let url = "postgres://me:hunter2@127.0.0.1:1/erec?sslmode=require";
        let run = lab.sh(&format!("erec {command} --db '{url}' b.db"));
        assert!(!run.fails("pg_dump").stderr.contains("hunter2"));
    }
}

#[test]
fn a_node_that_was_killed_or_stopped_is_backed_up_whole() {
    let (lab, _) = backed_up();
    lab.sh("erec backup --db n.db killed").says("2 numbers");
    // Started on the backup itself, which outdates its checksum.
    let node = Node::start(&lab, "--db killed");
    register(&node, 2);
    node.signal("TERM");
    assert_eq!(node.exit_status(), Some(0));
    let mut expected = Vec::from_iter(files(&lab).into_keys().chain(["stopped".into()]));
    expected.sort();
    lab.sh("erec backup --db killed stopped").says("3 numbers");
    assert_eq!(Vec::from_iter(files(&lab).into_keys()), expected);
    for backup in ["stopped", "killed"] {
        lab.sh(&format!("erec restore --db n.db {backup}")).exits(0);
        assert_eq!(trains(&lab, "n.db"), [0, 1, 2]);
    }
}

#[test]
fn a_backup_of_schema_version_1_is_restored() {
    let lab = Lab::new();
    for text in [
        include_str!("../../../../node/store/tests/store/version-1/sqlite.sql"),
        include_str!("../../../../node/store/tests/store/version-1/rows.sql"),
    ] {
        sql(&lab, "old.db", text);
    }
    lab.sh("erec backup --db old.db b.db").exits(0);
    lab.sh(RESTORE).exits(0);
    let [old, restored] = ["old.db", "n.db"].map(|db| {
        let node = Node::start(&lab, &format!("--db {db}"));
        node.client.list("numbers", 100)
    });
    assert!(!old.is_empty() && old == restored);
}
