//! Bad requests, slow clients and overload.

use std::{
    io::{ErrorKind, Read, Write},
    sync::mpsc,
    thread,
    time::Duration,
};

use erec_node_service::{Limits, routes};
use erec_node_store::{Location, Store};
use serde_json::json;

use crate::{
    client::{Client, Connection, HANG},
    served::{DRIVER, REGISTER, Served},
};

#[track_caller]
pub fn assert_closed(mut connection: Connection<impl Read + Write>) {
    let ended = connection.receive().unwrap_err().kind();
    let closed = [ErrorKind::UnexpectedEof, ErrorKind::ConnectionReset];
    assert!(closed.contains(&ended), "{ended}");
}

#[test]
fn only_health_is_open_without_the_token() {
    let Served { client, .. } = &Served::new();
    let right = &client.token;
    for (method, path) in routes().into_iter().chain([("get", "/nowhere")]) {
        let line = format!("{} {}", method.to_uppercase(), path.replace(['{', '}'], ""));
        let status = if path.contains("health") { 200 } else { 401 };
        (client.raw(format!("{line} HTTP/1.1\r\n\r\n"))).json(status);
        for token in [String::new(), right[1..].into(), format!("{right}0")] {
            let stranger = Client { token, ..*client };
            stranger.ask(&line, "").json(status);
        }
    }
    let request = client.request("GET /v1/numbers", "");
    client.raw(request.replace("Bearer", "bearer ")).json(200);
    client.raw(request.replace("Bearer", "Digest")).json(401);
}

#[test]
fn bad_input_is_named_and_changes_nothing() {
    let Served { client, .. } = &Served::new();
    let good = json!({"msisdn": DRIVER, "text": REGISTER}).to_string();
    let but = |old, new: &str| good.replace(old, new);
    let check = |line: &str, body: &str, status, cause: &str| {
        let problem = client.ask(line, body).json(status);
        let message = problem["error"].as_str().unwrap();
        assert!(message.contains(cause), "{line} {body}: {problem}");
    };
    for (body, cause) in [
        (String::new(), "missing field `msisdn`"),
        (json!([DRIVER, REGISTER]).to_string(), "not a JSON object"),
        (but("}", ""), "not JSON"),
        (but("}", "}x"), "trailing"),
        (but("}", ",\"msisdn\":\"1\"}"), "duplicate field"),
        (but("}", ",\"cel\":\"1-2\"}"), "unknown field `cel`"),
        (but("}", ",\"cell\":\"x\"}"), "cell:"),
        (but(DRIVER, "1' OR '1"), "msisdn: the MSISDN must be"),
        (but(REGISTER, "hello"), "starts with **214*"),
        (but("EREC", "\\u0000"), "control characters"),
        (but("EREC", &"9".repeat(200)), "182"),
    ] {
        check("POST /v1/ussd", &body, 400, cause);
    }
    for (body, cause) in [
        (json!({"sectors": [7]}), "one of msisdn and number"),
        (json!({"msisdn": "1", "sectors": [10]}), "1 to 9"),
        (json!({"number": "04920055501", "sectors": []}), "network"),
        (json!({"msisdn": "1", "sectors": [], "at": "noon"}), "3339"),
    ] {
        check("POST /v1/positions", &body.to_string(), 400, cause);
    }
    let late = r#"{"msisdn":"1","sectors":[7],"at":"2001-01-01T00:00:00Z"}"#;
    check("POST /v1/positions", late, 409, "older");
    let odd = r#"{"msisdn":"1","hex":"000"}"#;
    check("POST /v1/confirmations", odd, 400, "hex");
    let long = r#"{"wait_s":26}"#;
    check("POST /v1/notifications/fetch", long, 400, "0 to 25");
    for (line, status, cause) in [
        ("GET /v1/numbers?limit=0", 400, "1 to 10000"),
        ("GET /v1/numbers?limt=1", 400, "limt"),
        ("GET /v1/numbers/abc", 400, "functional number"),
        ("GET /v1/numbers/%ff", 400, "UTF-8"),
        ("GET /v1/numbers/20055501", 404, "nobody holds"),
        ("GET /v1/mobiles/1", 404, "no record"),
        ("GET /v2", 404, "no such path"),
        ("PUT /v1/ussd", 405, "PUT"),
        ("what is this", 400, "cannot read the request"),
    ] {
        check(line, "", status, cause);
    }
    for kind in ["numbers", "mobiles", "positions", "confirmations"] {
        let records = client.metric(&format!("records{{kind=\"{kind}\"}}"));
        assert_eq!(records, Some(0));
    }
}

