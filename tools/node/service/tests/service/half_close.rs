//! Clients that close their half of the connection, or all of it, after a request.

use std::net::Shutdown;

use serde_json::json;

use crate::{
    client::{Client, Connection},
    guards::assert_closed,
    served::{DRIVER, REGISTER, Served},
};

fn send_and_close(client: &Client, bytes: &str) -> Connection {
    let mut connection = client.connect();
    connection.send(bytes).unwrap();
    connection.0.get_ref().shutdown(Shutdown::Write).unwrap();
    connection
}

fn long_poll(client: &Client) -> String {
    client.request("POST /v1/notifications/fetch", r#"{"wait_s":25}"#)
}

#[test]
fn every_whole_request_is_answered() {
    let Served { client, .. } = &Served::new();
    let body = json!({"msisdn": DRIVER, "text": REGISTER}).to_string();
    let register = client.request("POST /v1/ussd", &body);
    let mut cut = send_and_close(client, &register[..register.len() - 1]);
    assert_eq!(cut.receive().unwrap().json(400)["code"], "invalid");
    assert!(client.list("numbers", 1).is_empty());

    let look_up = client.request("GET /v1/numbers/20055501", "");
    for _ in 0..20 {
        let mut one = send_and_close(client, &register);
        assert!(one.receive().unwrap().text.contains("01 EREC"));
        assert_closed(one);
        let mut two = send_and_close(client, &(register.clone() + &look_up));
        two.receive().unwrap().json(200);
        assert_eq!(two.receive().unwrap().json(200)["msisdn"], DRIVER);
    }
}

#[test]
fn a_fetch_gets_what_is_due_and_waits_for_no_more() {
    let Served { client, .. } = &Served::new();
    client.ussd(DRIVER, REGISTER);
    client.post("/v1/positions", json!({"msisdn": DRIVER, "sectors": [7]}));
    let fetch = || {
        let answer = send_and_close(client, &long_poll(client)).receive();
        answer.unwrap().json(200)["notifications"].clone()
    };
    assert_eq!(fetch()[0]["attempt"], 1);
    // One that waited would be given the repeat, after 10 s.
    assert_eq!(fetch(), json!([]));
}

#[test]
fn a_fetch_whose_client_has_gone_takes_nothing() {
    let Served { client, .. } = &Served::new();
    client.ussd(DRIVER, REGISTER);
    client.post("/v1/positions", json!({"msisdn": DRIVER, "sectors": [7]}));
    assert_eq!(client.fetch(0)[0]["attempt"], 1);
    client.connect().send(long_poll(client)).unwrap();
    let fetches = r#"http_requests_total{route="/v1/notifications/fetch",status="200"}"#;
    while client.metric(fetches) != Some(2) {}
    // One that waited would have ended by taking the repeat.
    assert_eq!(client.metric("notifications_sent_total"), Some(1));
}

#[test]
fn a_request_behind_a_waiting_fetch_loses_no_byte() {
    let Served { client, .. } = &Served::new();
    let mut connection = client.connect();
    let fetch = client.request("POST /v1/notifications/fetch", r#"{"wait_s":1}"#);
    connection.send(fetch).unwrap();
    client.ussd(DRIVER, REGISTER);
    (connection.send(client.request("GET /v1/numbers/20055501", ""))).unwrap();
    connection.receive().unwrap().json(200);
    assert_eq!(connection.receive().unwrap().json(200)["msisdn"], DRIVER);
}
