//! What happens to an SQLite file under a running node.

use std::{fs, path::Path};

use erec_node::{Command, Reply};
use erec_node_store::{Failure, Location, testing::run_sql};

use crate::{
    committer::{number, start},
    rig::{ANN, BOB, DRIVER, Rig, eventually, id, register, sqlite},
};

#[test]
fn nothing_is_acknowledged_once_a_file_is_lost() {
    type Mishap = fn(&Path, &Path) -> std::io::Result<()>;
    let delete: Mishap = |_, file| fs::remove_file(file);
    let replace: Mishap = |other, file| fs::rename(other, file);
    let copy_over: Mishap = |other, file| fs::copy(other, file).map(drop);
    let empty: Mishap = |_, file| fs::write(file, "");
    for (name, mishap, told) in [
        ("node.db", delete, "deleted"),
        ("node.db", replace, "replaced"),
        ("node.db", copy_over, "written over"),
        ("node.db-wal", delete, "deleted"),
        ("node.db-wal", replace, "replaced"),
        ("node.db-wal", empty, "cut short"),
    ] {
        let (folder, location) = sqlite();
        let other = folder.path().join("other.db");
        Rig::at(&Location::Sqlite(other.clone())).register(BOB, DRIVER);
        let committer = start(&location);
        committer.call(register(ANN, DRIVER)).unwrap();
        mishap(&other, &folder.path().join(name)).unwrap();
        eventually(|| committer.health().error.is_some());
        for _ in 0..2 {
            let Err(Failure::Store(error)) = committer.call(register(BOB, &number(1))) else {
                panic!("{name} is {told}, and a registration is acknowledged");
            };
            assert!(
                error.0.contains(&format!("{name} has been {told}")),
                "{error}"
            );
            assert_eq!(committer.health().error, Some(error));
        }
        if told == "deleted" {
            let held = committer.call(Command::Translate(id(DRIVER)));
            assert!(matches!(held, Ok(Reply::Number(Some(_)))));
        }
        committer.shutdown();
        if (name, told) == ("node.db-wal", "deleted") {
            assert_eq!(Rig::at(&location).counts().numbers, 1);
        }
    }
}

#[test]
fn a_checkpoint_is_no_loss() {
    let (_folder, location) = sqlite();
    let committer = start(&location);
    for (n, mode) in ["PASSIVE", "FULL", "TRUNCATE", "TRUNCATE", "RESTART"]
        .iter()
        .enumerate()
    {
        committer.call(register(ANN, &number(n))).unwrap();
        run_sql(&location, &format!("PRAGMA wal_checkpoint({mode})")).unwrap();
    }
    // Enough for the node to make checkpoints of its own.
    for n in 0..4000 {
        (committer.call(register(&format!("3184{n}"), &number(n + 9)))).unwrap();
    }
    assert_eq!(committer.health().error, None);
    committer.shutdown();
}
