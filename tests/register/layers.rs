//! The modules of `src/` import only from those below them, and never through the crate's root.

use std::{fs, path::Path};

/// From the bottom up, as docs/architecture.md lists them.
const LAYERS: &str = "os prefetch spread ids outcome numbering wire datafill rules load area table \
                      vlr calls ops options serving decide reload gcr ffi";

/// The first segment of each path that starts with `crate::`, also within braces.
fn imports(code: &str) -> Vec<&str> {
    fn name(text: &str) -> &str {
        let text = text.trim_start();
        let end = text.find(|c: char| !c.is_alphanumeric() && c != '_');
        &text[..end.unwrap_or(text.len())]
    }
    let mut names = Vec::new();
    for path in code.split("crate::").skip(1) {
        names.push(name(path));
        let mut depth = 0;
        for (at, c) in path.char_indices() {
            depth += i32::from(c == '{') - i32::from(c == '}');
            match (depth, c) {
                (0, _) => break,
                (1, '{' | ',') => names.push(name(&path[at + 1..])),
                _ => {}
            }
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

fn check(path: &Path, allowed: &[&str]) {
    if path.is_dir() {
        let entries = fs::read_dir(path).unwrap();
        return entries.for_each(|entry| check(&entry.unwrap().path(), allowed));
    }
    let text = fs::read_to_string(path).unwrap();
    // A link in a comment may point anywhere.
    let code: String = text
        .lines()
        .filter_map(|line| line.split("//").next())
        .collect();
    for name in imports(&code) {
        assert!(
            allowed.contains(&name),
            "{} imports crate::{name}",
            path.display()
        );
    }
}

#[test]
fn nothing_imports_upward() {
    assert_eq!(
        imports("use crate::{a::{B, c}, D,}; crate::e::f({g})"),
        ["a", "D", "e"]
    );
    let layers = Vec::from_iter(LAYERS.split_whitespace());
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap() {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap();
        match layers.iter().position(|&layer| layer == module) {
            Some(own) => check(&path, &layers[..=own]),
            None => assert_eq!(module, "lib", "give it a place among the layers"),
        }
    }
}
