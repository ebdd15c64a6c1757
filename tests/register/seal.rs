//! A sealed folder loads only when it matches its manifest.

use std::{fs, process::Command, time::Duration};

use erec::{Gcr, Options, ReloadError, unstable::datafill::SEAL};

use crate::support::*;

/// The standard datafill, and `area` for cell 1-1 in a second file.
fn sealed(area: &str) -> Disk {
    let disk = Disk::new(&format!("{}# with {area}", standard()));
    fs::write(disk.folder().join("b.toml"), entry(area, 299, &["1-1"], "")).unwrap();
    let mut sums = Command::new("sha256sum");
    let sums = sums.args(["a.toml", "b.toml"]).current_dir(disk.folder());
    fs::write(disk.folder().join(SEAL), sums.output().unwrap().stdout).unwrap();
    disk
}

#[test]
fn a_changed_added_or_missing_file_or_a_cut_manifest_breaks_the_seal() {
    let manifest = fs::read_to_string(sealed("10010").folder().join(SEAL)).unwrap();
    for (name, text) in [
        ("b.toml", Some("")),
        ("c.toml", Some("")),
        ("b.toml", None),
        (SEAL, manifest.lines().next()),
        (SEAL, Some(&manifest[..100])),
        (SEAL, Some("")),
    ] {
        let disk = sealed("10010");
        let path = disk.folder().join(name);
        text.map_or_else(|| fs::remove_file(&path), |text| fs::write(&path, text))
            .unwrap();
        let error = Gcr::open(disk.folder()).unwrap_err();
        assert_eq!(codes(&error)[0], "seal-broken", "{name} {text:?}");
    }
}

#[test]
fn an_update_goes_live_only_with_its_last_file() {
    for order in [["a.toml", "b.toml", SEAL], [SEAL, "b.toml", "a.toml"]] {
        let (live, update) = (sealed("10010"), sealed("10011"));
        let gcr = live.open();
        let _watcher = gcr.watch(Duration::from_millis(1)).unwrap();
        for name in order {
            assert_eq!(
                (&*ask(&gcr, dial("1-1", 299)), gcr.generation()),
                ("10010299", 1)
            );
            fs::copy(update.folder().join(name), live.folder().join(name)).unwrap();
            assert!(name == order[2] || gcr.force_reload().is_err());
        }
        eventually(|| ask(&gcr, dial("1-1", 299)) == "10011299");
    }
}

#[test]
fn an_unsealed_datafill_follows_a_sealed_one_only_by_force() {
    let disk = sealed("10010");
    let options = Options::new().state_folder(disk.beside("state"));
    let gcr = disk.open_with(&options);
    fs::remove_file(disk.folder().join(SEAL)).unwrap();
    assert_eq!(gcr.reload().unwrap_err(), ReloadError::Unsealed);
    assert_eq!(
        disk.open_with(&options).stale(),
        Some(ReloadError::Unsealed)
    );
    gcr.force_reload().unwrap();
    assert_eq!(gcr.reload().unwrap().generation, 3);
}
