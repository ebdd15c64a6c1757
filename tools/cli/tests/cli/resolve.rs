//! `erec resolve` for one call.

use serde_json::json;

use crate::support::{Lab, Run, SETUP_7299, encodings};

const VLR: &str = "--subscribers gcr-data/subscribers.toml";

const RULES: &str = r#"[[rule]]
name = "quiet cell"
when = { groups = [200], cells = ["1-1"] }
then = { bar = true }

[[rule]]
name = "strangers too"
when = { groups = [299], subscriber = "unknown" }
then = { admit = true, add_dispatchers = ["D2"], frmcs_group = "rec-west" }

[[call]]
area = "20001"
group = 200
origins = ["1-1", "1-2"]
cells = ["1-1", "1-2"]

[[call]]
area = "20002"
group = 200
service = "vbs"
origins = ["1-2"]
cells = ["1-2"]
"#;

const TWO_MSCS: &str = r#"
network = { mcc = "204", mnc = "21", msc = "west" }
msc = [{ name = "west", address = "31840001" }, { name = "east", address = "31840002" }]
cell = [{ id = "1-1", bsc = "W1" }, { id = "2-1", msc = "east", bsc = "E1" }]

[[call]]
area = "10010"
group = 299
origins = ["1-1", "2-1"]
cells = ["1-1", "2-1"]
anchor = "west"
relays = ["east"]
"#;

fn resolve(lab: &Lab, args: &str) -> Run {
    lab.sh(&format!("erec resolve gcr-data/o3151 {args}"))
}

fn with_rules() -> Lab {
    let lab = Lab::new();
    lab.write("gcr-data/o3151/rules.toml", RULES);
    lab
}

#[test]
fn an_accepted_call_has_every_promised_field() {
    let args = format!("--cell 1-2 --message {SETUP_7299} {VLR} --json");
    let run = resolve(&Lab::new(), &args).exits(0);
    assert_eq!(run.stderr, "");
    run.has(json!({
        "outcome": "accepted", "reference": "10027299", "group": 299, "sector": 7,
        "matched": "sector", "cells": ["1-1", "1-2", "1-3"], "dispatchers": ["D1"],
        "priority": "0", "number": "5010027299", "no_activity_s": null, "frmcs_group": null,
        "role": "anchor", "anchor": null, "relays": [],
        "own_cells": [{"bsc": null, "cells": ["1-1", "1-2", "1-3"]}],
        "service": "vgcs", "cell": "1-2", "caller": "imsi:204210000000002",
        "functional_number": "123456789012", "vlr": "subscribed", "flaws": [], "rules": [],
        "source": {"file": "gcr-data/o3151/datafill.toml", "line": 80},
        "reply": "80331320247a01",
    }));
}

#[test]
fn each_refusal_has_its_reason_and_cause_and_no_cells() {
    let lab = with_rules();
    let dial = format!("--cell 1-2 {VLR} --dial");
    for (args, reason, cause) in [
        ("--cell 1-2 --message 003b20", "malformed", 96),
        ("--cell 1-2 --message 0075131b427ac2", "malformed", 96),
        ("--dispatcher 71001001 --dial 7299", "malformed", 96),
        (&format!("{dial} 200 --tmsi 1"), "unknown_subscriber", 33),
        (
            &format!("{dial} 7299 --tmsi 0badcafe"),
            "not_subscribed",
            33,
        ),
        ("--cell 9-9 --dial 7299", "unknown_cell", 38),
        ("--cell 1-5 --dial 7299", "no_entry", 38),
        ("--cell 1-2 --dial 3200", "no_entry", 38),
        ("--dispatcher 71001001 --dial 5010099299", "no_entry", 38),
        (
            "--dispatcher 71002001 --dial 5010027299",
            "not_authorized",
            8,
        ),
        ("--cell 1-1 --dial 200", "barred", 8),
    ] {
        let run = resolve(&lab, &format!("{args} --json")).exits(1);
        let run = run.has(json!({"outcome": "refused", "reason": reason, "cause": cause}));
        assert_eq!(run.json().get("cells"), None, "{run}");
        resolve(&lab, args).exits(1).says(reason);
    }
}

