//! Each condition and action of a rule, and the rules that are refused.
//! `model` checks them in combination.

use erec::{Gcr, Identity, Priority, Request, Service, Subscriber, Tmsi};

use crate::support::*;

fn with_rules(rules: &[(&str, &str)]) -> String {
    let rules = rules.iter().enumerate().map(|(index, (when, then))| {
        format!("[[rule]]\nname = \"r{index}\"\nwhen = {{ {when} }}\nthen = {{ {then} }}\n")
    });
    standard() + &rules.collect::<String>()
}

/// The codes of a datafill's errors, or else of its warnings.
fn findings(rules: &[(&str, &str)]) -> Vec<&'static str> {
    let disk = Disk::new(&with_rules(rules));
    match Gcr::open(disk.folder()) {
        Err(error) => codes(&error),
        Ok(gcr) => gcr
            .reload()
            .unwrap()
            .warnings
            .iter()
            .map(|one| one.code)
            .collect(),
    }
}

#[test]
fn each_condition_picks_its_calls() {
    let requests = [
        ("sector", dial_as(1, "1-2", 7299)),
        ("fallback", dial_as(1, "1-2", 3299)),
        ("shunting", dial_as(1, "1-4", 599)),
        ("roamer", dial_as(2, "1-2", 7299)),
        ("outsider", dial_as(3, "1-2", 7299)),
        ("stranger", dial_as(4, "1-2", 7299)),
        (
            "broadcast",
            Request::dialled(cell("1-4"), Service::Vbs, 200).skip_vlr(),
        ),
        ("dispatcher", Request::dispatcher("71001001", "5010040599")),
    ];
    for (when, expected) in [
        (
            "",
            "sector fallback shunting roamer outsider stranger broadcast dispatcher",
        ),
        ("groups = [200, 599]", "shunting broadcast dispatcher"),
        ("service = 'vbs'", "broadcast"),
        ("sectors = [7]", "sector roamer outsider stranger"),
        ("sectors = [0, 3]", "fallback"),
        ("sectors = [3]", ""),
        ("cells = ['1-4']", "shunting broadcast"),
        ("tags = ['yard', 'depot']", "shunting broadcast"),
        ("origin = 'dispatcher'", "dispatcher"),
        ("origin = 'subscriber', groups = [599]", "shunting"),
        ("imsi = 'home'", "sector fallback shunting outsider"),
        ("imsi = 'roaming'", "roamer"),
        ("subscriber = 'unknown'", "stranger"),
        (
            "subscriber = ['not_subscribed', 'unknown']",
            "outsider stranger",
        ),
    ] {
        let gcr = open(&with_rules(&[
            ("", "admit = true"),
            (when, "frmcs_group = 'f'"),
        ]));
        let mut roamer = Subscriber::new("262100000000002".parse().unwrap());
        (roamer.tmsi, roamer.groups) = (Some(Tmsi(2)), groups([299]));
        for one in [subscriber(1, &[299, 599]), roamer, subscriber(3, &[])] {
            gcr.vlr().insert(one).unwrap();
        }
        let mut reader = gcr.reader();
        let linked = requests.iter().filter(|(_, request)| {
            reader.resolve(request, 0).area().unwrap().frmcs_group() == Some("f")
        });
        let linked: Vec<_> = linked.map(|(name, _)| *name).collect();
        assert_eq!(linked.join(" "), expected, "when {when}");
    }
}

#[test]
fn a_home_imsi_has_every_digit_of_the_mnc() {
    for (mnc, imsi, expected) in [
        ("21", "204219", "20000200"),
        ("21", "204220", "barred"),
        ("021", "204021000000001", "20000200"),
        ("021", "204210000000001", "barred"),
        ("210", "204211000000001", "barred"),
    ] {
        let text = with_rules(&[("groups = [200], imsi = 'roaming'", "bar = true")]);
        let gcr = open(&text.replace("mnc = \"21\"", &format!("mnc = {mnc:?}")));
        let request = dial("1-2", 200).caller(Identity::Imsi(imsi.parse().unwrap()));
        assert_eq!(ask(&gcr, request), expected, "{imsi} in 204-{mnc}");
    }
}

#[test]
fn a_barred_call_gets_cause_8_and_names_the_rule_and_its_line() {
    let text = with_rules(&[("groups = [200], tags = ['yard']", "bar = true")]);
    let gcr = open(&text);
    let mut reader = gcr.reader();
    let decision = reader.setup(&dial("1-4", 200), 0);
    assert_eq!(
        (
            &*said(decision),
            decision.cause().unwrap().0,
            decision.call()
        ),
        ("barred", 8, None)
    );
    let rule = &decision.area().unwrap().rules()[0];
    let line = text.lines().position(|line| line == "[[rule]]").unwrap() as u32 + 1;
    assert_eq!((rule.name(), rule.source().line()), ("r0", line));
    start(&mut reader, dial("1-2", 200), 0);
}

#[test]
fn a_barred_dispatcher_may_still_join() {
    let gcr = open(&with_rules(&[(
        "groups = [200], origin = 'dispatcher'",
        "bar = true",
    )]));
    let (mut reader, dispatcher) = (gcr.reader(), Request::dispatcher("71001001", "5020000200"));
    assert_eq!(said(reader.setup(&dispatcher, 0)), "barred");
    start(&mut reader, dial("1-2", 200), 0);
    assert_eq!(said(reader.setup(&dispatcher, 0)), "joined");
}

