//! Reloads, by an explicit call and by the watcher.

use std::{fs, os::unix::fs::symlink, sync::Arc, time::Duration};

use erec::{Gcr, Reader, ReloadError};

use crate::support::*;

const TICK: Duration = Duration::from_millis(2);

/// The standard datafill, with `number` in an area, and in that area's timer.
fn version(number: u64) -> String {
    let area = format!("3{number:04}");
    standard() + &entry(&area, 299, &["1-1"], &format!("no_activity_s = {number}"))
}

fn lost(error: ReloadError) -> Vec<String> {
    let ReloadError::WouldLose(lost) = error else {
        panic!("{error}");
    };
    lost.iter().map(ToString::to_string).collect()
}

/// Why `text` is refused, which must be the same from a call and from the watcher.
fn refusal(text: &str) -> ReloadError {
    let [explicit, watched] = [false, true].map(|watch| {
        let disk = Disk::new(&standard());
        let gcr = disk.open();
        let _watcher = watch.then(|| gcr.watch(TICK).unwrap());
        disk.write(text);
        match watch {
            true => eventually(|| gcr.stale().is_some()),
            false => assert_eq!(gcr.reload().err(), gcr.stale()),
        }
        assert_eq!((gcr.generation(), count(&gcr, "datafill_stale")), (1, 1));
        assert_eq!(
            count(&gcr, "reload.failed") + count(&gcr, "reload.refused"),
            1
        );
        assert_eq!(ask(&gcr, dial("1-4", 599)), "10040599");
        gcr.stale().unwrap()
    });
    assert_eq!(
        std::mem::discriminant(&explicit),
        std::mem::discriminant(&watched)
    );
    explicit
}

#[test]
fn an_emptied_file_is_refused() {
    assert!(
        matches!(refusal(""), ReloadError::Load(error) if codes(&error).contains(&"empty-datafill"))
    );
}

#[test]
fn a_file_with_an_error_is_refused() {
    let text = standard() + "colour = 1";
    assert!(matches!(refusal(&text), ReloadError::Load(error) if codes(&error) == ["unknown-key"]));
}

#[test]
fn a_file_cut_between_two_entries_is_refused() {
    assert_eq!(lost(refusal(&cut())), ["cell 1-4 would lose 599"]);
}

#[test]
fn a_sector_may_go_but_not_what_it_falls_back_on() {
    let without = |area, sector| standard().replace(&entry(area, 299, &["1-2"], sector), "");
    assert_eq!(
        lost(refusal(&without("10020", "sector = 0"))),
        ["cell 1-2 would lose 299"]
    );
    let disk = Disk::new(&standard());
    let gcr = disk.open();
    disk.write(&without("10027", "sector = 7"));
    gcr.reload().unwrap();
    assert_eq!(ask(&gcr, dial("1-2", 7299)), "10020299");
}

#[test]
fn a_file_cut_before_a_sectors_entry_loads_with_a_warning() {
    let plain = standard() + &entry("10031", 599, &["1-3"], "");
    let sectors =
        entry("10030", 599, &["1-3"], "sector = 0") + &entry("10028", 299, &["1-2"], "sector = 8");
    let disk = Disk::new(&(plain.clone() + &sectors));
    let gcr = disk.open();
    assert_eq!(gcr.reload().unwrap().warnings, []);
    disk.write(&plain);
    let [warning] = &gcr.reload().unwrap().warnings[..] else {
        panic!("not one warning");
    };
    assert_eq!(warning.code, "sector-lost");
    assert_eq!(
        warning.message.split_once(": ").unwrap().1,
        "8299 in cell 1-2, 599 in cell 1-3"
    );
    assert_eq!(gcr.reload().unwrap().warnings, []);
}

