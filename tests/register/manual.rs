//! What the manual says of these tests and of rules is true.

use std::fs;

use crate::support::*;

#[test]
fn every_test_that_the_conformance_tables_name_exists() {
    let quoted = include_str!("../../docs/conformance.md")
        .split('`')
        .skip(1)
        .step_by(2);
    let tests: Vec<_> = quoted.filter_map(|text| text.rsplit_once("::")).collect();
    assert!(!tests.is_empty());
    for (module, name) in tests {
        let module = module.replace("::", "/");
        let source = fs::read_to_string(repository(&format!("tests/register/{module}.rs")));
        assert!(
            source.unwrap().contains(&format!("fn {name}(")),
            "{module}::{name}"
        );
    }
}

/// The page names a test by its file and then its function, each in backquotes.
#[test]
fn every_test_that_the_reliability_page_names_exists() {
    let page = include_str!("../../docs/embedding/reliability.md");
    let (mut source, mut tests) = (String::new(), 0);
    for row in page.lines().filter(|line| line.starts_with('|')) {
        let shown_by = row.trim_end_matches('|').rsplit('|').next().unwrap();
        for quoted in shown_by.split('`').skip(1).step_by(2) {
            if quoted.contains('/') {
                source = fs::read_to_string(repository(quoted)).expect(quoted);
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
    let (_, rest) = include_str!("../../docs/datafill/rules.md")
        .split_once("```toml")
        .unwrap();
    let gcr = open(&(standard() + rest.split_once("```").unwrap().0));
    assert_eq!(ask(&gcr, dial("1-4", 200)), "barred");
    assert_eq!(ask(&gcr, dial_as(9, "1-4", 599)), "10040599");
}
