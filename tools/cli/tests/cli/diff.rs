//! `erec diff`.

use erec::{Finding, Options, ReloadError};
use serde_json::json;

use crate::support::{Lab, assert_fields};

const TABLE_2: &str = "gcr-data/o3151/datafill.toml";

#[test]
fn a_file_that_was_cut_short_shows_its_losses_and_the_guard() {
    let lab = Lab::new();
    let text = lab.read(TABLE_2);
    lab.write("cut.toml", &text[..text.rfind("[[call]]").unwrap()]);
    let run = lab.sh("erec diff gcr-data/o3151 cut.toml").exits(1);
    run.says(
        "cell 1-4 dials 299 with any sector or none, or a dispatcher calls: 10031299 -> refused",
    )
    .says("would refuse it: cell 1-4 would lose 299");

    let report = lab
        .sh("erec diff gcr-data/o3151 cut.toml --json")
        .exits(1)
        .json();
    let fields = json!({
        "effect": "loss", "origins": ["1-4"], "old": "10031299", "new": null,
        "cells_lost": ["1-3", "1-4", "1-6"], "cells_lost_count": 3,
        "dispatchers_lost": [{"name": "D1", "number": "71001001"}],
    });
    assert_fields(&report["calls"][0], &fields);
    let lost = json!([{"cell": "1-4", "group": 299, "dialled": 299}]);
    assert_fields(&report["guard"], &json!({"refuses": true, "lost": lost}));
    let back = lab.sh("erec diff cut.toml gcr-data/o3151").exits(1);
    back.says("0 losses, 0 changes, 1 gain")
        .says("would accept");
}

#[test]
fn the_same_behaviour_exits_0_and_a_lost_seal_is_still_named() {
    let lab = Lab::new();
    let same = lab.sh(&format!("erec diff gcr-data/o3151 {TABLE_2} --json"));
    same.exits(0)
        .has(json!({"same": true, "calls": [], "settings": []}));
    lab.sh("erec seal gcr-data/o3151").exits(0);
    lab.write("copy.toml", lab.read(TABLE_2));
    let run = lab.sh("erec diff gcr-data/o3151 copy.toml").exits(0);
    run.says("no difference").says("it is not sealed");
}

#[test]
fn a_datafill_that_does_not_load_is_no_difference_but_a_failure() {
    let lab = Lab::new();
    lab.write("bad.toml", "[[call]");
    lab.sh("erec diff gcr-data/o3151 bad.toml")
        .fails("bad.toml");
    lab.sh("erec diff nowhere gcr-data/o3151")
        .fails("not-found");
}

#[test]
fn a_long_diff_is_cut_unless_all_is_asked_for() {
    let lab = Lab::new();
    let run = lab
        .sh("erec diff gcr-data/junction gcr-data/o3151")
        .exits(1);
    run.says("more not shown; --all lists them");
    let all = lab.sh("erec diff gcr-data/junction gcr-data/o3151 --all");
    // The guard's findings are worded as the register logs them.
    let (listed, _) = all.stdout.split_once("\nwarning[").unwrap();
    assert!(
        listed
            .lines()
            .all(|line| !line.contains("more") || line.starts_with("not checked")),
        "{all}"
    );
}

#[test]
fn another_last_digit_is_explained() {
    let run = Lab::new().sh("erec diff gcr-data/o3151 gcr-data/o3151-note3");
    run.exits(1)
        .says("change   cell 1-4 dials 299")
        .says("1 -> 7 (now trains with a sector join only if they have 7)");
}

const AREA: &str = r#"cells = ["1-1", "1-2"]"#;

/// One call from cell 1-2, with `area` for its cells and `more` after it.
fn one_call(area: &str, more: &str) -> String {
    format!(
        "cell = [{{ id = '1-1' }}, {{ id = '1-2' }}]\n\
         dispatcher = [{{ name = 'D1', number = 71001001 }}]\n\
         [network]\nmcc = 204\nmnc = 21\nmsc = 'Utrecht'\n\
         [[call]]\narea = 10020\ngroup = 299\norigins = ['1-2']\n{area}\n{more}\n"
    )
}

const CALLED: &str = "dispatchers = ['D1']";

