//! Anchor and relay (TS 43.068 §11.5, §11.6), on the border of O-8300 §5.

use std::time::Duration;

use erec::{Area, Caller, Gcr, Identity, Options, Originator, Phase, Request, Service::Vgcs, Tmsi};

use crate::support::*;

pub const SHARED: u32 = 91001299;
/// West's call as East's MSC passes it on: its own number calls it.
const RELAYED: (&str, &str) = ("9000495091001299", "9000315091001299");

pub fn registers() -> [Gcr; 2] {
    let path = repository("gcr-data/border");
    [Options::new(), Options::new().msc("east")].map(|options| options.open(&path).unwrap())
}

pub fn relayed() -> Request<'static> {
    Request::dispatcher(RELAYED.0, RELAYED.1)
}

/// This MSC's role, the other MSCs, and its own cells.
fn part(area: &Area) -> String {
    let relays: Vec<_> = area.relays().iter().map(|msc| msc.name()).collect();
    let role = match area.anchor() {
        Some(anchor) => format!("relay of {}", anchor.name()),
        None => format!("anchor of {relays:?}"),
    };
    let bscs = area
        .own_cells()
        .map(|bsc| format!(", {} {:?}", bsc.name().unwrap_or("-"), bsc.cells()));
    role + &bscs.collect::<String>()
}

const WESTS_PART: &str = r#"anchor of ["east"], west-1 [1-1], west-2 [1-2]"#;
const EASTS_PART: &str = "relay of west, east-1 [2-3, 2-4]";

#[test]
fn a_call_started_on_the_anchors_side_reaches_all_four_cells() {
    let [west, east] = registers();
    let (mut anchor, mut relay) = (west.reader(), east.reader());
    let driver = Identity::Imsi(imsi(1));
    let decision = anchor.setup(&dial("1-2", 299).caller(driver), 0);
    let area = decision.area().unwrap();
    assert_eq!(
        (&*part(area), &*cells(area)),
        (WESTS_PART, "1-1 1-2 262-10-2-3 262-10-2-4")
    );
    assert_eq!(
        area.relays()[0].address().unwrap().to_string(),
        "491835000001"
    );

    let prepared = relay.prepare(Vgcs, SHARED, 0);
    let (area, call) = (prepared.area().unwrap(), prepared.call().unwrap());
    assert_eq!(
        (&*part(area), &*cells(area)),
        (EASTS_PART, "204-21-1-1 204-21-1-2 2-3 2-4")
    );
    assert_eq!((prepared.caller(), prepared.cell()), (None, None));
    assert_eq!(said(relay.setup(&dial("2-3", 299), 0)), "ongoing");

    // The originator has crossed the border, and his IMSI has travelled with the call.
    assert!(relay.name_originator(call, Originator::new(imsi(1))));
    let wish = dial("2-3", SHARED).caller(driver);
    assert_eq!(relay.terminate(&wish, 0).call(), Some(call));
    assert_eq!(
        said(anchor.terminate(&relayed().caller(driver), 0)),
        "91001299"
    );
    assert_eq!(running(&west, 0) + &running(&east, 0), "");
}

#[test]
fn a_call_started_on_the_relays_side_goes_through_the_anchor() {
    let [west, east] = registers();
    let (mut anchor, mut relay) = (west.reader(), east.reader());
    let bytes = hex(SETUP_7299);
    let decision = relay.setup(&Request::message(cell("262-10-2-3"), &bytes).skip_vlr(), 0);
    let (area, waiting) = (decision.area().unwrap(), decision.call().unwrap());
    assert_eq!(
        (&*part(area), &*area.number().to_string()),
        (EASTS_PART, "5091001299")
    );
    assert_eq!(
        area.anchor().unwrap().address().unwrap().to_string(),
        "31840000001"
    );
    assert_eq!(east.calls(0)[0].phase(), Phase::InitialTalker);
    assert_eq!(said(relay.setup(&dial("2-3", 299), 0)), "ongoing");

    let decision = anchor.setup(&relayed(), 10);
    assert_eq!(
        (&*said(decision), decision.caller()),
        ("91001299", Some(Caller::Relay))
    );
    assert_eq!(part(decision.area().unwrap()), WESTS_PART);

    let prepared = relay.prepare(Vgcs, SHARED, 20);
    assert_eq!(prepared.caller(), Some(Caller::Tmsi(Tmsi(0xc0ffee01))));
    assert_eq!(
        (prepared.cell(), prepared.functional_number()),
        (Some(cell("2-3")), Some(123_456_789_012))
    );
    assert!(!relay.release(waiting));
    assert_eq!(east.calls(20_000)[0].phase(), Phase::Ongoing);

    assert_eq!(
        said(relay.terminate(&dial_as(0xc0ffee01, "2-4", SHARED), 30)),
        "91001299"
    );
    assert_eq!(said(anchor.terminate(&relayed(), 40)), "91001299");
    assert_eq!(running(&west, 40) + &running(&east, 40), "");
}

#[test]
fn the_anchor_decides_between_callers_on_both_sides() {
    let [west, east] = registers();
    start(&mut east.reader(), dial("2-3", 299), 0);
    start(&mut west.reader(), dial("1-2", 299), 0);
    assert_eq!(said(west.reader().setup(&relayed(), 0)), "ongoing");
}