#[test]
fn the_steps_stop_at_the_entry_that_matched() {
    let lab = Lab::new();
    let found = "found at gcr-data/o3151/datafill.toml";
    let (no_sector, no_default) = ("sector 3: not found", "sector 0 (default): not found");
    let default = format!("sector 0 (default): {found}:72");
    let plain = format!("plain entry: {found}:117");
    let sector = format!("sector 7: {found}:80");
    for (args, steps) in [
        ("1-2 --dial 7299", vec![&*sector]),
        ("1-2 --dial 299", vec![&default]),
        ("1-2 --dial 3299", vec![no_sector, &default]),
        ("1-4 --dial 3299", vec![no_sector, no_default, &plain]),
        ("1-4 --dial 200", vec!["plain entry: not found"]),
    ] {
        let run = resolve(&lab, &format!("--cell {args}")).says("skipped: no --subscribers");
        let lines = run.stdout.lines();
        let shown = lines.filter_map(|line| Some(line.strip_prefix("lookup")?.trim()));
        assert_eq!(shown.collect::<Vec<_>>(), steps, "{run}");
    }
}

#[test]
fn every_way_to_ask_gives_one_answer() {
    let lab = Lab::new();
    for args in [
        "--cell 204-21-1-2 --dial 7299",
        "--cell 1-2 --message '0x00 32:00:03 90 7A'",
        "--message '0010 57 05050100010002 1706 00320003907a' --cell 1-2",
        "--message '57 05080002f41200010002 1706 00320003907a'",
        "--message '57 0503020002 1706 00320003907a'",
        "--message '010006 00320003907a' --cell 1-2",
        "--dispatcher 71001001 --dial 5010027299",
        "--dispatcher '7100 1001' --dial '50 10027 299'",
        &format!("--cell 1-2 --dial 7299 --imsi 204210000000001 {VLR}"),
        &format!("--cell 1-2 --message 00320003907a --tmsi C0FFEE01 {VLR}"),
    ] {
        let run = resolve(&lab, &format!("{args} --json")).exits(0);
        run.has(json!({"reference": "10027299", "cells": ["1-1", "1-2", "1-3"]}));
    }
}

#[test]
fn a_flaw_does_not_stop_an_emergency_call() {
    let cut = &SETUP_7299[..SETUP_7299.len() - 2];
    let run = resolve(&Lab::new(), &format!("--cell 1-2 --message {cut} --json"));
    run.exits(0)
        .has(json!({"reference": "10027299", "flaws": ["otdi_cut"]}));
}

#[test]
fn a_broadcast_is_not_the_group_call_of_that_number() {
    let lab = with_rules();
    let run = resolve(&lab, "--cell 1-2 --dial 200 --json");
    run.has(json!({"reference": "20001200", "service": "vgcs", "sector": null}));
    let run = resolve(&lab, "--cell 1-2 --dial 200 --broadcast --json");
    run.has(json!({"reference": "20002200", "service": "vbs", "matched": "plain"}));
}

#[test]
fn a_rule_that_acted_is_named_with_its_line() {
    let (lab, file) = (with_rules(), "gcr-data/o3151/rules.toml");
    let barred = format!("\"quiet cell\" at {file}:1");
    resolve(&lab, "--cell 1-1 --dial 200").says(&barred);
    lab.write("calls", "1-1 003200001900\n");
    resolve(&lab, "--batch calls").says(&format!("refused: barred; rule {barred}"));
    let stranger = format!("--cell 1-2 --dial 7299 --tmsi 1 {VLR} --json");
    resolve(&lab, &stranger).exits(0).has(json!({
        "vlr": "admitted", "dispatchers": ["D1", "D2"], "frmcs_group": "rec-west",
        "rules": [{"name": "strangers too", "file": file, "line": 6}],
    }));
    resolve(&lab, "--cell 1-2 --dial 200 --json").has(json!({"rules": []}));
}

#[test]
fn a_stranger_whom_a_rule_would_admit_is_not_shown_as_subscribed() {
    let lab = Lab::new();
    let rule = "[[rule]]\nname = 'all'\nwhen.groups = [299]\nthen.admit = true\n";
    lab.write("gcr-data/o3151/rules.toml", rule);
    for (cell, reason) in [("9-9", "unknown_cell"), ("1-5", "no_entry")] {
        for (tmsi, vlr) in [("1", "admitted"), ("c0ffee01", "subscribed")] {
            let args = format!("--cell {cell} --dial 299 --tmsi {tmsi} {VLR} --json");
            let run = resolve(&lab, &args).exits(1);
            run.has(json!({"reason": reason, "vlr": vlr}));
        }
    }
}

