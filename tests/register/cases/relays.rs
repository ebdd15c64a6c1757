//! The originator of a call on several MSCs (TS 43.068 §11.4), and a relay's claims.

use erec::{Ending, Options, Originator, Reader, Service::Vgcs, wire::TalkerPriority};

use super::*;
use crate::border::{SHARED, registers, relayed};

/// A relay's wish to end the shared call for one of its subscribers.
fn on_behalf_of(number: u32) -> Request<'static> {
    relayed().caller(Identity::Imsi(imsi(number)))
}

fn prepare(relay: &mut Reader, now_ms: u64) -> CallId {
    relay.prepare(Vgcs, SHARED, now_ms).call().unwrap()
}

#[test]
fn the_originator_ends_his_call_from_the_other_side_of_the_border() {
    let bytes = hex("0035ad923a7a");
    let wish =
        |number, from| Request::message(cell(from), &bytes).caller(Identity::Imsi(imsi(number)));
    let [west, east] = registers();
    let (mut anchor, mut relay) = (west.reader(), east.reader());

    start(&mut anchor, driver(1, "1-2", 299), 0);
    let leg = prepare(&mut relay, 0);
    assert!(relay.name_originator(leg, Originator::new(imsi(1))));
    assert_eq!(reply(relay.terminate(&wish(2, "2-3"), 0)), "80360197");
    assert_eq!(reply(relay.terminate(&wish(1, "2-3"), 0)), "80340190");
    for other in [relayed(), on_behalf_of(2)] {
        assert_eq!(said(anchor.terminate(&other, 0)), "not_authorized");
    }
    assert_eq!(said(anchor.terminate(&on_behalf_of(1), 0)), "91001299");

    start(&mut relay, driver(1, "2-3", 299), 0);
    let call = start(&mut anchor, relayed(), 0);
    assert!(anchor.name_originator(call, Originator::new(imsi(1))));
    assert_eq!(reply(anchor.terminate(&wish(2, "1-2"), 0)), "80360197");
    assert_eq!(reply(anchor.terminate(&wish(1, "1-2"), 0)), "80340190");
    assert!(!anchor.name_originator(call, Originator::new(imsi(1))));
}

#[test]
fn a_dispatcher_who_joins_at_the_anchor_sees_the_number_of_a_relays_originator() {
    let [west, _] = registers();
    let mut anchor = west.reader();
    let call = start(&mut anchor, relayed(), 0);
    let mut originator = Originator::new(imsi(1));
    originator.functional_number = Some("123456789012".parse().unwrap());
    originator.talker = Some(TalkerPriority::Emergency);
    // To be told less of the same subscriber forgets nothing; another one inherits nothing.
    for (named, number, talker) in [
        (originator, Some(123_456_789_012), originator.talker),
        (
            Originator::new(imsi(1)),
            Some(123_456_789_012),
            originator.talker,
        ),
        (Originator::new(imsi(2)), None, None),
    ] {
        assert!(anchor.name_originator(call, named));
        let joined = anchor.setup(&Request::dispatcher("71001001", "5091001299"), 0);
        assert_eq!(
            (&*said(joined), joined.functional_number()),
            ("joined", number)
        );
        assert_eq!(west.calls(0)[0].talker(), talker);
    }
}

/// Drivers 1 and 2 dial together on relays b and c. The anchor accepts the first, and its Prepare
/// reaches c before its refusal. Gives the anchor and c, each with its claim.
fn crossed_setups() -> [(Reader, CallId); 2] {
    let disk = Disk::new(
        r#"
        network = { mcc = "204", mnc = "21" }
        cell = [{ id = "1-1", msc = "a" }, { id = "1-2", msc = "b" }, { id = "1-3", msc = "c" }]
        call = [{ area = "91001", group = 299, origins = ["1-1", "1-2", "1-3"], cells = ["1-1", "1-2", "1-3"] }]
        "#,
    );
    let [mut a, mut b, mut c] =
        ["a", "b", "c"].map(|msc| disk.open_with(&Options::new().msc(msc)).reader());
    start(&mut b, driver(1, "1-2", 299), 0);
    let talker = start(&mut c, driver(2, "1-3", 299), 0);
    let call = start(&mut a, from_relay(), 0);
    assert_eq!(said(a.setup(&from_relay(), 0)), "ongoing");
    let leg = prepare(&mut c, 0);
    assert!(!c.release(talker), "the refusal freed the anchor's call");
    [(a, call), (c, leg)]
}