/// One call in `cells`, each given with its MSC, as MSC `msc` of network `mcc`-21 keeps it.
fn copy_of(mcc: u16, msc: &str, cells: [(&str, &str); 3]) -> String {
    let declared = cells.map(|(id, msc)| format!("[[cell]]\nid = {id:?}\nmsc = {msc:?}\n"));
    let ids = cells.map(|(id, _)| id);
    format!(
        "[network]\nmcc = {mcc}\nmnc = 21\nmsc = {msc:?}\n{}\
         [[call]]\narea = 91001\ngroup = 299\norigins = {ids:?}\ncells = {ids:?}\n",
        declared.concat()
    )
}

#[test]
fn another_mscs_copy_of_the_datafill_is_refused() {
    for (mcc, theirs) in [(204, "204-21-2-1"), (262, "262-21-2-1")] {
        let cells = [("204-21-1-1", "a"), ("204-21-1-2", "a"), (theirs, "b")];
        let disk = Disk::new(&copy_of(204, "a", cells));
        let gcr = disk.open();
        disk.write(&copy_of(mcc, "b", cells));
        assert_eq!(gcr.reload().err(), Some(ReloadError::OtherMsc));
        assert_eq!(ask(&gcr, dial("1-1", 299)), "91001299");
        assert_eq!(gcr.force_reload().unwrap().generation, 2);
    }
}

#[test]
fn an_msc_may_be_renamed_and_hand_cells_over() {
    let cells = [("1-1", "a"), ("1-2", "a"), ("2-1", "b")];
    let disk = Disk::new(&copy_of(204, "a", cells));
    let gcr = disk.open();
    let cells = [("1-1", "c"), ("1-2", "b"), ("2-1", "b")];
    disk.write(&copy_of(204, "c", cells));
    assert_eq!(gcr.reload().unwrap().generation, 2);
}

#[test]
fn the_guard_lets_an_area_shrink() {
    let disk = Disk::new(&standard().replace("cells = [\"1-2\"]", "cells = [\"1-2\", \"1-3\"]"));
    let gcr = disk.open();
    let heard = || cells(gcr.reader().resolve(&dial("1-2", 299), 0).area().unwrap());
    assert_eq!(heard(), "1-2 1-3");
    disk.write(&standard());
    gcr.reload().unwrap();
    assert_eq!(heard(), "1-2");
}

#[test]
fn a_retired_cell_may_lose_its_calls() {
    let retire = |name| {
        cut().replace(
            "[network]",
            &format!("[network]\nretired_cells = [{name:?}]"),
        )
    };
    assert_eq!(lost(refusal(&retire("1-3"))), ["cell 1-4 would lose 599"]);
    let disk = Disk::new(&standard());
    let gcr = disk.open();
    disk.write(&retire("1-4"));
    assert_eq!(gcr.reload().unwrap().generation, 2);
    assert_eq!(ask(&gcr, dial("1-4", 599)), "no_entry");
}

#[test]
fn force_overrides_the_guard_but_not_an_error() {
    let disk = Disk::new(&standard());
    let gcr = disk.open();
    disk.write("");
    assert!(matches!(gcr.force_reload(), Err(ReloadError::Load(_))));
    disk.write(&cut());
    assert_eq!(gcr.force_reload().unwrap().generation, 2);
    assert_eq!(
        (ask(&gcr, dial("1-4", 599)), gcr.stale()),
        ("no_entry".into(), None)
    );
}

#[test]
fn two_renames_and_a_retargeted_link_are_three_reloads() {
    for watch in [false, true] {
        let (disk, other) = (Disk::new(&version(1)), Disk::new(&version(4)));
        let link = disk.beside("current");
        symlink(disk.folder(), &link).unwrap();
        let gcr = Gcr::open(&link).unwrap();
        let watcher = watch.then(|| gcr.watch(TICK).unwrap());
        for number in 2..=4 {
            if number < 4 {
                disk.write(&version(number));
            } else {
                symlink(other.folder(), disk.beside("new")).unwrap();
                fs::rename(disk.beside("new"), &link).unwrap();
            }
            if !watch {
                gcr.reload().unwrap();
            }
            eventually(|| gcr.generation() == number);
            assert_eq!(ask(&gcr, dial("1-1", 299)), format!("3000{number}299"));
        }
        drop(watcher);
        assert_eq!(count(&gcr, "reload.ok"), 3);
    }
}

