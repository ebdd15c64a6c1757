//! Datafill as text, and outputs on disk.

use std::{fs, os::unix::fs::symlink, path::Path};

use erec_workbench::write::{self, Document, Error, File, Table, Target, Value};
use proptest::prelude::*;
use tempfile::TempDir;

fn target(path: &Path, force: bool) -> Target<'_> {
    let inputs = &[];
    Target {
        path,
        force,
        inputs,
    }
}

fn files(names: &[&str], text: &str) -> Vec<File> {
    let file = |name: &&str| File {
        name: name.to_string(),
        text: text.into(),
    };
    names.iter().map(file).collect()
}

fn names(folder: &Path) -> Vec<String> {
    let name = |entry: fs::DirEntry| entry.file_name().into_string().unwrap();
    let mut names: Vec<_> = fs::read_dir(folder).unwrap().flatten().map(name).collect();
    names.sort();
    names
}

proptest! {
    #[test]
    fn any_text_stays_text(chars in prop::collection::vec(any::<char>(), 0..20)) {
        let text = String::from_iter(chars);
        let mut table = Table::new("network", &text);
        table.set("key", Value::text(&text));
        let read: toml::Table = table.to_string().parse().unwrap();
        prop_assert_eq!(read.len(), 1);
        prop_assert_eq!(read["network"]["key"].as_str(), Some(text.as_str()));
    }
}

#[test]
fn a_large_document_is_split_and_its_lists_are_wrapped() {
    let mut document = Document::new("A test.");
    let network = Table::new("network", "").with("mcc", Value::number(204));
    document.push(network.with("mnc", Value::number(21)));
    let cells = Vec::from_iter((0..1500).map(|ci| format!("1-{ci}")));
    for id in &cells {
        let cell = Table::new("cell", "A long comment.\n".repeat(50));
        document.push(cell.with("id", Value::text(id)));
    }
    let mut call = Table::new("call", "");
    call.set("group", Value::number(200));
    call.set("origins", Value::List(Vec::new()));
    call.set("cells", Value::texts(cells));
    document.push(call);
    let files = document.files("big");
    let names: Vec<_> = files.iter().map(|file| &file.name).collect();
    assert_eq!(names, ["big-001.toml", "big-002.toml"]);
    assert!(files[1].text.lines().all(|line| line.len() <= 100));
    assert_eq!(write::load(&files).unwrap().calls[0].cells.len(), 1500);
}

#[test]
fn a_file_is_replaced_only_when_asked() {
    let folder = TempDir::new().unwrap();
    let path = &folder.path().join("new/out.csv");
    target(path, false).file(b"one").unwrap();
    assert!(matches!(
        target(path, false).file(b"two"),
        Err(Error::Exists(_))
    ));
    assert_eq!(fs::read(path).unwrap(), b"one");
    target(path, true).file(b"two").unwrap();
    assert_eq!(fs::read(path).unwrap(), b"two");
    assert_eq!(names(path.parent().unwrap()), ["out.csv"]);
    assert!(matches!(
        target(folder.path(), true).file(b""),
        Err(Error::NotAFile(_))
    ));
}

#[test]
fn an_input_is_never_replaced_under_any_name() {
    let folder = TempDir::new().unwrap();
    let (input, link) = (folder.path().join("a.toml"), folder.path().join("link"));
    fs::write(&input, "kept").unwrap();
    symlink(&input, &link).unwrap();
    for inputs in [&[input.as_path()], &[folder.path()]] {
        let target = Target {
            inputs,
            ..target(&link, true)
        };
        assert!(matches!(target.file(b""), Err(Error::Input(_))));
    }
    assert_eq!(fs::read(input).unwrap(), b"kept");
}

#[test]
fn a_folder_is_written_whole_or_not_at_all() {
    let top = TempDir::new().unwrap();
    let path = &top.path().join("out");
    // The second cannot be made, since the first is no folder.
    assert!(
        target(path, false)
            .folder(&files(&["a", "a/b"], ""))
            .is_err()
    );
    assert!(names(top.path()).is_empty());

    let both = ["a.toml", "lines/b.toml"];
    target(path, false).folder(&files(&both, "one")).unwrap();
    fs::write(path.join("README"), "").unwrap();
    let refused = target(path, false).folder(&files(&both, "two"));
    assert!(matches!(refused, Err(Error::Exists(_))));
    let refused = target(path, true).folder(&files(&["a.toml"], "two"));
    assert!(matches!(refused, Err(Error::Stray(_))));
    assert_eq!(fs::read(path.join("a.toml")).unwrap(), b"one");

    target(path, true).folder(&files(&both, "two")).unwrap();
    assert_eq!(fs::read(path.join("lines/b.toml")).unwrap(), b"two");
    assert_eq!(names(path), ["README", "a.toml", "lines"]);
}

#[test]
fn no_toml_is_added_to_a_datafill_that_was_read() {
    let top = TempDir::new().unwrap();
    let [datafill, link] = ["datafill", "link"].map(|name| top.path().join(name));
    fs::create_dir(&datafill).unwrap();
    symlink(&datafill, &link).unwrap();
    let write = |name: &str, is_folder| {
        let path = top.path().join(name);
        let target = Target {
            inputs: &[&datafill],
            ..target(&path, true)
        };
        match is_folder {
            true => target.folder(&files(&["a.toml"], "")),
            false => target.file(b""),
        }
    };
    for (name, is_folder) in [
        ("datafill/pages.toml", false),
        ("link/new/pages.TOML", false),
        ("datafill/found", true),
    ] {
        assert!(matches!(write(name, is_folder), Err(Error::Inside(_))));
    }
    write("datafill/pages.csv", false).unwrap();
    write("datafill/../beside.toml", false).unwrap();
    assert_eq!(names(&datafill), ["pages.csv"]);
}
