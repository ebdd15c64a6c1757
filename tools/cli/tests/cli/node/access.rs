//! The token file, the certificate and the key: at the start, and on SIGHUP.

use serde_json::json;

use super::{DRIVER, Node, REGISTER, authority::Authority, client::Client, eventually};
use crate::support::{Lab, encodings};

const TOKENS: &str = "--db n.db --token-file tokens";
const HTTPS: &str = "--db n.db --tls-cert chain.pem --tls-key key.pem";

fn holder(node: &Node, token: &str) -> Client {
    Client {
        token: token.into(),
        ..node.client
    }
}

/// Sends SIGHUP, and waits for one more line with `text` in the log.
fn hang_up(lab: &Lab, node: &Node, text: &str) {
    let count = || lab.read("log").matches(text).count();
    let before = count();
    node.signal("HUP");
    eventually(|| count() > before);
}

fn install(lab: &Lab) -> Authority {
    let authority = Authority::new();
    lab.write("root.pem", authority.root.pem());
    lab.write("chain.pem", &authority.chain);
    lab.write("key.pem", &authority.key);
    authority
}

/// The node's status, if its certificate is the authority's.
fn health(node: &Node, authority: &Authority) -> Option<String> {
    let mut connection = authority.connect(&node.client);
    (connection.send(node.client.request("GET /healthz", ""))).ok()?;
    let health = connection.receive().ok()?.json(200);
    health["status"].as_str().map(String::from)
}

#[test]
fn tokens_with_scopes_are_read_however_they_were_saved() {
    let lab = Lab::new();
    let text =
        "# Zürich\n\nRead-Only\tsecret#1  # Prometheus\n#operator secret-2\n  operator secret-3\n";
    for (form, bytes) in encodings(text) {
        lab.write("tokens", bytes);
        let node = Node::start(&lab, TOKENS);
        let statuses = ["secret#1", "secret-2", "secret-3"]
            .map(|token| holder(&node, token).ask("DELETE /v1/mobiles/1", "").status);
        assert_eq!(statuses, [403, 401, 404], "{form}");
    }
}

#[test]
fn a_file_of_one_word_gives_full_access() {
    let lab = Lab::new();
    for token in ["x", "#starts-like-a-comment", "operator:of-old"] {
        lab.write("tokens", format!("\n {token} \n\n"));
        let node = Node::start(&lab, TOKENS);
        node.client.ussd(DRIVER, REGISTER);
        node.client.ask("DELETE /v1/numbers/20055501", "").json(200);
    }
}

#[test]
fn a_bad_token_file_is_named_but_not_quoted_and_the_old_tokens_stay() {
    let lab = Lab::new();
    lab.write("tokens", "operator hunter1\n");
    let node = Node::start(&lab, TOKENS);
    let long = "operator hunter2\n".repeat(4000);
    for (text, why) in [
        ("", "it is empty"),
        ("# operator hunter2\n", "it is empty"),
        ("read-only \n", "line 1: the scope has no token"),
        ("hunter2 operator\n", "line 1: it must start with a scope"),
        ("read-only hunt\nhunter2\n", "line 2: it must start with"),
        ("operator hunter2 hunter3", "line 1: a token has no blanks"),
        ("operator hunter2é", "line 1: a token is ASCII"),
        ("operator hunter2\nread-only hunter2", "line 2: line 1 has"),
        ("hunter2\0\0", "tokens: the file"),
        (&long, "more than 65536 bytes"),
    ] {
        lab.write("tokens", text);
        let start = lab.sh(&format!("erec node gcr-data/o3151 --listen 0 {TOKENS}"));
        assert!(!start.fails(why).stderr.contains("hunt"));
        hang_up(&lab, &node, why);
        let health = node.client.get("/healthz");
        assert_eq!(health["status"], "degraded");
        assert_eq!(health["parts"]["tokens"], "stale");
        node.client.get("/v1/numbers");
        (holder(&node, "hunter2").ask("GET /v1/numbers", "")).json(401);
    }
    lab.sh("rm tokens").exits(0);
    hang_up(&lab, &node, "cannot read it");
    assert!(!lab.path("tokens").exists());
    lab.write("tokens", "read-only hunter2\n");
    hang_up(&lab, &node, "tokens reloaded: 0 ussd-gateway");
    assert_eq!(node.client.get("/healthz")["status"], "ok");
    holder(&node, "hunter2").get("/v1/numbers");
    assert!(!lab.read("log").contains("hunt"));
}

