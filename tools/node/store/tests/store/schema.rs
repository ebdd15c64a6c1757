//! Versions, migrations, and databases that are not the node's.

use std::{fs, os::unix::fs::MetadataExt};

use erec_node::{Command, Doubt, ReceiptFilter, Reply, UpdateState};
use erec_node_store::{
    Location, Store,
    testing::{open_with_migrations, run_sql},
};

use crate::rig::{ANN, BOB, BOSS, DRIVER, Rig, id, sqlite, train};

crate::on_both_databases! {
    a_migration_keeps_the_records_and_stops_older_nodes,
    a_failed_migration_changes_nothing,
    a_table_of_someone_else_is_left_alone,
    a_version_1_database_opens_whole,
    a_version_2_database_opens_whole,
}

const ADD_COLUMN: &str = "ALTER TABLE erec_numbers ADD note {key}";

fn refusal(location: &Location) -> String {
    Store::open(location).err().unwrap().to_string()
}

fn a_migration_keeps_the_records_and_stops_older_nodes(location: &Location) {
    Rig::at(location).register(ANN, DRIVER);
    let mut old = Store::open(location).unwrap();
    // A second run of the migration would fail.
    for _ in 0..2 {
        let mut new = open_with_migrations(location, &[ADD_COLUMN]).unwrap();
        assert!(new.read(|it| it.binding(id(DRIVER))).unwrap().is_some());
    }
    let running = old.write(|it| it.remove_binding(id(DRIVER))).unwrap_err();
    assert!(running.0.contains("has schema version"), "{running}");
    assert!(refusal(location).contains("has schema version"));
}

fn a_failed_migration_changes_nothing(location: &Location) {
    Rig::at(location).register(ANN, DRIVER);
    let steps = ["DELETE FROM erec_numbers", "DROP TABLE missing"];
    let error = open_with_migrations(location, &steps).err().unwrap();
    assert!(error.0.contains("cannot bring the schema"), "{error}");
    assert_eq!(Rig::at(location).counts().numbers, 1);
}

fn a_table_of_someone_else_is_left_alone(location: &Location) {
    run_sql(location, "CREATE TABLE erec_mobiles (theirs TEXT)").unwrap();
    refusal(location);
    run_sql(location, "SELECT theirs FROM erec_mobiles").unwrap();
    run_sql(location, "SELECT * FROM erec_numbers").unwrap_err();
}

fn a_version_1_database_opens_whole(location: &Location) {
    let tables = match location {
        Location::Sqlite(_) => include_str!("version-1/sqlite.sql"),
        Location::Postgres(_) => include_str!("version-1/postgresql.sql"),
    };
    run_sql(location, tables).unwrap();
    run_sql(location, include_str!("version-1/rows.sql")).unwrap();
    holds_the_sample(location);
}

fn a_version_2_database_opens_whole(location: &Location) {
    let tables = match location {
        Location::Sqlite(_) => include_str!("version-2/sqlite.sql"),
        Location::Postgres(_) => include_str!("version-2/postgresql.sql"),
    };
    run_sql(location, tables).unwrap();
    run_sql(location, include_str!("version-2/rows.sql")).unwrap();
    let status = Rig::at(location).status("31840000003");
    assert_eq!(status.doubt, Some(Doubt::Disputed));
    holds_the_sample(location);
}

fn holds_the_sample(location: &Location) {
    let mut rig = Rig::at(location);

    let ann = rig.status(ANN);
    let mobile = ann.registration.unwrap();
    assert_eq!((mobile.number, mobile.cell), (id(DRIVER), Some(id("1-2"))));
    assert_eq!(mobile.told.unwrap().source, Some(id(DRIVER)));
    assert_eq!(ann.numbers.len(), 2);
    assert_eq!(rig.update_state(BOB), UpdateState::SentNotConfirmable);
    assert_eq!(rig.status(BOB).position.unwrap().sectors, id("300000000"));
    assert_eq!(rig.status(BOSS).registration.unwrap().expires, None);

    let Reply::Calls { calls, .. } = rig.run(Command::ListCalls(ReceiptFilter::default())) else {
        panic!("no calls");
    };
    assert_eq!(calls[0].reference, id("10017299"));
    assert_eq!(calls[0].started[0].confirmation.duration, 300);
    let (from, octets) = (id(BOB), calls[0].started[0].receipt.octets.clone());
    rig.run(Command::Confirm { from, octets });
    assert_eq!(rig.counts().confirmations, 2);

    let erasure = "5 ##214*03120055601*88*31849000001*#";
    assert_eq!(rig.wait(100), ["2 780000000", erasure, "12 780000000"]);
    rig.place(train(), "8");
    rig.wait(0);
    assert_eq!(rig.sent[0].id, 3);
    rig.wait(86_400);
    assert_eq!(rig.status(ANN).registration, None);
}

#[test]
fn a_file_that_is_refused_keeps_every_byte() {
    let (folder, location) = sqlite();
    let path = folder.path().join("node.db");
    let check = |expected: &str| {
        let before = fs::read(&path).unwrap();
        let message = refusal(&location);
        assert!(
            message.contains(expected) && message.contains("node.db"),
            "{message}"
        );
        assert_eq!(fs::read(&path).unwrap(), before);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        fs::remove_file(&path).unwrap();
    };
    for text in ["\n", "format = 1\n", &"long text ".repeat(1000)] {
        fs::write(&path, text).unwrap();
        check("not a database of erec node");
    }
    for sql in ["CREATE TABLE theirs (a)", "PRAGMA application_id = 7"] {
        run_sql(&location, sql).unwrap();
        check("not a database of erec node");
    }
    open_with_migrations(&location, &[ADD_COLUMN]).unwrap();
    check("has schema version");
}

#[test]
fn a_new_file_is_private_and_has_a_write_ahead_log() {
    let (folder, location) = sqlite();
    Rig::at(&location).register(ANN, DRIVER);
    let path = folder.path().join("node.db");
    assert_eq!(path.metadata().unwrap().mode() & 0o777, 0o600);
    assert_eq!(fs::read(path).unwrap()[18..20], [2, 2]);
    let message = refusal(&Location::Sqlite(folder.path().into()));
    assert!(message.ends_with("not a regular file"), "{message}");
}
