//! An MSC that restarts on a broken datafill serves the last good one.

use std::fs;

use erec::{Gcr, LoadError, Options, ReloadError};

use crate::support::*;

fn restart(disk: &Disk) -> Result<Gcr, LoadError> {
    Options::new()
        .state_folder(disk.beside("state"))
        .open(disk.folder())
}

/// The standard datafill, which has been in service once.
fn served_once() -> Disk {
    let disk = Disk::new(&standard());
    assert_eq!(restart(&disk).unwrap().stale(), None);
    disk
}

#[test]
fn a_broken_or_missing_datafill_gives_way_to_the_last_good_one() {
    let disk = served_once();
    let check = || {
        let gcr = restart(&disk).unwrap();
        assert_eq!(ask(&gcr, dial("1-2", 7299)), "10027299");
        assert!(matches!(gcr.stale(), Some(ReloadError::Load(_))));
        assert_eq!(count(&gcr, "datafill_stale"), 1);
    };
    disk.write("[[call");
    check();
    fs::remove_dir_all(disk.folder()).unwrap();
    check();
}

#[test]
fn a_mended_datafill_ends_the_alarm_and_is_kept_in_turn() {
    let disk = served_once();
    disk.write("");
    let gcr = restart(&disk).unwrap();
    disk.write(&(standard() + &entry("10010", 299, &["1-1"], "")));
    gcr.reload().unwrap();
    assert_eq!((gcr.stale(), count(&gcr, "datafill_stale")), (None, 0));
    disk.write(&cut());
    gcr.reload().unwrap_err();
    disk.write("");
    assert_eq!(ask(&restart(&disk).unwrap(), dial("1-1", 299)), "10010299");
}

#[test]
fn a_restart_does_not_get_round_the_guard() {
    let disk = served_once();
    disk.write(&cut());
    let gcr = restart(&disk).unwrap();
    assert!(matches!(gcr.stale(), Some(ReloadError::WouldLose(_))));
    assert_eq!(ask(&gcr, dial("1-4", 599)), "10040599");
    gcr.force_reload().unwrap();
    let gcr = restart(&disk).unwrap();
    assert_eq!(
        (&*ask(&gcr, dial("1-4", 599)), gcr.stale()),
        ("no_entry", None)
    );
}

#[test]
fn a_damaged_copy_is_never_served_and_the_next_good_datafill_replaces_it() {
    let disk = served_once();
    let path = disk.beside("state/last-good");
    let good = fs::read_to_string(&path).unwrap();
    for damaged in [
        &good.replace("10027", "10037"),
        &good[..good.len() / 2],
        &good.replace("good 1", "good 2"),
        "",
    ] {
        fs::write(&path, damaged).unwrap();
        disk.write("");
        assert!(codes(&restart(&disk).unwrap_err()).contains(&"empty-datafill"));
        disk.write(&standard());
        assert_eq!(restart(&disk).unwrap().stale(), None);
        assert_eq!(fs::read_to_string(&path).unwrap(), good);
    }
}

#[test]
fn a_state_folder_that_cannot_be_written_stops_nothing_and_is_reported() {
    let disk = Disk::new(&standard());
    fs::write(disk.beside("state"), "a file").unwrap();
    let gcr = restart(&disk).unwrap();
    assert_eq!(gcr.reload().unwrap().warnings[0].code, "state-not-kept");
    assert_eq!(count(&gcr, "state_write_failures"), 2);
    assert_eq!(fs::read_to_string(disk.beside("state")).unwrap(), "a file");
}
