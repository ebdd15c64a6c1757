//! What an import may not do.

use erec::Ending;

use super::*;

/// The export of a register on which `driver` has just dialled 7299 in 1-2.
fn exported(number: u32) -> (CallId, String) {
    let active = o3151();
    let call = start(&mut active.reader(), driver(number, "1-2", 7299), 100_000);
    (call, active.export_calls(100_000))
}

#[test]
fn an_import_never_displaces_a_running_call() {
    let ((_, text), standby) = (exported(1), o3151());
    let mut reader = standby.reader();
    let own = start(&mut reader, driver(2, "1-2", 7299), 105_000);
    for now in [105_050, 105_100] {
        assert_eq!(standby.import_calls(&text, now), Ok(0));
    }
    assert_eq!(ends(&standby), []);
    let ended = reader.terminate(&driver(2, "1-2", 7299), 106_000).call();
    assert_eq!(ended, Some(own));
    start(&mut reader, driver(2, "1-2", 7299), 106_000);
}

#[test]
fn an_import_takes_the_place_of_a_lapsed_call_and_records_it() {
    let ((imported, text), standby) = (exported(1), o3151());
    let lapsed = start(&mut standby.reader(), driver(2, "1-2", 7299), 0);
    assert_eq!(standby.import_calls(&text, 30_000), Ok(1));
    assert_eq!(standby.calls(30_000)[0].id(), imported);
    assert_eq!(ends(&standby), [(Ending::Expiry, lapsed, by_imsi(2))]);
    assert_eq!(count(&standby, "ended.expiry"), 1);
}

#[test]
fn the_same_text_neither_brings_back_an_ended_call_nor_displaces_the_next() {
    let ((imported, text), standby) = (exported(1), o3151());
    let mut reader = standby.reader();
    assert_eq!(standby.import_calls(&text, 0), Ok(1));
    assert!(reader.release(imported));
    assert_eq!(standby.import_calls(&text, 1), Ok(0));
    let next = start(&mut reader, driver(2, "1-2", 7299), 2);
    assert_eq!(standby.import_calls(&text, 3), Ok(0));
    assert!(reader.refresh(next, 4));
}

#[test]
fn an_ended_call_stays_ended_after_another_was_imported_on_its_reference() {
    let (exports, standby) = ([1, 2].map(exported), o3151());
    for (call, text) in &exports {
        assert_eq!(standby.import_calls(text, 0), Ok(1));
        assert!(standby.reader().release(*call));
    }
    for (_, text) in &exports {
        assert_eq!(standby.import_calls(text, 0), Ok(0));
    }
}

#[test]
fn an_old_text_does_not_shorten_a_lease() {
    let (active, standby) = (o3151(), o3151());
    let call = start(&mut active.reader(), driver(1, "1-2", 7299), 0);
    let text = active.export_calls(29_000);
    assert_eq!(standby.import_calls(&text, 0), Ok(1));
    assert!(standby.reader().refresh(call, 500));
    assert_eq!(standby.import_calls(&text, 500), Ok(1));
    assert_eq!(standby.calls(500)[0].remaining_ms(), 30_000);
}

#[test]
fn an_imported_call_that_is_not_continued_is_named_as_the_holder() {
    let ((imported, text), standby) = (exported(1), o3151());
    let (mut reader, again) = (standby.reader(), driver(1, "1-2", 7299));
    standby.import_calls(&text, 0).unwrap();
    assert_eq!(reader.setup(&again, 1).holder(), Some(imported));
    assert!(reader.release(imported));
    start(&mut reader, again, 1);
}

#[test]
fn a_standby_that_imports_each_export_follows_the_active_until_it_continues_a_call() {
    let (active, standby) = (open(&standard()), open(&standard()));
    let mut reader = active.reader();
    let mut next = |now| {
        active
            .calls(now)
            .iter()
            .for_each(|call| assert!(reader.release(call.id())));
        let call = start(&mut reader, dial("1-2", 7299), now);
        (
            call,
            standby
                .import_calls(&active.export_calls(now), now)
                .unwrap(),
        )
    };
    assert_eq!(next(0).1, 1);
    let (second, taken) = next(1000);
    assert_eq!((taken, standby.calls(1000)[0].id()), (1, second));
    assert_eq!(count(&standby, "ended.import"), 1);
    assert!(standby.reader().refresh(second, 1000));
    assert_eq!((next(2000).1, standby.calls(2000)[0].id()), (0, second));
}
