//! What the manual says of the plug-in's tests and of rules is true.

use std::fs;

use crate::support::{Lab, repo};

const YARD: &str = r#"
network = { mcc = "204", mnc = "21" }
dispatcher = [{ name = "D1", number = "71001001" }]
cell = [{ id = "1-4", tags = ["yard"] }]
call = [
    { area = "10040", group = 599, origins = ["1-4"], cells = ["1-4"], dispatchers = ["D1"] },
    { area = "20000", group = 200, origins = ["1-4"], cells = ["1-4"], dispatchers = ["D1"] },
]
"#;

#[test]
fn every_test_that_the_conformance_tables_name_exists() {
    let quoted = include_str!("../../../../docs/conformance.md")
        .split('`')
        .skip(1)
        .step_by(2);
    let tests: Vec<_> = quoted.filter_map(|text| text.rsplit_once("::")).collect();
    assert!(!tests.is_empty());
    for (module, name) in tests {
        let module = module.replace("::", "/");
        let source = fs::read_to_string(repo().join(format!("tests/register/{module}.rs")));
        assert!(
            source.unwrap().contains(&format!("fn {name}(")),
            "{module}::{name}"
        );
    }
}

/// The page names a test by its file and then its function, each in backquotes.
#[test]
fn every_test_that_the_reliability_page_names_exists() {
    let page = include_str!("../../../../docs/embedding/reliability.md");
    let (mut source, mut tests) = (String::new(), 0);
    for row in page.lines().filter(|line| line.starts_with('|')) {
        let shown_by = row.trim_end_matches('|').rsplit('|').next().unwrap();
        for quoted in shown_by.split('`').skip(1).step_by(2) {
            if quoted.contains('/') {
                source = fs::read_to_string(repo().join(quoted)).expect(quoted);
            } else {
                // The C programs' tests are declared by a macro.
                let forms = [format!("fn {quoted}("), format!("    {quoted}: \"")];
                assert!(forms.iter().any(|form| source.contains(form)), "{quoted}");
                tests += 1;
            }
        }
    }
    assert!(tests > 0);
}

#[test]
fn the_example_rules_do_what_their_names_say() {
    let (_, rest) = include_str!("../../../../docs/datafill/rules.md")
        .split_once("```toml")
        .unwrap();
    let lab = Lab::new();
    lab.write("d/rules.toml", rest.split_once("```").unwrap().0);
    lab.write("d/yard.toml", YARD);
    let ask = |flags| lab.sh(&format!("erec resolve d --cell 1-4 {flags}"));
    ask("--dial 200").exits(1).says("barred");
    ask("--dial 599 --tmsi 00000bad --subscribers gcr-data/subscribers.toml")
        .exits(0)
        .says("10040599");
}