#[test]
fn a_file_that_is_only_read_or_saved_unchanged_is_not_reloaded() {
    let disk = Disk::new(&version(1));
    let gcr = disk.open();
    let watcher = gcr.watch(TICK).unwrap();
    for turn in 0..40 {
        let text = fs::read_to_string(disk.file()).unwrap();
        if turn == 20 {
            disk.write(&text);
        }
        std::thread::sleep(TICK);
    }
    // A real change shows that the watcher was looking.
    disk.write(&version(2));
    eventually(|| ask(&gcr, dial("1-1", 299)) == "30002299");
    drop(watcher);
    assert_eq!(gcr.generation(), 2);
}

#[test]
fn the_watcher_outlasts_a_folder_that_goes_and_comes_back() {
    let disk = Disk::new(&version(1));
    let gcr = disk.open();
    let _watcher = gcr.watch(TICK).unwrap();
    fs::rename(disk.folder(), disk.beside("away")).unwrap();
    eventually(|| gcr.stale().is_some());
    fs::rename(disk.beside("away"), disk.folder()).unwrap();
    eventually(|| gcr.stale().is_none());
    assert_eq!(gcr.generation(), 1);
    fs::write(disk.file(), version(2)).unwrap();
    eventually(|| ask(&gcr, dial("1-1", 299)) == "30002299");
}

#[test]
fn each_answer_is_wholly_from_one_generation() {
    let disk = Disk::new(&version(1));
    let gcr = disk.open();
    gcr.vlr().insert(subscriber(1, &[299])).unwrap();
    let check = |(reader, newest): &mut (Reader, u64)| {
        let published = gcr.generation();
        let decision = reader.resolve(&dial_as(1, "1-1", 299), 0);
        let generation = decision.generation();
        assert!(generation >= published.max(*newest));
        *newest = generation;
        assert_eq!(said(decision), format!("3{generation:04}299"));
        assert_eq!(
            decision.area().unwrap().no_activity_s(),
            Some(generation as u32)
        );
    };
    meanwhile(
        || (gcr.reader(), 0),
        check,
        || {
            for number in 2..=60 {
                disk.write(&version(number));
                assert_eq!(gcr.reload().unwrap().generation, number);
            }
        },
    );
    assert_eq!((gcr.generation(), gcr.reclaim()), (60, 0));
}

#[test]
fn old_tables_last_while_they_are_held_and_no_longer() {
    let disk = Disk::new(&version(1));
    let gcr = disk.open();
    let mut reader = gcr.reader();
    let unheld = Arc::downgrade(reader.resolve(&dial("1-2", 299), 0).area().unwrap());
    let decision = reader.resolve(&dial("1-1", 299), 0);
    let held = Arc::clone(decision.area().unwrap());
    for number in 2..5 {
        disk.write(&version(number));
        gcr.reload().unwrap();
    }
    assert_eq!((said(decision), gcr.reclaim()), ("30001299".into(), 1));

    assert_eq!(said(reader.resolve(&dial("1-1", 299), 0)), "30004299");
    assert_ne!(
        unheld.strong_count(),
        0,
        "the call path freed the old tables"
    );
    assert_eq!((gcr.reclaim(), unheld.strong_count()), (0, 0));

    assert_eq!((held.no_activity_s(), &*cells(&held)), (Some(1), "1-1"));
    let weak = Arc::downgrade(&held);
    drop(held);
    assert_eq!(weak.strong_count(), 1, "the host freed an area");
    let _watcher = gcr.watch(TICK).unwrap();
    eventually(|| weak.strong_count() == 0);
}
