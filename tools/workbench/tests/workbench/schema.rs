//! The JSON Schema, held to the reader.

use std::{collections::BTreeSet, fs, path::Path, process::Command};

use erec::unstable::datafill::{Sources, keys::TABLES};
use erec_workbench::{
    schema::json_schema,
    write::{self, File},
};
use serde_json::Value;

use crate::export::EVERY_KEY;

/// Each table's dotted path, the TOML that opens it, and its schema.
fn tables(schema: &Value) -> Vec<(String, String, &Value)> {
    let mut tables = vec![(String::new(), String::new(), schema)];
    let mut next = 0;
    while let Some((path, opening, table)) = tables.get(next).cloned() {
        for (key, inner) in table["properties"].as_object().unwrap() {
            let path = format!("{path}.{key}").trim_start_matches('.').to_owned();
            if inner["properties"].is_object() {
                tables.push((path.clone(), format!("{opening}[{path}]\n"), inner));
            } else if inner["items"]["properties"].is_object() {
                tables.push((
                    path.clone(),
                    format!("{opening}[[{path}]]\n"),
                    &inner["items"],
                ));
            }
        }
        next += 1;
    }
    tables
}

fn keys(table: &Value) -> BTreeSet<&str> {
    let properties = table["properties"].as_object().unwrap();
    properties.keys().map(String::as_str).collect()
}

fn findings(text: String, code: &str) -> Vec<erec::Finding> {
    let name = "probe.toml".into();
    let error = write::load(&[File { name, text }]).unwrap_err();
    let all = error.findings().iter();
    all.filter(|finding| finding.code == code)
        .cloned()
        .collect()
}

#[test]
fn its_keys_are_exactly_the_readers() {
    for (path, opening, table) in tables(&json_schema()) {
        let unknown = findings(format!("{opening}qqqqqqqqqq = 1"), "unknown-key");
        let known = unknown[0].help.strip_prefix("the keys here are ").unwrap();
        assert_eq!(keys(table), known.split(", ").collect(), "[{path}]");
    }
}

#[test]
fn it_requires_what_the_reader_requires() {
    let schema = json_schema();
    for (path, opening, table) in tables(&schema)
        .into_iter()
        .filter(|(path, ..)| !path.contains('.'))
    {
        let missing = findings(opening, "missing-key");
        let missing = missing
            .iter()
            .filter_map(|finding| finding.message.rsplit(' ').next());
        let required = table["required"].as_array().into_iter().flatten();
        let required: BTreeSet<_> = required.filter_map(Value::as_str).collect();
        assert_eq!(required, missing.collect(), "[{path}]");
    }
}

/// So that the round trip of that sample proves something about each.
#[test]
fn the_sample_has_every_key() {
    let text = EVERY_KEY.parse::<toml::Table>().unwrap();
    let sample = serde_json::to_value(text).unwrap();
    for (path, _, table) in tables(&json_schema()) {
        let mut found = vec![&sample];
        for key in path.split_terminator('.') {
            let inner = found.into_iter().map(|outer| &outer[key]);
            found = inner
                .flat_map(|v| v.as_array().map_or(vec![v], Vec::from_iter))
                .collect();
        }
        let used = found
            .into_iter()
            .filter_map(Value::as_object)
            .flat_map(|table| table.keys());
        assert_eq!(keys(table), used.map(String::as_str).collect(), "[{path}]");
    }
}

#[test]
fn the_manual_has_every_key_under_its_table() {
    let manual = include_str!("../../../../docs/datafill/format.md");
    for keys in TABLES {
        let heading = |section: &&str| {
            section
                .split(']')
                .next()
                .unwrap()
                .trim_start_matches(['`', '['])
                == keys.table
        };
        let section = manual.split("\n## ").find(heading).expect(keys.table);
        for key in keys.iter() {
            let name = key.name.rsplit('.').next().unwrap();
            let bold = if key.required { "**" } else { "" };
            let is_there = [format!("{bold}`{name}`{bold}"), format!("`{name} = ")]
                .iter()
                .any(|it| section.contains(it));
            assert!(is_there, "[{}] {}", keys.table, key.name);
        }
    }
}

#[test]
#[ignore = "needs python3-jsonschema"]
fn a_validator_accepts_the_examples_and_refuses_slips() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("schema.json"), json_schema().to_string()).unwrap();
    let accepts = |text: &str| {
        let json = serde_json::to_string(&text.parse::<toml::Table>().unwrap());
        fs::write(folder.path().join("file.json"), json.unwrap()).unwrap();
        let mut python = Command::new("/usr/bin/python3");
        python.args(["-m", "jsonschema", "-i", "file.json", "schema.json"]);
        python
            .current_dir(&folder)
            .output()
            .unwrap()
            .status
            .success()
    };
    assert!(accepts(EVERY_KEY));
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../gcr-data");
    let paths = fs::read_dir(examples)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.is_dir()) {
        for file in Sources::load(&path).unwrap().files {
            assert!(accepts(&file.text), "{}", file.name);
        }
    }
    for (right, wrong) in [
        ("sector = 7", "sector = 10"),
        ("id = \"1-2\"", "id = \"1/2\""),
        ("relays", "relay"),
        ("\"VBS\"", "\"vbc\""),
        ("lon = 5", ""),
        ("a5/1", "a5/8"),
        ("key_number = 15", "key_number = 16"),
        ("1.2.3", &"1".repeat(64)),
    ] {
        assert!(!accepts(&EVERY_KEY.replace(right, wrong)), "{wrong}");
    }
}