#[test]
fn an_initial_talker_expires_if_the_anchor_never_answers() {
    let options = Options::new()
        .msc("east")
        .initial_talker(Duration::from_secs(2));
    let east = options.open(repository("gcr-data/border")).unwrap();
    let mut relay = east.reader();
    start(&mut relay, dial("2-3", 299), 0);
    assert_eq!(said(relay.setup(&dial("2-3", 299), 1999)), "ongoing");
    start(&mut relay, dial("2-3", 299), 2000);
    let late = relay.prepare(Vgcs, SHARED, 4000);
    assert_eq!((&*said(late), late.caller()), ("91001299", None));
}

#[test]
fn a_prepare_replaces_a_call_whose_release_was_lost() {
    let [_, east] = registers();
    let mut relay = east.reader();
    let [lost, next] = [0, 1].map(|now| relay.prepare(Vgcs, SHARED, now).call().unwrap());
    assert_eq!((relay.release(lost), relay.release(next)), (false, true));
}

#[test]
fn only_a_relay_of_the_call_can_be_prepared() {
    let [west, east] = registers();
    assert_eq!(
        said(west.reader().prepare(Vgcs, SHARED, 0)),
        "not_authorized"
    );
    for reference in [91002299, SHARED + (1 << 27), u32::MAX] {
        assert_eq!(said(east.reader().prepare(Vgcs, reference, 0)), "no_entry");
    }
    assert_eq!(
        ask(&west, Request::dispatcher("5010011299", "5010011299")),
        "not_authorized"
    );
}

#[test]
fn each_side_dials_the_dispatchers_in_its_own_way() {
    let numbers = registers().map(|gcr| {
        let mut reader = gcr.reader();
        let decision = reader.resolve(&dial("204-21-1-2", 299), 0);
        let called = decision.area().unwrap().dispatchers().iter();
        called
            .map(|one| one.number().to_string())
            .collect::<Vec<_>>()
    });
    assert_eq!(
        numbers,
        [
            ["71001001", "90004971002001"],
            ["90003171001001", "71002001"]
        ]
    );
}

#[test]
fn a_relay_passes_a_dispatcher_on_to_the_anchor() {
    let [west, east] = registers();
    for called in ["5091001299", RELAYED.1] {
        let mut relay = east.reader();
        let decision = relay.setup(&Request::dispatcher("71002001", called), 0);
        assert_eq!((&*said(decision), decision.call()), ("91001299", None));
        assert_eq!(part(decision.area().unwrap()), EASTS_PART);
    }
    assert_eq!(
        ask(&west, Request::dispatcher("71002001", RELAYED.1)),
        "not_authorized"
    );
    start(
        &mut west.reader(),
        Request::dispatcher("90004971002001", RELAYED.1),
        0,
    );
}

#[test]
fn a_foreign_dispatcher_is_known_in_either_international_form() {
    let [west, east] = registers();
    for (gcr, calling, called, expected) in [
        (&west, "+49183571002001", "5091001299", "91001299"),
        (&west, "0049183571002001", "5091001299", "91001299"),
        (&west, "+49183571001001", "5091001299", "not_authorized"),
        (&east, "+49183571002001", "5020041299", "20041299"),
        (&east, "+318471002001", "5020041299", "not_authorized"),
    ] {
        assert_eq!(
            ask(gcr, Request::dispatcher(calling, called)),
            expected,
            "{calling}"
        );
    }
}

#[test]
fn a_standby_relay_takes_over_a_waiting_talker() {
    let ([_, active], [_, standby]) = (registers(), registers());
    start(&mut active.reader(), dial("2-3", 299), 0);
    standby.import_calls(&active.export_calls(0), 0).unwrap();
    let mut relay = standby.reader();
    let prepared = relay.prepare(Vgcs, SHARED, 0);
    assert_eq!(
        (&*part(prepared.area().unwrap()), prepared.cell()),
        (EASTS_PART, Some(cell("2-3")))
    );
    let dispatcher = Request::dispatcher("71002001", RELAYED.1);
    assert_eq!(said(relay.terminate(&dispatcher, 0)), "91001299");
}

/// The parts of MSCs a and b in a call that names no anchor and no relays.
fn parts_without_an_anchor(origins: &str) -> [String; 2] {
    let disk = Disk::new(&format!(
        r#"
        network = {{ mcc = "204", mnc = "21" }}
        cell = [
            {{ id = "1-1", msc = "a", bsc = "x" }}, {{ id = "1-2", msc = "a", bsc = "y" }},
            {{ id = "1-3", msc = "a", bsc = "x" }}, {{ id = "1-4", msc = "b" }}, {{ id = "262-10-1-5" }},
        ]
        call = [{{ area = "10010", group = 299, origins = {origins}, cells = ["1-1", "1-2", "1-3", "1-4"] }}]
        "#
    ));
    ["a", "b"].map(|msc| {
        let mut reader = disk.open_with(&Options::new().msc(msc)).reader();
        part(reader.resolve(&dial("1-1", 299), 0).area().unwrap())
    })
}

#[test]
fn the_default_anchor_is_the_msc_of_the_first_origin() {
    let expected = [
        "relay of b, x [1-1, 1-3], y [1-2]",
        r#"anchor of ["a"], - [1-4]"#,
    ];
    assert_eq!(parts_without_an_anchor(r#"["1-4", "1-1"]"#), expected);
    // A cell abroad whose MSC is not named cannot anchor, and must not leave two anchors.
    assert_eq!(
        parts_without_an_anchor(r#"["262-10-1-5", "1-4", "1-1"]"#),
        expected
    );
}

#[test]
fn an_msc_that_the_datafill_lacks_is_refused() {
    let opened = Options::new()
        .msc("north")
        .open(repository("gcr-data/border"));
    assert_eq!(codes(&opened.unwrap_err()), ["unknown-msc"]);
}
