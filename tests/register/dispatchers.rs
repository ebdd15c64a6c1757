//! Calls from and to dispatchers (O-3151 §3.2.2, §9.1).

use erec::{Gcr, Request, Service};

use crate::support::*;

fn phone(gcr: &Gcr, calling: &str, called: &str) -> String {
    ask(gcr, Request::dispatcher(calling, called))
}

#[test]
fn every_form_of_the_number_reaches_the_call() {
    let gcr = open(&standard());
    for called in [
        "5010027299",
        "9000315010027299",
        "+31845010027299",
        "0031845010027299",
        "+31 84 50-10027-299",
    ] {
        for calling in [
            "71001001",
            "90003171001001",
            "+318471001001",
            "00318471001001",
        ] {
            assert_eq!(
                phone(&gcr, calling, called),
                "10027299",
                "{calling} dials {called}"
            );
        }
    }
}

#[test]
fn call_type_50_is_a_group_call_and_51_a_broadcast() {
    let gcr = open(&standard());
    let mut reader = gcr.reader();
    for (called, service) in [("5020000200", Service::Vgcs), ("5120000200", Service::Vbs)] {
        let decision = reader.resolve(&Request::dispatcher("71001001", called), 0);
        let area = decision.area().unwrap();
        assert_eq!(
            (area.service(), &*area.number().to_string()),
            (service, called)
        );
        assert!(
            decision.matched().is_none() && decision.cell().is_none() && decision.reply().is_none()
        );
    }
}

#[test]
fn a_wrong_number_reaches_no_other_call() {
    let gcr = open(&(standard() + &entry("01234", 299, &["1-1"], "")));
    for (called, expected) in [
        ("5001234299", "01234299"),
        ("501234299", "no_entry"),
        // A dispatcher names the area: there is no fallback to sector 0.
        ("5010023299", "no_entry"),
        ("5110027299", "no_entry"),
        ("9000495010027299", "no_entry"),
        ("+4918355010027299", "no_entry"),
        ("5210027299", "malformed"),
        ("50100272990", "malformed"),
        ("50100272#9", "malformed"),
        ("9000315010027299000", "malformed"),
        ("50", "malformed"),
        ("+", "malformed"),
        ("", "malformed"),
    ] {
        assert_eq!(phone(&gcr, "71001001", called), expected, "{called}");
    }
}

#[test]
fn a_prefix_that_the_datafill_does_not_give_is_left_to_the_host() {
    let without = |text: &str, key: &str| text.replace(&format!("\n{key}"), &format!("\n# {key}"));
    let code_only = without(&standard(), "public_prefix");
    let gcr = open(&code_only);
    assert_eq!(phone(&gcr, "71001001", "+31995010027299"), "10027299");
    assert_eq!(phone(&gcr, "71001001", "+49995010027299"), "no_entry");
    let gcr = open(&without(&code_only, "international_code"));
    assert_eq!(phone(&gcr, "71001001", "9000495010027299"), "10027299");
    assert_eq!(phone(&gcr, "71001001", "+49995010027299"), "10027299");
    assert_eq!(
        phone(&gcr, "90004971001001", "5010027299"),
        "not_authorized"
    );
}

#[test]
fn may_initiate_and_may_terminate_are_separate_lists() {
    let lists = "may_initiate = [\"D2\"]\nmay_terminate = [\"D3\"]";
    let gcr = open(&(standard() + &entry("10010", 299, &["1-1"], lists)));
    let mut reader = gcr.reader();
    let from = |calling| Request::dispatcher(calling, "5010010299");
    for stranger in [
        "71001001",
        "71003001",
        "071002001",
        "90004971002001",
        "anonymous",
        "",
    ] {
        let decision = reader.setup(&from(stranger), 0);
        assert_eq!(
            (&*said(decision), decision.cause().unwrap().0),
            ("not_authorized", 8)
        );
    }
    // D2 may end only the call that D2 began.
    let call = start(&mut reader, from("71002001"), 0);
    assert_eq!(reader.terminate(&from("71002001"), 0).call(), Some(call));
    let call = start(&mut reader, dial("1-1", 299), 0);
    for stranger in ["71001001", "71002001", "5010010299", ""] {
        assert_eq!(reader.terminate(&from(stranger), 0).cause().unwrap().0, 23);
    }
    assert_eq!(reader.terminate(&from("71003001"), 0).call(), Some(call));
}

#[test]
fn a_dispatcher_joins_an_ongoing_call_and_learns_who_began_it() {
    let gcr = open(&standard());
    let (mut reader, bytes) = (gcr.reader(), hex(SETUP_7299));
    let first = reader.setup(&Request::message(cell("1-2"), &bytes).skip_vlr(), 0);
    let area = first.area().unwrap();
    assert_eq!(area.number().to_string(), "5010027299");
    assert_eq!(area.dispatchers()[0].number().to_string(), "71001001");

    let joined = reader.setup(&Request::dispatcher("71001001", "5010027299"), 0);
    assert_eq!(
        (&*said(joined), joined.call(), joined.cause()),
        ("joined", None, None)
    );
    assert_eq!(joined.functional_number(), Some(123_456_789_012));
    let stranger = reader.setup(&Request::dispatcher("71002001", "5010027299"), 0);
    assert_eq!(
        (&*said(stranger), stranger.functional_number()),
        ("not_authorized", None)
    );
}
