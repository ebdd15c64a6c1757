//! A feed that stops or errs, a datafill that changes, and a wall clock that steps.

use std::{env::consts::ARCH, fs};

use serde_json::{Value, json};

use super::{
    DATAFILL, DRIVER, REGISTER,
    process::{Node, eventually},
};
use crate::support::Lab;

const CONFIRMATION: &str = "00030d2c01000a0000000500012027990500";

fn place(node: &Node, sector: u8) -> Value {
    let report = json!({"number": "20055501", "sectors": [sector]});
    node.client.post("/v1/positions", report)
}

/// Waits for a push, acknowledges it, and returns its sectors.
fn pushed(node: &Node) -> String {
    let push = &node.client.fetch(25)[0];
    node.client.report(push, "acknowledged");
    push["text"].as_str().unwrap()["##214*EREC".len()..][..9].into()
}

/// A node whose driver has acknowledged sector 7.
fn in_sector_7(lab: &Lab, settings: &str) -> Node {
    lab.write("node.toml", settings);
    let node = Node::start(lab, "--db n.db --config node.toml");
    node.client.ussd(DRIVER, REGISTER);
    place(&node, 7);
    assert_eq!(pushed(&node), "700000000");
    node
}

fn part(node: &Node, name: &str) -> Value {
    node.client.get("/healthz")["parts"][name].clone()
}

#[test]
fn a_feed_that_stops_is_followed_by_null_and_shows_in_health() {
    let lab = Lab::new();
    let node = in_sector_7(&lab, "erec.position_validity_s = 3");
    assert_eq!(pushed(&node), "000000000");
    eventually(|| part(&node, "position_feed") == "silent");
    assert_eq!(node.client.get("/healthz")["status"], "degraded");
    assert_eq!(node.client.metric("positions_stale_total"), Some(1));
    let metrics = node.client.ask("GET /metrics", "").text;
    let mut ages = metrics.lines();
    let age = ages.find_map(|line| line.strip_prefix("erec_node_position_feed_age_seconds "));
    assert!(age.unwrap().parse::<f64>().unwrap() >= 3.0);
    eventually(|| lab.read("log").contains("no position has come"));
    eventually(|| {
        place(&node, 7);
        part(&node, "position_feed") == "ok"
    });
}

#[test]
fn pushes_that_nobody_takes_show_in_health() {
    let lab = Lab::new();
    let node = in_sector_7(&lab, "erec.position_validity_s = 2");
    eventually(|| part(&node, "notifications") == "overdue");
    assert_eq!(pushed(&node), "000000000");
    eventually(|| part(&node, "notifications") == "ok");
}

#[test]
fn a_feed_that_is_expected_must_start() {
    let lab = Lab::new();
    lab.write(
        "node.toml",
        "erec = { position_feed = true, position_validity_s = 1 }",
    );
    let node = Node::start(&lab, "--db n.db --config node.toml");
    eventually(|| part(&node, "position_feed") == "silent");
}

#[test]
fn the_feed_is_told_of_a_doubt_and_it_is_counted() {
    let lab = Lab::new();
    let node = in_sector_7(&lab, "");
    assert_eq!(place(&node, 3)["doubt"], "unknown_sector");
    assert_eq!(pushed(&node), "000000000");
    place(&node, 8);
    let pull = "**214*03120000001***EREC0001,0003,,,,,,,#";
    assert!(
        node.client
            .ussd(DRIVER, pull)
            .starts_with("01 EREC000000000,")
    );
    assert_eq!(place(&node, 8)["doubt"], "disputed");
    let count = |doubt| {
        node.client
            .metric(&format!("positions_doubted_total{{doubt=\"{doubt}\"}}"))
    };
    assert_eq!(
        ["unknown_sector", "disputed"].map(count),
        [Some(1), Some(2)]
    );
}

#[test]
fn a_sector_that_leaves_the_datafill_is_taken_back() {
    let lab = Lab::new();
    let node = in_sector_7(&lab, "erec.position_validity_s = 9999");
    let network = "network = { mcc = '204', mnc = '21', international_code = '031' }";
    let call = "call = [{ area = '10010', group = 299, origins = ['1-2'], cells = ['1-2'] }]";
    lab.write(
        DATAFILL,
        format!("format = 1\n{network}\ncell = [{{ id = '1-2' }}]\n{call}\n"),
    );
    assert_eq!(pushed(&node), "000000000");
}

#[test]
#[ignore = "needs libfaketime"]
fn a_step_of_the_wall_clock_deletes_and_reorders_nothing() {
    let lab = Lab::new();
    let set_clock = |offset: &str| {
        lab.write("next", offset);
        fs::rename(lab.path("next"), lab.path("offset")).unwrap();
    };
    let start = || {
        let mut command = Node::command(&lab, "--db n.db 2>>log");
        command.env(
            "LD_PRELOAD",
            format!("/usr/lib/{ARCH}-linux-gnu/faketime/libfaketimeMT.so.1"),
        );
        command.env("FAKETIME_TIMESTAMP_FILE", lab.path("offset"));
        command.envs([
            ("FAKETIME_NO_CACHE", "1"),
            ("FAKETIME_DONT_FAKE_MONOTONIC", "1"),
        ]);
        Node::spawn(&lab, command)
    };
    let kept = |node: &Node| {
        let count = |kind| node.client.metric(&format!("records{{kind=\"{kind}\"}}"));
        ["mobiles", "confirmations"].map(count) == [Some(1); 2]
    };
    set_clock("+0");
    let node = start();
    node.client.ussd(DRIVER, REGISTER);
    (node.client).post(
        "/v1/confirmations",
        json!({"msisdn": DRIVER, "hex": CONFIRMATION}),
    );
    for (offset, sector, logged) in [
        ("+2d", 7, "172800 s ahead"),
        ("+400d", 8, "34560000 s ahead"),
        ("-1h", 7, "3600 s back"),
    ] {
        place(&node, sector);
        set_clock(offset);
        eventually(|| lab.read("log").contains(logged));
        eventually(|| part(&node, "clock") == "stepped");
        assert_eq!(pushed(&node), format!("{sector}00000000"));
        assert!(kept(&node));
        set_clock("+0");
        eventually(|| part(&node, "clock") == "ok");
    }

    drop(node);
    set_clock("+400d");
    let node = start();
    eventually(|| node.client.metric("positions_stale_total") == Some(1));
    assert!(kept(&node), "after a start under a wrong clock");
    drop(node);
    set_clock("+0");
    assert_eq!(pushed(&start()), "000000000");
}
