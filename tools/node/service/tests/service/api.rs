//! Each route, used as intended.

use std::time::{Duration, SystemTime};

use serde_json::json;

use crate::served::{DRIVER, REGISTER, STARTED, Served};

const PULL: &str = "**214*03120000001***EREC0001,0002,,,,,,,#";

#[test]
fn a_train_registers_is_pushed_its_sector_and_is_found() {
    let Served { client, .. } = &Served::new();
    assert_eq!(
        client.post("/v1/ussd", json!({"msisdn": DRIVER, "text": REGISTER})),
        json!({"text": "01 EREC204,021,HXUX,S,21600,86400"})
    );
    for number in ["03120055501", "20055501", "255501"] {
        let path = format!("/v1/numbers/{number}");
        assert_eq!(client.get(&path)["msisdn"], DRIVER);
    }
    assert!(client.fetch(0).is_empty());
    let report = json!({"number": "20055501", "sectors": [7, 8]});
    assert_eq!(client.post("/v1/positions", report)["pushed"][0], DRIVER);
    assert_eq!(client.list("notifications", 1)[0]["attempts"], 0);

    let [push] = &client.fetch(0)[..] else {
        panic!("wanted one push");
    };
    let text = "##214*EREC780000000,HXUX,204,021,S,21600,86400#";
    assert_eq!(push["text"], text);
    client.report(push, "acknowledged");
    let mobile = client.get(&format!("/v1/mobiles/{DRIVER}"));
    assert_eq!(mobile["registration"]["update"]["state"], "acknowledged");
    assert!(client.list("notifications", 1).is_empty());
    assert!(client.ussd(DRIVER, PULL).starts_with("01 EREC780000000,"));
    assert_eq!(client.metric("ussd_answers_total{outcome=\"01\"}"), Some(2));
}

#[test]
fn a_fault_of_the_mobile_gets_an_outcome_code() {
    let Served { client, .. } = &Served::new();
    let body = json!({"msisdn": DRIVER, "text": "**214*03120055501***ERECxyz#"});
    assert_eq!(
        client.post("/v1/ussd", body),
        json!({"text": "01", "fault": "the LAC must be 4 hex digits"})
    );
    assert_eq!(client.list("numbers", 1).len(), 1);
    assert!(client.list("mobiles", 1).is_empty());
}

#[test]
fn the_serving_cell_replaces_the_one_that_the_mobile_names() {
    let Served { client, .. } = &Served::new();
    let body = json!({"msisdn": DRIVER, "text": REGISTER, "cell": "1-3"});
    client.post("/v1/ussd", body);
    assert_eq!(client.list("mobiles", 1)[0]["cell"], "1-3");
}

#[test]
fn a_position_is_dated_in_any_zone() {
    let Served { client, .. } = &Served::new();
    let held = SystemTime::now() - Duration::from_secs(1);
    let text = |time| humantime::format_rfc3339_millis(time).to_string();
    let shift = Duration::from_secs(5400);
    for (local, zone) in [(held + shift, "+01:30"), (held - shift, "-01:30")] {
        let at = text(local).replace('Z', zone);
        let report = json!({"msisdn": DRIVER, "sectors": [7], "at": at});
        client.post("/v1/positions", report);
        let mobile = client.get(&format!("/v1/mobiles/{DRIVER}"));
        assert_eq!(mobile["position"]["at"], text(held));
    }
}

#[test]
fn lists_and_fetches_come_in_pages_that_miss_nothing() {
    let Served { client, .. } = &Served::new();
    for n in 1..=5 {
        let msisdn = format!("3184000000{n}");
        client.ussd(&msisdn, &REGISTER.replace("555", &format!("55{n}")));
        client.post("/v1/positions", json!({"msisdn": msisdn, "sectors": [n]}));
    }
    for name in ["numbers", "mobiles", "notifications"] {
        assert_eq!(client.list(name, 100).len(), 5);
        assert_eq!(client.list(name, 2), client.list(name, 5));
    }
    let sizes = [(); 4].map(|()| {
        let taken = client.post("/v1/notifications/fetch", json!({"limit": 2}));
        taken["notifications"].as_array().unwrap().len()
    });
    assert_eq!(sizes, [2, 2, 1, 0]);
}

#[test]
fn the_operator_removes_numbers_and_mobiles() {
    let Served { client, .. } = &Served::new();
    client.ussd(DRIVER, REGISTER);
    client.ussd(DRIVER, "**214*03131234567801***#");
    let remove = |path: &str| client.ask(&format!("DELETE /v1/{path}"), "");
    let refused = remove("numbers/31234567801").json(409);
    assert_eq!(refused["code"], "needs-confirmation");
    remove("numbers/31234567801?confirm=true&notify=false").json(200);
    assert!(client.fetch(0).is_empty());
    assert_eq!(remove("numbers/20055501").json(200)["msisdn"], DRIVER);
    assert_eq!(client.fetch(0)[0]["text"], "##214*03120055501*88**#");
    remove("numbers/20055501").json(404);
    remove(&format!("mobiles/{DRIVER}")).json(200);
    remove(&format!("mobiles/{DRIVER}")).json(404);
}

#[test]
fn confirmations_are_answered_counted_once_and_listed() {
    let Served { client, .. } = &Served::new();
    let confirm = |msisdn: &str, hex: &str| {
        client.post("/v1/confirmations", json!({"msisdn": msisdn, "hex": hex}))
    };
    let ack = json!({"answer": "ack", "hex": "000200", "repeat": false});
    assert_eq!(confirm(DRIVER, STARTED), ack);
    assert_eq!(confirm(DRIVER, STARTED)["repeat"], true);
    confirm("2", &STARTED.replace("00030d", "00020d"));
    confirm("3", &STARTED.replace("00030d2c01", "00020d0000"));
    assert_eq!(confirm("4", "00 03")["answer"], "nack_2");

    let call = &client.get("/v1/calls?reference=10027299")["calls"][0];
    for (part, msisdn) in [("started", DRIVER), ("joined", "2"), ("declined", "3")] {
        assert_eq!(call[part].as_array().unwrap().len(), 1, "{call}");
        assert_eq!(call[part][0]["msisdn"], msisdn);
    }
    let mut pages = vec![client.get("/v1/calls?limit=1")];
    while let Some(until) = pages[pages.len() - 1]["next"].as_str() {
        pages.push(client.get(&format!("/v1/calls?limit=1&until={until}")));
    }
    assert_eq!(json!(pages).to_string().matches("received").count(), 4);
    let all = client.get("/v1/calls?msisdn=4");
    assert_eq!(all["unreadable"][0]["hex"], "0003");
}
