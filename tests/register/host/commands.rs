//! The operator's console, and a dispatcher's keypad.

use erec::{Caller, Ending, Operation, Options, Reader, Request};

use crate::support::*;

const NUMBER: &str = "5010027299";

#[test]
fn the_operator_starts_and_ends_a_call_and_is_audited_as_such() {
    let gcr = open(&standard());
    let (mut reader, console) = (gcr.reader(), Request::operator(NUMBER));
    let call = start(&mut reader, console, 0);
    assert_eq!(gcr.calls(0)[0].originator(), Some(Caller::Operator));
    let again = reader.setup(&console, 0);
    assert_eq!((&*said(again), again.holder()), ("ongoing", Some(call)));
    assert_eq!(
        said(reader.terminate(&dial("1-2", 7299), 0)),
        "not_authorized"
    );

    let standby = open(&standard());
    standby.import_calls(&gcr.export_calls(0), 0).unwrap();
    assert_eq!(standby.calls(0)[0].originator(), Some(Caller::Operator));
    // The first release knows no such originator.
    assert!(!gcr.export_calls(0).contains("originator"));

    assert_eq!(reader.terminate(&console, 0).call(), Some(call));
    assert_eq!(said(reader.terminate(&console, 0)), "no_entry");
    let records = gcr.drain_audit(usize::MAX);
    let own = records
        .iter()
        .filter(|it| it.caller == Some(Caller::Operator));
    let ends: Vec<_> = own.map(|record| record.ended).collect();
    assert_eq!(ends, [None, None, Some(Ending::Termination), None]);
}

#[test]
fn the_operator_needs_no_right_and_no_rule_bars_him() {
    let rule = "[[rule]]\nname = \"quiet\"\nwhen = { groups = [200] }\nthen = { bar = true }";
    let gcr = open(&(standard() + "may_initiate = []\nmay_terminate = []\n" + rule));
    let mut reader = gcr.reader();
    start(&mut reader, Request::operator("5020000200"), 0);
    start(&mut reader, dial("1-2", 7299), 0);
    for number in ["5020000200", NUMBER] {
        assert_eq!(
            said(reader.terminate(&Request::operator(number), 0)),
            number[2..]
        );
    }
    assert_eq!(ask(&gcr, Request::operator("5099999299")), "no_entry");
    assert_eq!(ask(&gcr, Request::operator("")), "malformed");
}

#[test]
fn at_a_relay_the_operators_call_is_for_the_anchor() {
    let east = Options::new()
        .msc("east")
        .open(repository("gcr-data/border"))
        .unwrap();
    let mut reader = east.reader();
    let decision = reader.setup(&Request::operator("5091001299"), 0);
    assert_eq!(decision.area().unwrap().anchor().unwrap().name(), "west");
    assert_eq!((&*said(decision), decision.call()), ("91001299", None));
}

fn press(reader: &mut Reader, calling: &str, tones: &str) -> Option<(Operation, String)> {
    let decision = reader.dtmf(&Request::dispatcher(calling, "5010023299"), tones, 0)?;
    Some((decision.operation(), said(decision)))
}

#[test]
fn each_command_is_for_those_entitled_to_it() {
    let rights = "sector = 3\nmay_initiate = []\nmay_terminate = [\"D2\"]";
    let gcr = open(&(standard() + &entry("10023", 299, &["1-2"], rights)));
    let mut reader = gcr.reader();
    assert_eq!(
        press(&mut reader, "71001001", "###"),
        Some((Operation::Unmute, "no_entry".into()))
    );
    let call = start(&mut reader, dial("1-2", 3299), 0);
    for tones in ["", "**", "##", "*#*", "***1", "é"] {
        assert_eq!(press(&mut reader, "71002001", tones), None, "{tones}");
    }
    let steps = [
        ("71001001", "###", Operation::Unmute, "10023299"),
        ("+318471001001", "12#**", Operation::Mute, "10023299"),
        ("71002001", "#**", Operation::Mute, "10023299"),
        ("71003001", "###", Operation::Unmute, "not_authorized"),
        ("71001001", "***", Operation::Terminate, "not_authorized"),
        ("71002001", "5***", Operation::Terminate, "10023299"),
    ];
    gcr.drain_audit(usize::MAX);
    for (calling, tones, operation, answer) in steps {
        assert_eq!(running(&gcr, 0), "10023299");
        assert_eq!(
            press(&mut reader, calling, tones),
            Some((operation, answer.into()))
        );
        let [record] = gcr.drain_audit(usize::MAX)[..] else {
            panic!("{tones}")
        };
        assert_eq!(record.operation, operation);
        assert!(record.call == Some(call) || answer == "not_authorized");
    }
    assert_eq!(running(&gcr, 0), "");
    // They are no requests to start a call.
    assert_eq!(
        (
            count(&gcr, "decision.accepted"),
            count(&gcr, "decision.refused")
        ),
        (1, 0)
    );
}

#[test]
fn a_dispatcher_who_is_only_called_may_mute_after_a_takeover() {
    let rights = "sector = 3\nmay_initiate = []\nmay_terminate = []";
    let text = standard().replace("\"71001001\"", "\"03171001001\"")
        + &entry("10023", 299, &["1-2"], rights);
    let (active, standby) = (open(&text), open(&standard()));
    start(&mut active.reader(), dial("1-2", 3299), 0);
    standby.import_calls(&active.export_calls(0), 0).unwrap();
    for gcr in [active, standby] {
        let muted = press(&mut gcr.reader(), "71001001", "#**");
        assert_eq!(muted, Some((Operation::Mute, "10023299".into())));
    }
}
