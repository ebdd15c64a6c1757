//! The node's state in SQLite or PostgreSQL, committed in groups: tests.

mod cluster;
mod committer;
mod crash;
mod files;
mod location;
mod nodes;
mod rig;
mod schema;
mod suite;
mod tls;

use std::panic::catch_unwind;

use erec_node_store::{Location, testing::Cluster};

/// A case that is given a new, empty database.
type Case = (&'static str, fn(&Location));

/// Makes each function a test on SQLite, and lists it in `CASES` for PostgreSQL.
macro_rules! on_both_databases {
    ($($case:ident,)+) => {
        pub const CASES: &[crate::Case] = &[$((stringify!($case), $case)),+];

        mod sqlite {
            $(#[test]
            fn $case() {
                let (_folder, location) = crate::rig::sqlite();
                super::$case(&location);
            })+
        }
    };
}
use on_both_databases;

#[test]
#[ignore = "needs postgresql"]
fn every_case_passes_on_postgresql() {
    let folder = tempfile::tempdir().unwrap();
    let cluster = Cluster::start(folder.path());
    let modules = [
        suite::cases(),
        committer::CASES.into(),
        nodes::CASES.into(),
        schema::CASES.into(),
    ];
    let mut failed = Vec::new();
    for (n, (name, case)) in modules.concat().into_iter().enumerate() {
        let url = cluster.database(&format!("case_{n}"));
        if catch_unwind(|| case(&url.parse().unwrap())).is_err() {
            failed.push(name);
        }
    }
    assert_eq!(failed, [""; 0]);
}
