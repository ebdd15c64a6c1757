//! Which files are read, and the faults of file systems.

use std::{
    fs::{self, File},
    os::unix::fs::symlink,
    path::Path,
    process::Command,
};

use erec::{LoadError, unstable::datafill::*};
use tempfile::{TempDir, tempdir};

use crate::BASE;

fn folder(names: &[&str]) -> TempDir {
    let folder = tempdir().unwrap();
    for name in names {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, format!("# {name}")).unwrap();
    }
    folder
}

fn relative(path: &Path) -> Vec<String> {
    let files = Sources::load(path).unwrap().files;
    files.into_iter().map(|file| file.relative).collect()
}

fn make_fifo(path: &Path) {
    assert!(Command::new("mkfifo").arg(path).status().unwrap().success());
}

#[track_caller]
fn refused(root: &Path, code: &str, file: &Path) {
    let Err(LoadError::Unreadable(finding)) = Datafill::load(root) else {
        panic!("it was read");
    };
    assert_eq!((finding.code, Path::new(&finding.file)), (code, file));
}

#[test]
fn a_folder_is_its_toml_files_in_path_order() {
    let folder = folder(&[
        "b.TOML",
        "a/z/y.toml",
        "a.toml",
        "d.toml/e.toml",
        ".hidden.toml",
        ".git/c.toml",
        "a.toml~",
        "#a.toml#",
        "~$a.toml",
        "a.toml.bak",
        "notes.txt",
    ]);
    let root = folder.path();
    symlink("editor.1234", root.join(".#a.toml")).unwrap();
    symlink("gone", root.join("README")).unwrap();
    assert_eq!(
        relative(root),
        ["a/z/y.toml", "a.toml", "b.TOML", "d.toml/e.toml"]
    );
    assert_eq!(relative(&root.join("notes.txt")), ["notes.txt"]);
}

#[test]
fn a_mounted_config_map_is_read_once_and_named_as_given() {
    let folder = folder(&["map/..2026/a.toml", "map/..2026/sub/b.toml"]);
    let map = folder.path().join("map");
    symlink("..2026", map.join("..data")).unwrap();
    symlink("..data/a.toml", map.join("a.toml")).unwrap();
    symlink("..data/sub", map.join("sub")).unwrap();
    symlink("sub", map.join("twin")).unwrap();
    let live = folder.path().join("live");
    symlink("map", &live).unwrap();
    assert_eq!(relative(&live), ["a.toml", "sub/b.toml"]);
    assert_eq!(
        Path::new(&*Sources::load(&live).unwrap().files[1].name),
        live.join("sub/b.toml")
    );
}

#[test]
fn a_retargeted_link_does_not_mix_two_folders() {
    let folder = folder(&["old/a.toml", "new/a.toml"]);
    let live = folder.path().join("live");
    symlink("old", &live).unwrap();
    let listing = Listing::of(&live).unwrap();
    fs::remove_file(&live).unwrap();
    symlink("new", &live).unwrap();
    assert_eq!(
        Sources::read(&listing).unwrap().files[0].text,
        "# old/a.toml"
    );
    assert_ne!(Listing::of(&live).unwrap(), listing);
}

#[test]
fn a_listing_changes_with_its_files_but_not_by_reading() {
    let folder = folder(&["a.toml", "b.next"]);
    let root = folder.path();
    let listing = Listing::of(root).unwrap();
    let before = Sources::read(&listing).unwrap();
    assert_eq!(Listing::of(root).unwrap(), listing);
    fs::rename(root.join("b.next"), root.join("a.toml")).unwrap();
    assert_ne!(Listing::of(root).unwrap(), listing);
    assert_ne!(Sources::load(root).unwrap().digest(), before.digest());
    assert_eq!(
        Sources::read(&listing).unwrap_err().findings()[0].code,
        "file-changed"
    );
    fs::remove_file(root.join("a.toml")).unwrap();
    make_fifo(&root.join("a.toml"));
    assert_eq!(
        Sources::read(&listing).unwrap_err().findings()[0].code,
        "file-changed"
    );
}

#[test]
fn what_is_no_regular_file_is_refused_without_waiting() {
    let folder = tempdir().unwrap();
    let (root, path) = (folder.path(), folder.path().join("a.toml"));
    refused(&path, "not-found", &path);
    make_fifo(&path);
    refused(root, "not-a-file", &path);
    refused(&path, "not-a-file", &path);
    for (target, code) in [
        ("/dev/zero", "not-a-file"),
        ("gone", "not-found"),
        ("a.toml", "link-loop"),
        (".", "link-loop"),
    ] {
        fs::remove_file(&path).unwrap();
        symlink(target, &path).unwrap();
        refused(root, code, &path);
    }
}

#[test]
fn sizes_past_the_limits_are_refused_unread() {
    let folder = tempdir().unwrap();
    let sparse = |name: &str, size| {
        let path = folder.path().join(name);
        File::create(&path).unwrap().set_len(size).unwrap();
        path
    };
    refused(
        folder.path(),
        "too-large",
        &sparse("00.toml", MAX_FILE_BYTES + 1),
    );
    for index in 0..MAX_TOTAL_BYTES / MAX_FILE_BYTES {
        sparse(&format!("{index:02}.toml"), MAX_FILE_BYTES);
    }
    assert_eq!(Listing::of(folder.path()).unwrap().files.len(), 16);
    refused(folder.path(), "too-large", &sparse("last.toml", 1));
}

#[test]
fn folders_may_nest_32_deep() {
    let deepest = "d/".repeat(32);
    let folder = folder(&[&format!("{deepest}a.toml")]);
    assert_eq!(relative(folder.path()).len(), 1);
    let deeper = folder.path().join(deepest).join("d");
    fs::create_dir(&deeper).unwrap();
    refused(folder.path(), "too-large", &deeper);
}

#[test]
fn a_folder_without_datafill_is_named_as_empty() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("datafill.txt"), BASE).unwrap();
    let error = Datafill::load(folder.path()).unwrap_err();
    let [finding] = error.findings() else {
        panic!("{error}")
    };
    assert_eq!(
        (finding.code, Path::new(&finding.file)),
        ("empty-datafill", folder.path())
    );
}