#[test]
fn each_msc_answers_with_its_own_role() {
    let lab = Lab::new();
    lab.write("two.toml", TWO_MSCS);
    let ask = |args: &str| lab.sh(&format!("erec resolve two.toml --dial 299 {args}"));
    ask("--cell 1-1 --json").exits(0).has(json!({
        "role": "anchor", "relays": [{"name": "east", "address": "31840002"}],
        "own_cells": [{"bsc": "W1", "cells": ["1-1"]}],
    }));
    ask("--cell 2-1 --msc east --json").exits(0).has(json!({
        "role": "relay", "anchor": {"name": "west", "address": "31840001"},
        "own_cells": [{"bsc": "E1", "cells": ["2-1"]}],
    }));
    let relay = ask("--cell 2-1 --msc east");
    relay.says("2-1 (BSC E1)").says("west (31840001)");
    ask("--cell 2-1").exits(0).warns("belongs to MSC \"east\"");
    let other = ask("--cell 204-21-1-1 --msc east");
    other.exits(0).warns("belongs to MSC \"west\"");
    ask("--cell 1-1 --msc north").fails("unknown-msc");
    lab.write("two.toml", TWO_MSCS.replacen(", msc = \"west\"", "", 1));
    ask("--cell 2-1").exits(0).warns("no MSC is chosen");
}

#[test]
fn an_empty_subscribers_file_is_pointed_out() {
    let lab = Lab::new();
    lab.write("none.toml", "");
    let run = resolve(
        &lab,
        "--cell 1-2 --dial 299 --tmsi 1 --subscribers none.toml",
    );
    run.exits(1).warns("none.toml has no [[subscriber]]");
}

#[test]
fn a_question_that_cannot_be_put_is_an_error() {
    let lab = Lab::new();
    lab.write("bad.toml", "[[subscriber]]\nimsi = \"20421x\"\n");
    let caller = "--cell 1-2 --dial 299 --tmsi 1 --subscribers";
    for (args, why) in [
        ("--cell 1-2", "--dial"),
        ("--dial 7299", "needs --cell or --dispatcher"),
        ("--cell 1-70000 --dial 299", "65535"),
        ("--cell 1-2 --dial 123456789", "1 to 8 digits"),
        ("--cell 1-2 --dial 299 --message 00", "cannot be used with"),
        ("--cell 1-2 --message 0g", "is not hex"),
        ("--message 00320003907a", "no cell is given"),
        ("--cell 1-3 --message 570505010001000217020032", "names 1-2"),
        ("--dispatcher D1 --dial 5010027299", "a number is digits"),
        (&format!("--cell 1-2 --dial 299 {VLR}"), "--imsi or --tmsi"),
        (&format!("{caller} nowhere.toml"), "not-found"),
        (&format!("{caller} bad.toml"), "bad.toml:2"),
    ] {
        resolve(&lab, &format!("{args} --json")).fails(why);
    }
    lab.write("gcr-data/o3151/more.toml", "[[cell]]\nid = \"1-2\"\n");
    resolve(&lab, "--cell 1-2 --dial 299").fails("duplicate-cell");
}

#[test]
fn files_give_one_answer_however_they_were_saved() {
    let lab = Lab::new();
    let datafill = lab.read("gcr-data/o3151/datafill.toml");
    let datafill = encodings(&datafill.replace("\"D1\"", "\"Köln\""));
    let subscribers = encodings(&format!("# Zoë\n{}", lab.read("gcr-data/subscribers.toml")));
    for ((name, datafill), (_, subscribers)) in datafill.into_iter().zip(subscribers) {
        lab.write(name, datafill);
        lab.write("vlr.toml", subscribers);
        let call = format!("--cell 1-2 --message {SETUP_7299} --subscribers vlr.toml");
        let run = lab.sh(&format!("erec resolve '{name}' {call} --json"));
        run.exits(0).has(json!({
            "reference": "10027299", "dispatchers": ["Köln"], "caller": "imsi:204210000000002",
            "source": {"file": name, "line": 80},
        }));
    }
}
