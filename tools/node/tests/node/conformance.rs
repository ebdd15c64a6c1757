//! docs/conformance.md names only tests that exist.

use std::{fs, path::Path};

fn sources(folder: &Path) -> String {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let texts = paths.map(|path| match path.is_dir() {
        true => sources(&path),
        false => fs::read_to_string(path).unwrap_or_default(),
    });
    texts.collect()
}

#[test]
fn every_test_of_the_node_that_the_tables_name_exists() {
    let node = Path::new(env!("CARGO_MANIFEST_DIR"));
    let all = sources(node) + &sources(&node.join("../sim/tests"));
    let page = include_str!("../../../../docs/conformance.md");
    let rows = page.lines().filter(|line| line.starts_with("| "));
    let last_columns = rows.filter_map(|row| row.trim_end_matches('|').rsplit('|').next());
    let quoted = last_columns.flat_map(|column| column.split('`').skip(1).step_by(2));
    let is_name = |text: &&str| text.contains('_') && !text.contains([':', '/']);
    let names = Vec::from_iter(quoted.filter(is_name));
    assert!(names.len() > 40);
    for name in names {
        assert!(all.contains(&format!("fn {name}(")), "{name}");
    }
}