#[test]
fn a_withdrawn_token_stops_working_on_open_connections() {
    let lab = Lab::new();
    lab.write(
        "tokens",
        "ussd-gateway old\noperator lowered\noperator boss",
    );
    let node = Node::start(&lab, TOKENS);
    let [old, lowered] = ["old", "lowered"].map(|token| holder(&node, token));
    let body = json!({"msisdn": DRIVER, "text": REGISTER}).to_string();
    let mut idle = [(&old, 401), (&lowered, 403)].map(|(client, status)| {
        let (mut connection, request) = (client.connect(), client.request("POST /v1/ussd", &body));
        connection.send(&request).unwrap();
        connection.receive().unwrap().json(200);
        (connection, request, status)
    });
    // A fetch that went on waiting would be given the repeat of this push, after 10 s.
    (node.client).post("/v1/positions", json!({"msisdn": DRIVER, "sectors": [7]}));
    assert_eq!(old.fetch(0).len(), 1);
    let wait = r#"{"wait_s":25}"#;
    let [mut waiting, mut sending] =
        [("notifications/fetch", wait), ("ussd", &body)].map(|(path, body)| {
            let (head, length) = (old.head(&format!("POST /v1/{path}")), body.len());
            let head = format!("{head}Expect: 100-continue\r\nContent-Length: {length}\r\n\r\n");
            let mut connection = old.connect();
            connection.send(head).unwrap();
            assert_eq!(connection.receive().unwrap().status, 100);
            connection
        });
    waiting.send(wait).unwrap();

    lab.write(
        "tokens",
        "ussd-gateway new\nread-only lowered\noperator boss",
    );
    hang_up(&lab, &node, "tokens reloaded");
    for (connection, request, status) in &mut idle {
        connection.send(request).unwrap();
        connection.receive().unwrap().json(*status);
    }
    sending.send(&body).unwrap();
    sending.receive().unwrap().json(401);
    let ended = waiting.receive().unwrap();
    assert!(ended.status == 401 || ended.json(200) == json!({"notifications": []}));
    holder(&node, "new").ussd(DRIVER, REGISTER);
}

#[test]
fn a_pipe_is_not_read_again() {
    let lab = Lab::new();
    let node = Node::start(&lab, TOKENS);
    lab.sh("rm tokens && mkfifo tokens").exits(0);
    hang_up(&lab, &node, "tokens is not a regular file");
    node.client.get("/v1/numbers");
}

#[test]
fn the_certificate_is_renewed_on_sighup_and_a_bad_one_is_not() {
    let lab = Lab::new();
    let old = install(&lab);
    let node = Node::start(&lab, HTTPS);
    assert_eq!(node.url, format!("https://{}", node.client.address));
    assert_eq!(health(&node, &old).unwrap(), "ok");

    let new = install(&lab);
    lab.write("key.pem", &old.key);
    hang_up(&lab, &node, "it is not the key of the first certificate");
    assert_eq!(health(&node, &old).unwrap(), "degraded");

    let mut open = old.connect(&node.client);
    let mut ask = || {
        (open.send(node.client.request("GET /v1/numbers", ""))).unwrap();
        open.receive().unwrap().json(200);
    };
    ask();
    lab.write("key.pem", &new.key);
    hang_up(&lab, &node, "certificate reloaded");
    assert_eq!(health(&node, &new).unwrap(), "ok");
    assert_eq!(health(&node, &old), None);
    ask();

    let _silent = node.client.connect();
    node.signal("TERM");
    assert_eq!(node.exit_status(), Some(0));
    assert!(!lab.read("log").contains("unfinished"));
}

