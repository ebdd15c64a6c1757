//! Functional numbers, and the numbers that dispatchers dial and present.

use erec::{Identity, Originator, Request, Tmsi, wire::Flaws};

use crate::support::*;

/// SETUP for 299 with this User-user value: the functional number, and the flaws.
fn from_setup(user_user: &str) -> (Option<String>, Flaws) {
    let value = hex(user_user);
    let message = [hex("00320000257a7e"), vec![value.len() as u8], value].concat();
    let request = Request::message(cell("1-2"), &message).caller(Identity::Tmsi(Tmsi(1)));
    let mut reader = open(&standard()).reader();
    let decision = reader.resolve(&request.skip_vlr(), 0);
    assert_eq!(said(decision), "10020299");
    let digits = decision.functional_digits();
    assert_eq!(decision.functional_number(), digits.map(|it| it.value()));
    (digits.map(|digits| digits.to_string()), decision.flaws())
}

#[test]
fn a_setup_gives_the_digits_from_tag_5_or_from_text() {
    for (user_user, digits) in [
        ("00 0506 3021005505f1", Some("03120055501")),
        ("04 3033313230303535353031", Some("03120055501")),
        ("00 0504 12325410", Some("21234501")),
        ("00 0a02 6869 0504 12325410 0c00", Some("21234501")),
        ("00 0502 21ff", Some("12")),
        ("00 0500", None),
        ("00 0502 0000", None),
        ("00 0a09 6869", None),
        ("04 73746f70", None),
        ("01 0504 12325410", None),
        ("", None),
    ] {
        let expected = (digits.map(String::from), Flaws::default());
        assert_eq!(from_setup(user_user), expected, "{user_user}");
    }
}

#[test]
fn a_garbled_number_is_a_flaw_that_refuses_no_call() {
    for item in [
        "0502 1a21",
        "0502 f121",
        "0505 2121",
        "0501 ff",
        "050a 11111111111111111111",
    ] {
        let expected = (None, Flaws::BAD_FUNCTIONAL_NUMBER);
        assert_eq!(from_setup(&format!("00 {item}")), expected, "{item}");
    }
    let drivers = hex("0032 00001900 7e05 00 0502 1a21");
    let request = Request::message(cell("1-2"), &drivers).skip_vlr();
    assert_eq!(ask(&open(&standard()), request), "20000200");
}

#[test]
fn the_digits_reach_a_dispatcher_who_joins_the_audit_and_a_standby() {
    let by_otdi = "003b0003535f81c0ffee010003907a00b9f83ccd";
    let by_tag = "00320003907a7e090005063021005505f1";
    for (message, digits) in [(by_otdi, "003120053453"), (by_tag, "03120055501")] {
        let (active, standby) = (open(&standard()), open(&standard()));
        let (message, digits) = (hex(message), digits.parse().ok());
        let request = Request::message(cell("1-2"), &message).skip_vlr();
        start(&mut active.reader(), request, 0);
        assert_eq!(active.drain_audit(1)[0].functional_digits, digits);
        standby.import_calls(&active.export_calls(0), 0).unwrap();
        for gcr in [active, standby] {
            assert_eq!(gcr.calls(0)[0].functional_digits(), digits);
            let (mut reader, join) = (gcr.reader(), Request::dispatcher("71001001", "5010027299"));
            assert_eq!(reader.setup(&join, 0).functional_digits(), digits);
        }
    }
}

#[test]
fn the_digits_of_a_relays_subscriber_reach_the_anchors_dispatchers() {
    let west = erec::Gcr::open(repository("gcr-data/border")).unwrap();
    let mut reader = west.reader();
    let call = start(
        &mut reader,
        Request::dispatcher("5091001299", "5091001299"),
        0,
    );
    let mut originator = Originator::new(imsi(1));
    originator.functional_number = "04920055501".parse().ok();
    assert!(reader.name_originator(call, originator));
    let joined = reader.setup(&Request::dispatcher("71001001", "5091001299"), 0);
    assert_eq!(joined.functional_digits(), originator.functional_number);
}

#[test]
fn the_networks_own_code_counts_as_national_without_the_breakout_code() {
    for code in ["031", "420", "007"] {
        let gcr = open(&standard().replace("\"031\"", &format!("{code:?}")));
        let (calling, called) = (format!("{code}71001001"), format!("{code}5010027299"));
        for (calling, called, answer) in [
            ("71001001", &*called, "10027299"),
            (&calling, "5010027299", "10027299"),
            ("04971001001", "5010027299", "not_authorized"),
            ("71001001", "0495010027299", "malformed"),
        ] {
            assert_eq!(
                ask(&gcr, Request::dispatcher(calling, called)),
                answer,
                "{calling} {called}"
            );
        }
    }
    // Also where the datafill writes the number so.
    let gcr = open(&standard().replace("\"71001001\"", "\"03171001001\""));
    for calling in ["71001001", "03171001001"] {
        assert_eq!(
            ask(&gcr, Request::dispatcher(calling, "5010027299")),
            "10027299"
        );
    }
}