#[test]
fn sizes_are_bounded() {
    let Served { client, .. } = &Served::new();
    let (head, filler) = (client.head("POST /v1/ussd"), " ".repeat(0x5000));
    let chunked = format!("Transfer-Encoding: chunked\r\n\r\n5000\r\n{filler}\r\n");
    for (rest, status) in [
        ("Content-Length: 99999999999\r\n\r\n".into(), 413),
        (chunked, 413),
        (format!("X: a{filler}a\r\n\r\n"), 431),
        ("X: a\r\n".repeat(200) + "\r\n", 431),
    ] {
        let problem = client.raw(head.clone() + &rest).json(status);
        assert_eq!(problem["code"], "too-large");
    }
    // A client that reads only once it has sent everything gets its answer too.
    client.ask("POST /v1/ussd", &filler.repeat(200)).json(413);
}

#[test]
fn slow_clients_are_dropped() {
    let Served { client, .. } = &Served::with(Limits {
        patience: Duration::from_secs(2),
        ..Limits::default()
    });
    let head = client.head("POST /v1/ussd");
    let [silent, mut in_head, mut in_body, mut deaf] = [(); 4].map(|()| client.connect());
    in_head.send(&head).unwrap();
    (in_body.send(head + "Content-Length: 9\r\n\r\n{")).unwrap();
    let requests = client.request("GET /v1/openapi.json", "").repeat(100);
    // It never reads, and so ends only when the node hangs up.
    while deaf.send(&requests).is_ok() {}
    assert_eq!(in_body.receive().unwrap().json(408)["code"], "too-slow");
    [silent, in_head, in_body]
        .into_iter()
        .for_each(assert_closed);
}

#[test]
fn connections_without_the_token_give_way_at_the_limit() {
    let Served { client, .. } = &Served::with(Limits {
        connections: 2,
        patience: 2 * HANG,
        ..Limits::default()
    });
    let strangers = [(); 6].map(|()| client.connect());
    let _gateways = [(); 2].map(|()| {
        let mut gateway = client.connect();
        gateway.send(client.request("GET /v1/numbers", "")).unwrap();
        gateway.receive().unwrap().json(200);
        gateway
    });
    strangers.into_iter().for_each(assert_closed);
    assert_eq!(
        client.connect().receive().unwrap().json(503)["code"],
        "busy"
    );
}

#[test]
fn a_connection_whose_token_no_longer_counts_gives_way_too() {
    let Served { client, .. } = &Served::with(Limits {
        connections: 1,
        patience: 2 * HANG,
        ..Limits::default()
    });
    let (request, mut connection) = (client.request("GET /v1/numbers", ""), client.connect());
    for (token, status) in [(&*client.token, 200), ("withdrawn", 401)] {
        connection
            .send(request.replace(&client.token, token))
            .unwrap();
        connection.receive().unwrap().json(status);
    }
    client.get("/v1/numbers");
    assert_closed(connection);
}

#[test]
fn a_full_queue_says_when_to_try_again() {
    let served = Served::with(Limits {
        queue: 1,
        ..Limits::default()
    });
    let client = &served.client;
    let mut rival = Store::open(&Location::Sqlite(served.folder.path().join("node.db"))).unwrap();
    let body = json!({"msisdn": DRIVER, "text": REGISTER}).to_string();
    let (answered, answers) = mpsc::channel();
    thread::scope(|scope| {
        // While this holds the database, one command is under way and one waits.
        let first = rival.write(|_| {
            for _ in 0..3 {
                scope.spawn(|| answered.send(client.ask("POST /v1/ussd", &body)));
            }
            Ok(answers.recv_timeout(HANG))
        });
        let first = first.unwrap().unwrap();
        assert_eq!(first.json(503)["code"], "busy");
        assert!(first.head.contains("retry-after: 1"));
    });
    assert!(answers.try_iter().any(|answer| answer.status == 200));
}