#[test]
fn pem_is_read_however_it_was_saved() {
    let lab = Lab::new();
    let authority = install(&lab);
    let pasted = |pem: &str| encodings(&format!("subject=Zürich\n{pem}").replace('\n', " \n  "));
    for ((form, chain), (_, key)) in pasted(&authority.chain).iter().zip(pasted(&authority.key)) {
        lab.write("chain.pem", chain);
        lab.write("key.pem", key);
        let status = health(&Node::start(&lab, HTTPS), &authority);
        assert_eq!(status.as_deref(), Some("ok"), "{form}");
    }
}

#[test]
fn a_bad_certificate_or_key_is_named_and_nothing_is_made() {
    let lab = Lab::new();
    let Authority { root, chain, key } = install(&lab);
    let secret = key.lines().nth(1).unwrap();
    let block = |label| format!("-----BEGIN {label}-----\nAAAA\n-----END {label}-----\n");
    lab.write("other", Authority::new().key);
    lab.write("der", root.der());
    lab.write("reversed", root.pem() + &chain);
    lab.write("cut", &chain[..chain.len() - 100]);
    lab.write("joined", key.replace('\n', " ") + "x");
    lab.write("locked", key.replace("PRIVATE", "ENCRYPTED PRIVATE"));
    lab.write("junk", block("CERTIFICATE") + &block("PRIVATE KEY"));
    let start = |flags: &str| {
        lab.sh(&format!(
            "erec node gcr-data/o3151 --db n.db --listen 0 {flags}"
        ))
    };
    for (certificate, key, why) in [
        ("none", "key.pem", "certificate file none: cannot read it"),
        ("chain.pem", "none", "key file none: cannot read it"),
        ("key.pem", "chain.pem", "key.pem: it has no BEGIN CERT"),
        ("chain.pem", "chain.pem", "it has no BEGIN PRIVATE KEY"),
        ("chain.pem", "other", "other: it is not the key of"),
        ("reversed", "key.pem", "the first certificate in reversed"),
        ("der", "key.pem", "PEM"),
        ("cut", "key.pem", "cut: it is cut short"),
        ("chain.pem", "joined", "joined: its PEM is damaged"),
        ("chain.pem", "locked", "locked: the key has a passphrase"),
        ("junk", "key.pem", "junk: its first certificate is damaged"),
        ("chain.pem", "junk", "junk: the key is damaged"),
        ("/dev/zero", "key.pem", "more than 65536 bytes"),
    ] {
        let run = start(&format!("--tls-cert {certificate} --tls-key {key}"));
        assert!(!run.fails(why).stderr.contains(secret));
    }
    start("--tls-cert chain.pem").fails("--tls-key");
    start("--tls-key key.pem").fails("--tls-cert");
    assert!(!lab.path("n.db").exists() && !lab.path("n.db.token").exists());
}

#[test]
#[ignore = "needs curl and openssl"]
fn curl_is_served_with_each_kind_of_key_that_openssl_makes() {
    let lab = Lab::new();
    let curl = |node: &Node, flags: &str| {
        let (token, url) = (&node.client.token, &node.url);
        let header = format!("-H 'Authorization: Bearer {token}'");
        lab.sh(&format!(
            "curl -q -sS --noproxy '*' {flags} {header} {url}/v1/numbers"
        ))
    };
    install(&lab);
    let node = Node::start(&lab, HTTPS);
    curl(&node, "--cacert root.pem").has(json!({"numbers": []}));
    curl(&node, "").exits(60);
    drop(node);
    for make in [
        "genrsa -traditional 2048",
        "genpkey -algorithm rsa -pkeyopt rsa_keygen_bits:4096",
        "ecparam -genkey -name prime256v1",
        "genpkey -algorithm ec -pkeyopt ec_paramgen_curve:P-384",
        "genpkey -algorithm ed25519",
    ] {
        let sign = "req -x509 -key key.pem -subj /CN=node -addext subjectAltName=IP:127.0.0.1";
        (lab.sh(&format!(
            "openssl {make} >key.pem && openssl {sign} >chain.pem"
        )))
        .exits(0);
        let node = Node::start(&lab, HTTPS);
        for version in ["--tlsv1.2 --tls-max 1.2", "--tlsv1.3", "--http1.0"] {
            curl(&node, &format!("--cacert chain.pem {version}")).has(json!({"numbers": []}));
        }
    }
}
