//! Every route with a token of every scope.

use std::fs;

use erec_node_service::{Limits, OPENAPI, routes};
use serde_json::Value;
use tempfile::TempDir;

use crate::{
    client::Client,
    served::{DRIVER, REGISTER, Served},
};

const SCOPES: [&str; 4] = ["ussd-gateway", "position-feed", "read-only", "operator"];

fn serve() -> Served {
    let folder = TempDir::new().unwrap();
    let lines = SCOPES.map(|scope| format!("{scope} secret-of-the-{scope}\n"));
    fs::write(folder.path().join("node.db.token"), lines.concat()).unwrap();
    Served::start(folder, Limits::default(), None)
}

fn holder(scope: &str, client: &Client) -> Client {
    let token = format!("secret-of-the-{scope}");
    Client { token, ..*client }
}

/// The scopes that the OpenAPI file admits to an operation. None stands for all.
fn described(operation: &Value) -> Vec<&str> {
    let choices = operation["security"].as_array().into_iter().flatten();
    (choices.map(|choice| choice["token"][0].as_str().unwrap())).collect()
}

#[test]
fn each_route_admits_the_scopes_that_openapi_names_and_no_other() {
    let Served { client, .. } = &serve();
    let api: Value = serde_json::from_str(OPENAPI).unwrap();
    for (method, path) in routes() {
        let admitted = described(&api["paths"][path][method]);
        let open = path.contains("health") || path.contains("openapi");
        assert_eq!(admitted.is_empty(), open, "{path}");
        assert!(open || admitted.contains(&"operator"), "{path}");
        assert_eq!(admitted.contains(&"read-only"), method == "get" && !open);
        assert_eq!(admitted.contains(&"position-feed"), path == "/v1/positions");
        assert_eq!(
            admitted.contains(&"ussd-gateway"),
            method == "post" && path != "/v1/positions"
        );
        let path = path.replace(['{', '}'], "");
        for scope in SCOPES {
            let client = holder(scope, client);
            let answer = client.ask(&format!("{} {path}", method.to_uppercase()), "");
            if open || admitted.contains(&scope) {
                assert!([200, 400].contains(&answer.status), "{scope} {answer:?}");
            } else {
                let problem = answer.json(403);
                assert_eq!(problem["code"], "wrong-scope");
                assert!(problem["error"].as_str().unwrap().contains(admitted[0]));
                assert!(answer.head.contains("error=\"insufficient_scope\""));
            }
            if method == "get" {
                let mut connection = client.connect();
                (connection.send(client.request(&format!("HEAD {path}"), ""))).unwrap();
                let mut status = String::new();
                std::io::BufRead::read_line(&mut connection.0, &mut status).unwrap();
                assert!(
                    status.contains(&answer.status.to_string()),
                    "{path} {scope}"
                );
            }
        }
    }
}

#[test]
fn a_refused_request_changes_nothing() {
    let Served { client, .. } = &serve();
    holder("ussd-gateway", client).ussd(DRIVER, REGISTER);
    for scope in &SCOPES[..3] {
        let client = holder(scope, client);
        client.ask("DELETE /v1/numbers/20055501", "").json(403);
        client.ask("PUT /v1/numbers/20055501", "").json(405);
        client.ask("GET /v2", "").json(404);
    }
    let reader = holder("read-only", client);
    assert_eq!(reader.get("/v1/numbers/20055501")["msisdn"], DRIVER);
}
