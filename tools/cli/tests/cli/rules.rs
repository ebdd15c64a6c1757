//! What `check` and `resolve` say of rules that do less than they seem to.

use serde_json::json;

use crate::support::Lab;

const BORDER: &str = r#"
network = { mcc = "204", mnc = "21", msc = "west", international_code = "031" }
msc = [{ name = "west" }, { name = "east", international_code = "049" }]
cell = [{ id = "1-1" }, { id = "262-10-2-1", msc = "east" }, { id = "262-10-2-2", msc = "east" }]
dispatcher = [{ name = "Tunnel", number = "71002001" }, { name = "West", number = "71001001" }]

[[call]]
area = "91000"
group = 299
anchor = "west"
dispatchers = ["West"]
origins = ["1-1", "262-10-2-1", "262-10-2-2"]
cells = ["1-1", "262-10-2-1", "262-10-2-2"]
"#;

fn with_rules(rules: &[(&str, &str)]) -> Lab {
    let rules = rules.iter().zip(1..).map(|((when, then), n)| {
        format!("[[rule]]\nname = 'r{n}'\nwhen = {{ {when} }}\nthen = {{ {then} }}\n")
    });
    let lab = Lab::new();
    lab.write(
        "d.toml",
        rules.fold(BORDER.to_owned(), |all, one| all + &one),
    );
    lab.write(
        "vlr.toml",
        "subscriber = [{ imsi = '204210000000001', groups = [200] }]",
    );
    lab
}

#[test]
fn a_relay_lists_the_dispatchers_whom_the_anchor_calls() {
    let add = "add_dispatchers = ['Tunnel']";
    let (one_cell, both) = (
        "cells = ['262-10-2-1']",
        "cells = ['262-10-2-1', '262-10-2-2']",
    );
    let with_priority = format!("{add}, priority = 'B'");
    let (west, all) = (json!(["West"]), json!(["West", "Tunnel"]));
    for (rules, warned, called, acted) in [
        (&[(one_cell, add)][..], true, &west, 0),
        (&[("imsi = 'home'", add)], true, &west, 0),
        (&[(one_cell, &with_priority)], true, &west, 1),
        (&[(both, add)], false, &all, 1),
        (&[(one_cell, add), (both, add)], false, &all, 1),
        (&[(one_cell, "add_dispatchers = ['West']")], false, &west, 0),
        (&[("cells = ['1-1']", add)], false, &west, 0),
    ] {
        let lab = with_rules(rules);
        let check = lab.sh("erec check d.toml").exits(0);
        let said = check.stdout + &check.stderr;
        assert_eq!(said.contains("rule-skipped-by-anchor"), warned, "{rules:?}");
        let ask = "erec resolve d.toml --msc east --cell 2-1 --dial 299 --imsi 262100000000001";
        let answer = lab.sh(&format!("{ask} --json")).json();
        assert_eq!(&answer["dispatchers"], called, "{rules:?}");
        assert_eq!(
            answer["rules"].as_array().unwrap().len(),
            acted,
            "{rules:?}"
        );
    }
    let at_anchor = "erec resolve d.toml --cell 1-1 --dial 299 --json";
    let lab = with_rules(&[("cells = ['1-1']", add)]);
    assert_eq!(lab.sh(at_anchor).json()["dispatchers"], all);
}

#[test]
fn a_rule_that_refuses_to_admit_is_named() {
    let lab = with_rules(&[
        ("", "admit = true"),
        ("", "frmcs_group = 'f'"),
        ("subscriber = 'unknown'", "admit = false"),
        (
            "subscriber = 'not_subscribed', imsi = 'home'",
            "admit = false",
        ),
    ]);
    let ask = "erec resolve d.toml --subscribers vlr.toml --cell 1-1 --dial 299";
    for (caller, last) in [
        ("--imsi 204219999999999", "r3"),
        ("--tmsi 0badcafe", "r3"),
        ("--imsi 204210000000001", "r4"),
    ] {
        let run = lab.sh(&format!("{ask} {caller}")).exits(1);
        run.says(&format!("\"{last}\" at d.toml:"));
        let answer = lab.sh(&format!("{ask} {caller} --json")).json();
        let names = answer["rules"].as_array().unwrap().iter();
        assert_eq!(
            Vec::from_iter(names.map(|rule| &rule["name"])),
            ["r1", last]
        );
    }
}