#[test]
fn the_verdict_is_the_registers_own_in_text_and_in_json() {
    let lab = Lab::new();
    lab.write("old.toml", one_call(AREA, CALLED));
    let findings = |all: &[Finding]| {
        let all = all.iter();
        Vec::from_iter(all.map(|one| json!({"code": one.code, "message": one.message})))
    };
    for (area, more, verdict) in [
        (
            AREA,
            "dispatchers = ['D1']\npriority = 'A'",
            "would accept it\n",
        ),
        (
            "cells = ['1-2']",
            CALLED,
            "unless it is strict\nwarning[emergency-loss]: ",
        ),
        (
            "cells = ['1-1']",
            CALLED,
            "own cell: 10020299 from 1-2 [origin-outside-area]",
        ),
        (AREA, "", "10020299 from 1-2 [no-dispatcher]"),
        (
            AREA,
            "dispatchers = ['D1']\nmay_initiate = []",
            "at 71001001 [call-refused]",
        ),
        (
            AREA,
            "dispatchers = ['D1']\nanchor = 'utrecht'",
            "\"utrecht\" [msc-without-address]",
        ),
    ] {
        lab.write("new.toml", one_call(AREA, CALLED));
        let open = |strict| {
            Options::new()
                .strict_guard(strict)
                .open(lab.path("new.toml"))
        };
        let [usual, strict] = [false, true].map(|strict| open(strict).unwrap());
        lab.write("new.toml", one_call(area, more));
        lab.sh("erec diff old.toml new.toml").exits(1).says(verdict);

        let report = lab.sh("erec diff old.toml new.toml --json").json();
        let mut fields = match usual.try_reload() {
            Ok(losses) => json!({"refuses": false, "harms": [], "losses": findings(&losses)}),
            Err(ReloadError::WouldHarm(harms)) => {
                json!({"refuses": true, "harms": findings(&harms)})
            }
            Err(why) => panic!("{why}"),
        };
        fields["refuses_if_strict"] = strict.try_reload().is_err().into();
        assert_fields(&report["guard"], &fields);
        let released = json!({"lost": [], "another_msc": false, "unsealed": false});
        assert_fields(&report["guard"], &released);
    }
}

#[test]
fn a_waiver_means_the_same_to_check_and_to_the_guard() {
    let lab = Lab::new();
    lab.write("old.toml", one_call(AREA, CALLED));
    for (area, more, code) in [
        ("cells = ['1-1']", CALLED, "origin-outside-area"),
        (AREA, "", "no-dispatcher"),
    ] {
        for (subject, holds) in [
            ("call = 10020299", true),
            ("call = 10020299\ncells = ['1-2']", true),
            ("call = 10020299\ncells = ['204-21-1-2']", true),
            ("call = 10020299\ncells = ['1-1']", false),
            ("call = 10020299\nservice = 'vbs'", false),
            ("call = 10020299\ncell = '1-2'", false),
            ("call = 10030299", false),
            ("cell = '1-2'", false),
        ] {
            let waiver =
                format!("{more}\n[[waive]]\ncode = '{code}'\n{subject}\nreason = 'Meant.'");
            lab.write("new.toml", one_call(area, &waiver));
            let check = lab.sh("erec check new.toml");
            assert_eq!(
                check.stdout.contains("1 waived"),
                holds,
                "{subject}\n{check}"
            );
            let report = lab.sh("erec diff old.toml new.toml --json").json();
            assert_eq!(report["guard"]["refuses"], !holds, "{code} {subject}");
        }
    }
}

#[test]
fn check_accepts_a_waiver_with_a_code_of_the_guards_own() {
    let lab = Lab::new();
    for (code, stale) in [
        ("call-refused", false),
        ("msc-without-address", false),
        ("call-refuse", true),
    ] {
        let waiver =
            format!("{CALLED}\n[[waive]]\ncode = '{code}'\ncall = 10020299\nreason = 'Meant.'");
        lab.write("new.toml", one_call(AREA, &waiver));
        let check = lab.sh("erec check new.toml").exits(0);
        assert_eq!(check.to_string().contains("stale-waiver"), stale, "{check}");
    }
}

#[test]
fn check_and_diff_tell_of_a_linked_folder_that_has_vanished() {
    let lab = Lab::new();
    lab.write("new/a.toml", one_call(AREA, CALLED));
    lab.sh("ln -s ../unmounted new/region").exits(0);
    let check = lab.sh("erec check new").to_string();
    assert!(
        check.contains("warning[dangling-link]") && check.contains("new/region"),
        "{check}"
    );
    lab.sh("erec diff new/a.toml new")
        .warns("new has 1 warning");
}