#[test]
fn a_later_rule_wins_and_dispatchers_add_up() {
    let gcr = open(&with_rules(&[
        (
            "groups = [200]",
            "bar = true, priority = 4, add_dispatchers = ['D3'], frmcs_group = 'f'",
        ),
        (
            "groups = [200], cells = ['1-2']",
            "bar = false, priority = 1, add_dispatchers = ['D1', 'D2']",
        ),
    ]));
    assert_eq!(ask(&gcr, dial("1-4", 200)), "barred");
    let (mut reader, bytes) = (gcr.reader(), hex("0032 00001900"));
    let decision = reader.setup(&Request::message(cell("1-2"), &bytes).skip_vlr(), 0);
    let area = decision.area().unwrap();
    assert_eq!(
        (area.priority(), area.frmcs_group()),
        (Some(Priority::Level1), Some("f"))
    );
    assert_eq!(
        (&*dispatchers(area), &*reply(decision)),
        ("D1 D3 D2", "80332625b91801")
    );
    assert_eq!(
        ask(&gcr, Request::dispatcher("71003001", "5010027299")),
        "not_authorized"
    );
}

#[test]
fn rules_in_several_files_act_in_path_order() {
    let disk = Disk::new(&with_rules(&[("", "frmcs_group = 'a'")]));
    for name in ["b", "0"] {
        let rule = format!("[[rule]]\nname = '{name}'\nthen.frmcs_group = '{name}'");
        std::fs::write(disk.folder().join(format!("{name}.toml")), rule).unwrap();
    }
    let mut reader = disk.open().reader();
    let area = reader.resolve(&dial("1-2", 299), 0).area().unwrap();
    let names: Vec<_> = area.rules().iter().map(|rule| rule.name()).collect();
    assert_eq!(
        (names, area.frmcs_group()),
        (vec!["0", "r0", "b"], Some("b"))
    );
}

#[test]
fn admit_lets_only_emergency_calls_past_the_vlr() {
    let gcr = open(&with_rules(&[
        ("", "admit = true"),
        ("tags = ['yard']", "admit = false"),
    ]));
    let mut reader = gcr.reader();
    let decision = reader.resolve(&dial_as(9, "1-2", 7299), 0);
    assert_eq!((&*said(decision), decision.admitted()), ("10027299", true));
    let decision = reader.resolve(&dial("1-2", 7299), 0);
    assert!(!decision.admitted() && decision.area().unwrap().rules().is_empty());
    assert_eq!(ask(&gcr, dial_as(9, "1-2", 200)), "unknown_subscriber");
    assert_eq!(ask(&gcr, dial_as(9, "1-4", 599)), "unknown_subscriber");
    assert_eq!(
        (count(&gcr, "admitted"), gcr.drain_audit(1)[0].admitted),
        (1, true)
    );
}

#[test]
fn an_anchor_applies_a_rule_on_cells_only_if_it_holds_in_every_relayed_origin() {
    let border = std::fs::read_to_string(repository("gcr-data/border/datafill.toml")).unwrap();
    for (from, expected) in [("262-10-2-3", Some("f")), ("1-2", None)] {
        let rule = format!("[[rule]]\nname = 'r'\nwhen.cells = ['{from}']\nthen.frmcs_group = 'f'");
        let mut anchor = Disk::new(&(border.clone() + &rule)).open().reader();
        let decision = anchor.setup(&Request::dispatcher("5091001299", "5091001299"), 0);
        assert_eq!(decision.area().unwrap().frmcs_group(), expected);
    }
}

#[test]
fn a_rule_that_could_bar_or_lower_an_emergency_call_is_an_error() {
    for when in [
        "",
        "groups = [200, 299]",
        "groups = [599]",
        "tags = ['yard']",
        "imsi = 'roaming'",
        "sectors = [7]",
        "origin = 'dispatcher'",
    ] {
        assert_eq!(
            findings(&[(when, "bar = true")]),
            ["rule-bars-emergency"],
            "{when}"
        );
        assert_eq!(
            findings(&[(when, "priority = 1")]),
            ["rule-lowers-emergency"],
            "{when}"
        );
    }
    assert_eq!(
        findings(&[("", "bar = true"), ("", "bar = false")]),
        ["rule-bars-emergency"]
    );
    assert_eq!(
        findings(&[("", "priority = 'A'"), ("", "priority = 0")]),
        ["rule-lowers-emergency"]
    );
    for harmless in [
        ("groups = [200]", "bar = true"),
        ("service = 'vbs'", "priority = 4"),
        ("", "priority = 'B'"),
    ] {
        assert_eq!(findings(&[harmless]), [""; 0]);
    }
}

#[test]
fn a_rule_that_can_never_match_is_a_warning() {
    for rule in [
        ("groups = [201]", "bar = true"),
        ("groups = [7299]", "frmcs_group = 'f'"),
        ("tags = ['depot']", "frmcs_group = 'f'"),
        ("groups = [599], cells = ['1-2']", "frmcs_group = 'f'"),
        ("groups = [299], service = 'vbs'", "bar = true"),
        (
            "origin = 'dispatcher', tags = ['yard']",
            "frmcs_group = 'f'",
        ),
        ("groups = [200]", "admit = true"),
        ("subscriber = 'subscribed'", "admit = true"),
        // The VLR has refused these calls before any rule could act.
        ("groups = [200], subscriber = 'unknown'", "bar = true"),
        ("subscriber = 'not_subscribed'", "add_dispatchers = ['D2']"),
    ] {
        assert_eq!(findings(&[rule]), ["rule-never-matches"], "{rule:?}");
    }
}
