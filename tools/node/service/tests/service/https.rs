//! HTTPS, under the limits of HTTP.

use std::{fs, io::Write, net::Shutdown, time::Duration};

use erec_node_service::{Limits, TlsFiles};
use serde_json::json;
use tempfile::TempDir;

use crate::{
    authority::Authority,
    client::{Connection, HANG},
    guards::assert_closed,
    served::{DRIVER, REGISTER, Served},
};

fn serve(limits: Limits) -> (Served, Authority) {
    let (folder, authority) = (TempDir::new().unwrap(), Authority::new());
    let both = folder.path().join("both.pem");
    fs::write(&both, authority.key.clone() + &authority.chain).unwrap();
    let files = TlsFiles {
        certificate: both.clone(),
        key: both,
    };
    (Served::start(folder, limits, Some(files)), authority)
}

/// Starts a handshake that it never finishes.
fn stall(mut connection: Connection) -> Connection {
    connection.send([22, 3, 1, 2, 0, 1]).unwrap();
    connection
}

#[test]
fn requests_and_refusals_pass_through_tls() {
    let (Served { client, .. }, authority) = &serve(Limits::default());
    let mut connection = authority.connect(client);
    let mut ask = |request: String| {
        connection.send(request).unwrap();
        connection.receive().unwrap()
    };
    let body = json!({"msisdn": DRIVER, "text": REGISTER}).to_string();
    ask(client.request("POST /v1/ussd", &body)).json(200);
    let held = ask(client.request("GET /v1/numbers/20055501", ""));
    assert_eq!(held.json(200)["msisdn"], DRIVER);
    let health = ask(client.request("GET /healthz", "")).json(200);
    assert_eq!(health["parts"]["certificate"], "ok");
    // Longer than one TLS record.
    ask(client.request("GET /v1/openapi.json", "")).json(200);
    ask("GET /v1/numbers HTTP/1.1\r\n\r\n".into()).json(401);
    assert_eq!(ask("what is this\r\n".into()).json(400)["code"], "invalid");
}

#[test]
fn a_request_in_clear_is_told_to_use_https() {
    let (Served { client, .. }, _) = &serve(Limits::default());
    let problem = client.ask("GET /v1/numbers", "").json(400);
    assert!(problem["error"].as_str().unwrap().contains("https://"));
}

#[test]
fn slow_handshakes_and_slow_readers_are_dropped() {
    let (Served { client, .. }, authority) = &serve(Limits {
        patience: Duration::from_secs(2),
        ..Limits::default()
    });
    let unfinished = [client.connect(), stall(client.connect())];
    let mut deaf = authority.connect(client);
    let requests = client.request("GET /v1/openapi.json", "").repeat(100);
    deaf.send(&requests).unwrap();
    // Past the library's stream, which reads whenever it can.
    let stream = deaf.0.get_mut();
    while stream.conn.write_tls(&mut stream.sock).is_ok() {
        _ = stream.conn.writer().write(requests.as_bytes()).unwrap();
    }
    unfinished.into_iter().for_each(assert_closed);
}

#[test]
fn handshakes_give_way_at_the_limit() {
    let (Served { client, .. }, authority) = &serve(Limits {
        connections: 2,
        patience: 2 * HANG,
        ..Limits::default()
    });
    let strangers = [(); 6].map(|()| stall(client.connect()));
    let _gateways = [(); 2].map(|()| {
        let mut gateway = authority.connect(client);
        gateway.send(client.request("GET /v1/numbers", "")).unwrap();
        gateway.receive().unwrap().json(200);
        gateway
    });
    strangers.into_iter().for_each(assert_closed);
    assert_closed(client.connect());
}

#[test]
fn a_client_that_closes_its_half_is_answered_with_or_without_the_alert() {
    let (Served { client, .. }, authority) = &serve(Limits::default());
    let register = json!({"msisdn": DRIVER, "text": REGISTER}).to_string();
    for alert in [false, true] {
        for (path, body) in [
            ("ussd", &*register),
            ("notifications/fetch", r#"{"wait_s":25}"#),
        ] {
            let mut connection = authority.connect(client);
            let request = client.request(&format!("POST /v1/{path}"), body);
            connection.send(request).unwrap();
            let stream = connection.0.get_mut();
            if alert {
                stream.conn.send_close_notify();
            }
            stream.flush().unwrap();
            stream.sock.shutdown(Shutdown::Write).unwrap();
            connection.receive().unwrap().json(200);
        }
    }
}
