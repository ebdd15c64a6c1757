//! The OpenAPI file against the service.

use std::{collections::BTreeSet, fs, process::Command};

use erec_node_service::{OPENAPI, routes};
use serde_json::{Value, json};

use crate::served::{DRIVER, Served};

#[test]
fn the_file_is_served_and_has_exactly_the_routes() {
    let api = Served::new().client.get("/v1/openapi.json");
    let mut described = BTreeSet::new();
    for (path, item) in api["paths"].as_object().unwrap() {
        let methods = item.as_object().unwrap().keys();
        described.extend(methods.map(|method| (method.as_str(), path.as_str())));
    }
    assert_eq!(described, routes().into_iter().collect());
}

/// Closes every object, so that a field which the file lacks is an error too.
fn close(schema: &mut Value) {
    if let Value::Object(fields) = schema {
        fields.values_mut().for_each(close);
        if fields.contains_key("properties") {
            fields.insert("additionalProperties".into(), false.into());
        }
    } else if let Value::Array(items) = schema {
        items.iter_mut().for_each(close);
    }
}

#[test]
#[ignore = "needs python3-jsonschema"]
fn the_examples_work_and_every_response_fits_its_schema() {
    let Served { client, folder, .. } = &Served::new();
    let mut api: Value = serde_json::from_str(OPENAPI).unwrap();
    close(&mut api);
    let mut order = routes();
    order.retain(|&(_, path)| path != "/metrics");
    // First fill the lists, and last empty them.
    order.sort_by_key(|&(method, path)| match (method, path) {
        ("delete", _) => 3,
        (_, "/v1/notifications/{id}/outcome") => 2,
        _ => u8::from(method == "get"),
    });
    let (mut schemas, mut values) = (Vec::new(), Vec::new());
    for (method, path) in order {
        let operation = &api["paths"][path][method];
        let request = &operation["requestBody"]["content"]["application/json"];
        let path = path.replace("{number}", "03120055501").replace("{id}", "1");
        let line = format!("{} {path}", method.to_uppercase()).replace("{msisdn}", DRIVER);
        let mut body = String::new();
        if !request.is_null() {
            body = request["example"].to_string();
            schemas.extend([&request["schema"], &api["components"]["schemas"]["Problem"]]);
            values.extend([request["example"].clone(), client.ask(&line, "x").json(400)]);
        }
        schemas.push(&operation["responses"]["200"]["content"]["application/json"]["schema"]);
        values.push(client.ask(&line, &body).json(200));
    }
    let schema = json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "prefixItems": schemas,
        "components": api["components"],
    });
    fs::write(folder.path().join("schema.json"), schema.to_string()).unwrap();
    let validate = |values: String| {
        fs::write(folder.path().join("values.json"), values).unwrap();
        let mut python = Command::new("/usr/bin/python3");
        python.args(["-m", "jsonschema", "-i", "values.json", "schema.json"]);
        python.current_dir(folder).output().unwrap()
    };
    let values = json!(values).to_string();
    let checked = validate(values.clone());
    assert!(checked.status.success(), "{checked:?}");
    assert!(
        !validate(values.replace("\"since\"", "\"from\""))
            .status
            .success()
    );
}
