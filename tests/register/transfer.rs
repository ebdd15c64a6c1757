//! A standby MSC takes over the calls of the active one.

use std::time::Duration;

use erec::{Gcr, Options, Request, Service};

use crate::support::*;

/// A register with a call from each kind of caller, all started at 1,000 ms.
fn active() -> Gcr {
    let rule =
        "[[rule]]\nname = \"link\"\nthen = { frmcs_group = \"f\", add_dispatchers = [\"D2\"] }";
    let gcr = open(&(standard() + rule));
    gcr.vlr().insert(subscriber(0xc0ffee01, &[299])).unwrap();
    for request in [
        Request::message(cell("1-2"), &hex(SETUP_7299)),
        dial("1-4", 599),
        Request::dispatcher("71001001", "5020000200"),
        Request::dialled(cell("1-2"), Service::Vbs, 200).skip_vlr(),
    ] {
        start(&mut gcr.reader(), request, 1000);
    }
    gcr
}

#[test]
fn calls_travel_whole_to_another_datafill_and_clock() {
    let (active, standby) = (active(), open(&cut()));
    let text = active.export_calls(11_000);
    assert_eq!(standby.import_calls(&text, 500_000), Ok(4));
    assert_eq!(standby.export_calls(500_000), text);
    for (old, new) in active.calls(11_000).iter().zip(standby.calls(500_000)) {
        assert_eq!(format!("{:?}", old.area()), format!("{:?}", new.area()));
        assert_eq!(
            (old.id(), old.originator(), old.cell()),
            (new.id(), new.originator(), new.cell())
        );
        assert_eq!((new.started_ms(), new.remaining_ms()), (490_000, 20_000));
    }
    assert_eq!(standby.generation(), 1);
}

#[test]
fn the_standby_carries_on_with_the_same_ids_and_rights() {
    let disk = Disk::new(&cut());
    let (active, standby) = (active(), disk.open());
    let mut reader = standby.reader();
    standby.import_calls(&active.export_calls(1000), 0).unwrap();
    standby.reload().unwrap();
    assert_eq!(said(reader.setup(&dial("1-2", 7299), 0)), "ongoing");
    assert_eq!(
        said(reader.terminate(&dial_as(2, "1-4", 10040599), 0)),
        "not_authorized"
    );
    assert_eq!(
        said(reader.terminate(&dial_as(1, "1-4", 10040599), 0)),
        "10040599"
    );
    let released = active
        .calls(1000)
        .into_iter()
        .filter(|call| reader.release(call.id()));
    assert_eq!((released.count(), &*running(&standby, 0)), (3, ""));
}

#[test]
fn importing_again_renews_the_leases() {
    let (active, standby) = (active(), open(&standard()));
    for now in [0, 20_000] {
        assert_eq!(standby.import_calls(&active.export_calls(1000), now), Ok(4));
    }
    assert_eq!(
        (standby.calls(49_999).len(), standby.calls(50_000).len()),
        (4, 0)
    );
}

#[test]
fn an_imported_lease_is_no_longer_than_the_standbys_own() {
    let standby = Disk::new(&standard()).open_with(&Options::new().lease(Duration::from_secs(1)));
    standby
        .import_calls(&active().export_calls(1000), 0)
        .unwrap();
    assert_eq!(
        (standby.calls(999).len(), standby.calls(1000).len()),
        (4, 0)
    );
}

#[test]
fn of_two_calls_on_one_reference_the_standbys_own_stays() {
    // Five seconds old: older than the standby's own, and then younger.
    let text = active().export_calls(6000);
    for started in [9000, 1000] {
        let standby = open(&standard());
        let mut reader = standby.reader();
        let own = start(&mut reader, dial_as(7, "1-2", 7299).skip_vlr(), started);
        assert_eq!(standby.import_calls(&text, 10_000), Ok(3));
        assert_eq!(standby.calls(10_000)[0].started_ms(), started);
        assert!(reader.release(own));
    }
}

#[test]
fn calls_begun_on_both_sides_after_a_takeover_are_told_apart() {
    let (active, standby) = (active(), open(&standard()));
    standby
        .import_calls(&active.export_calls(1000), 1000)
        .unwrap();
    start(
        &mut active.reader(),
        dial_as(7, "1-2", 7299).skip_vlr(),
        40_000,
    );
    start(
        &mut standby.reader(),
        dial_as(8, "1-2", 7299).skip_vlr(),
        41_000,
    );
    assert_eq!(
        standby.import_calls(&active.export_calls(42_000), 42_000),
        Ok(0)
    );
}

#[test]
fn an_export_that_is_cut_or_wrong_imports_nothing() {
    let (text, standby) = (active().export_calls(1000), open(&standard()));
    for end in 0..text.trim_end().len() {
        assert!(
            standby.import_calls(&text[..end], 0).is_err(),
            "cut at {end}"
        );
    }
    for (from, to, why) in [
        ("format = 1", "format = 2", "format 2"),
        ("group = 599", "group = 100000599", "10040599"),
        ("\"10040599\"", "\"10041599\"", "10041599"),
    ] {
        let error = standby
            .import_calls(&text.replace(from, to), 0)
            .unwrap_err();
        assert!(error.to_string().contains(why), "{error}");
    }
    assert_eq!(running(&standby, 0), "");
}

#[test]
fn an_export_may_be_empty_or_saved_on_windows() {
    let standby = open(&standard());
    assert_eq!(standby.import_calls(&standby.export_calls(0), 0), Ok(0));
    let text = format!(
        "\u{feff}{}",
        active().export_calls(1000).replace('\n', "\r\n")
    );
    assert_eq!(standby.import_calls(&text, 0), Ok(4));
}
