//! No reload sends a driver to a call that his cell does not hear.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use erec::{Matched, Options, ReloadError};

use super::*;

const NORTH: &[&str] = &["1-1", "1-2", "1-3"];
const SOUTH: &[&str] = &["9-1", "9-2"];

fn datafill(entries: &[(&str, &[&str], &str)]) -> String {
    let network = NETWORK.replace("cell = [", r#"cell = [{ id = "9-1" }, { id = "9-2" }, "#);
    let entries = entries
        .iter()
        .map(|(area, cells, more)| entry(area, 299, cells, more));
    network + &entries.collect::<String>()
}

fn original() -> String {
    datafill(&[("10010", NORTH, ""), ("10090", SOUTH, "")])
}

fn swapped() -> String {
    datafill(&[("10090", NORTH, ""), ("10010", SOUTH, "")])
}

fn with_an_added_origin() -> String {
    datafill(&[
        ("10010", &["1-1", "1-2", "1-3", "1-4"], ""),
        ("10090", SOUTH, ""),
    ])
}

/// A register on which 10010299 runs in the north, and `next` lies on disk.
fn during_a_call(next: &str) -> (Disk, Gcr, CallId) {
    let disk = Disk::new(&original());
    let gcr = disk.open();
    let call = start(&mut gcr.reader(), driver(1, "1-1", 299), 0);
    disk.write(next);
    (disk, gcr, call)
}

fn stranded(gcr: &Gcr) -> Vec<String> {
    match gcr.reload() {
        Err(ReloadError::CallRunning(all)) => all.iter().map(ToString::to_string).collect(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_reload_that_would_strand_a_cell_is_refused_while_the_call_runs() {
    for (next, cells) in [(swapped(), SOUTH), (with_an_added_origin(), &["1-4"])] {
        let (_disk, gcr, call) = during_a_call(&next);
        let expected = cells
            .iter()
            .map(|cell| format!("299 in cell {cell} would meet call 10010299"));
        assert_eq!(stranded(&gcr), expected.collect::<Vec<_>>());
        assert_eq!((gcr.generation(), count(&gcr, "reload.refused")), (1, 1));
        assert!(gcr.reader().release(call));
        gcr.reload().unwrap();
        assert_eq!(ask(&gcr, dial(cells[0], 299)), "10010299");
    }
}

#[test]
fn a_reload_that_strands_nobody_goes_ahead_during_a_call() {
    let next = original().replace(r#"cells = ["1-1", "#, r#"cells = ["1-4", "1-1", "#);
    let (_disk, gcr, call) = during_a_call(&next);
    gcr.reload().unwrap();
    let mut reader = gcr.reader();
    let second = reader.setup(&driver(2, "1-2", 299), 0);
    assert_eq!((&*said(second), second.holder()), ("ongoing", Some(call)));
    assert_eq!(lacks(second), ["1-4"]);
}

#[test]
fn the_watcher_tries_again_when_the_call_has_ended() {
    let (_disk, gcr, call) = during_a_call(&swapped());
    let watcher = gcr.watch(Duration::from_millis(2)).unwrap();
    eventually(|| matches!(gcr.stale(), Some(ReloadError::CallRunning(_))));
    assert_eq!(ask(&gcr, dial("9-1", 299)), "10090299");
    assert!(gcr.reader().release(call));
    eventually(|| gcr.generation() == 2);
    drop(watcher);
    assert_eq!(
        (&*ask(&gcr, dial("9-1", 299)), gcr.stale()),
        ("10010299", None)
    );
    assert_eq!(count(&gcr, "reload.refused"), 1);
}

#[test]
fn a_lease_that_a_later_request_shows_to_have_lapsed_holds_up_no_reload() {
    let (_disk, gcr, _) = during_a_call(&swapped());
    assert_eq!(stranded(&gcr).len(), 2);
    gcr.reader().resolve(&dial("1-1", 299), 30_000);
    gcr.reload().unwrap();
    let mut reader = gcr.reader();
    let decision = reader.setup(&driver(2, "9-1", 299), 30_000);
    assert_eq!(
        (&*said(decision), &*cells(decision.area().unwrap())),
        ("10010299", "9-1 9-2")
    );
}

fn wall_clock() -> u64 {
    SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap()
        .as_millis() as u64
}

#[allow(unsafe_code)]
fn monotonic_clock() -> u64 {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: the struct is ours to write.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time) };
    time.tv_sec as u64 * 1000 + time.tv_nsec as u64 / 1_000_000
}

#[test]
fn a_lease_lapses_for_a_reload_by_the_systems_clocks_although_no_request_comes() {
    for clock in [monotonic_clock, wall_clock] {
        for (lease_ms, lapses) in [(1, true), (3_600_000, false)] {
            let disk = Disk::new(&original());
            let gcr = disk.open_with(&Options::new().lease(Duration::from_millis(lease_ms)));
            let started = clock();
            start(&mut gcr.reader(), driver(1, "1-1", 299), started);
            disk.write(&swapped());
            eventually(|| clock() > started + 1);
            assert_eq!(gcr.reload().is_ok(), lapses);
        }
    }
}

#[test]
fn after_a_forced_swap_a_stranded_driver_gets_the_entry_that_he_had() {
    let (_disk, gcr, north) = during_a_call(&swapped());
    for _ in 0..3 {
        gcr.force_reload().unwrap();
        gcr.reclaim();
    }
    let mut reader = gcr.reader();
    let first = reader.setup(&driver(2, "9-1", 299), 0);
    assert_eq!(
        (&*said(first), &*cells(first.area().unwrap())),
        ("10090299", "9-1 9-2")
    );
    let south = first.call().unwrap();
    // Each now has the other's reference, and is sent to the call that he hears.
    for (from, call) in [("9-2", south), ("1-2", north)] {
        let later = reader.setup(&driver(3, from, 299), 0);
        assert_eq!((&*said(later), later.holder()), ("ongoing", Some(call)));
    }
    assert!(reader.release(north) && reader.release(south));
    assert_eq!(said(reader.setup(&driver(2, "9-1", 299), 0)), "10010299");
}

#[test]
fn a_stranded_driver_with_no_other_entry_is_unheard_and_the_host_learns_why() {
    let (_disk, gcr, call) = during_a_call(&with_an_added_origin());
    gcr.force_reload().unwrap();
    let mut reader = gcr.reader();
    let decision = reader.setup(&driver(2, "1-4", 299), 0);
    assert_eq!(
        (&*said(decision), decision.cause().unwrap().0),
        ("unheard", 22)
    );
    assert_eq!((decision.call(), decision.holder()), (None, Some(call)));
    assert_eq!(lacks(decision), ["1-4"]);
    assert_eq!(
        (count(&gcr, "refused.unheard"), count(&gcr, "lacking")),
        (1, 1)
    );
}

#[test]
fn a_driver_behind_calls_from_another_datafill_gets_the_later_steps() {
    let active = open(&datafill(&[
        ("10017", &["1-1"], ""),
        ("10010", &["1-2"], ""),
        ("10011", &["1-3"], ""),
    ]));
    let standby = datafill(&[
        ("10017", SOUTH, "sector = 7"),
        ("10010", SOUTH, "sector = 0"),
        ("10011", SOUTH, ""),
    ]);
    for (from, expected, step) in [
        ("1-1", "10010299", Matched::Default),
        ("1-2", "10011299", Matched::Plain),
        ("1-3", "unheard", Matched::Sector),
    ] {
        start(&mut active.reader(), driver(1, from, 299), 0);
        let standby = open(&standby);
        standby.import_calls(&active.export_calls(0), 0).unwrap();
        let mut reader = standby.reader();
        let decision = reader.setup(&driver(2, "9-1", 7299), 0);
        assert_eq!(
            (&*said(decision), decision.matched()),
            (expected, Some(step))
        );
    }
}