fn from_relay() -> Request<'static> {
    Request::dispatcher("5091001299", "5091001299")
}

#[test]
fn of_drivers_who_dial_together_on_two_relays_only_the_accepted_one_ends_the_call() {
    let [(mut anchor, call), (mut relay, leg)] = crossed_setups();
    assert!(anchor.name_originator(call, Originator::new(imsi(1))));
    assert!(relay.name_originator(leg, Originator::new(imsi(1))));
    // A repeated Prepare does not forget him.
    prepare(&mut relay, 0);
    for (number, expected) in [(2, "not_authorized"), (1, "91001299")] {
        let passed_on = from_relay().caller(Identity::Imsi(imsi(number)));
        assert_eq!(
            said(relay.terminate(&driver(number, "1-3", 299), 0)),
            expected
        );
        assert_eq!(said(anchor.terminate(&passed_on, 0)), expected);
    }
}

#[test]
fn the_refused_driver_cannot_end_the_call_before_the_anchor_knows_its_originator() {
    let [(mut anchor, call), _] = crossed_setups();
    let passed_on = from_relay().caller(Identity::Imsi(imsi(2)));
    assert_eq!(said(anchor.terminate(&passed_on, 0)), "not_authorized");
    assert!(anchor.refresh(call, 0));
}

#[test]
fn a_relay_that_names_nobody_disowns_its_talker() {
    let [_, (mut relay, leg)] = crossed_setups();
    assert!(relay.name_originator(leg, Originator::default()));
    assert_eq!(
        said(relay.terminate(&driver(2, "1-3", 299), 0)),
        "not_authorized"
    );
}

#[test]
fn an_initial_talker_lapses_however_often_he_is_refreshed() {
    let [_, east] = registers();
    let (mut relay, next) = (east.reader(), driver(2, "2-3", 299));
    let talker = start(&mut relay, driver(1, "2-3", 299), 0);
    assert!(relay.refresh(talker, 2000) && relay.refresh(talker, 4999));
    assert_eq!(said(relay.setup(&next, 4999)), "ongoing");
    assert!(!relay.refresh(talker, 5000));
    start(&mut relay, next, 5000);
    assert_eq!(ends(&east), [(Ending::Expiry, talker, by_imsi(1))]);
}

#[test]
fn a_repeated_prepare_leaves_a_count_and_a_record_even_if_the_entry_has_gone() {
    for text in [
        example("border"),
        example("border").replace("91001", "91002"),
    ] {
        let disk = Disk::new(&example("border"));
        let east = disk.open_with(&Options::new().msc("east"));
        let mut relay = east.reader();
        let first = prepare(&mut relay, 0);
        assert!(relay.name_originator(first, Originator::new(imsi(1))));
        disk.write(&text);
        east.force_reload().unwrap();
        let second = prepare(&mut relay, 1);
        assert_eq!(ends(&east), [(Ending::Prepare, first, by_imsi(1))]);
        assert_eq!(count(&east, "ended.prepare"), 1);
        let call = &east.calls(1)[0];
        assert_eq!((call.id(), call.originator()), (second, by_imsi(1)));
    }
}

#[test]
fn the_anchor_learns_which_relay_and_distant_cells_a_running_call_lacks() {
    let text = example("border");
    let disk = Disk::new(&text);
    let west = disk.open();
    let mut anchor = west.reader();
    start(&mut anchor, driver(1, "1-1", 299), 0);
    disk.write(&text.replace(
        r#"cells = ["1-1", "1-2"]"#,
        r#"cells = ["1-1", "1-2", "262-10-2-3"]"#,
    ));
    west.reload().unwrap();
    let second = anchor.setup(&driver(2, "1-1", 299), 0);
    assert_eq!(lacks(second), ["distant 262-10-2-3", "relay east"]);
}
