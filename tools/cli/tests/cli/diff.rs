//! `erec diff`.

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
    assert!(!all.stdout.contains("more"), "{all}");
}

#[test]
fn another_last_digit_is_explained() {
    let run = Lab::new().sh("erec diff gcr-data/o3151 gcr-data/o3151-note3");
    run.exits(1)
        .says("change   cell 1-4 dials 299")
        .says("1 -> 7 (now trains with a sector join only if they have 7)");
}
