//! What a host can ask of the guard, and what it finds in its log and its counters.

use std::{fs, os::unix::fs::symlink};

use erec::{Gcr, Options, ReloadError};
use tempfile::TempDir;

use super::{
    log::{assert_line, logged},
    network::{Files, Live, rich, told},
};
use crate::support::*;

const LOSS: &str = "emergency-loss: 10027299 loses cell 2-3";

fn shrunk() -> Files {
    rich().with("cells = [\"1-2\", \"2-3\"]", "cells = [\"1-2\"]")
}

fn harmful() -> Files {
    rich().with("cells = [\"1-2\", \"2-3\"]", "cells = [\"2-3\"]")
}

#[test]
fn a_loss_is_logged_once_and_counted() {
    let live = Live::new(&rich());
    let (warnings, lines) = logged(|| live.accepts(&shrunk()));
    assert_eq!(warnings, [LOSS]);
    assert_line(
        &lines,
        &["WARN", "[emergency-loss]", "10027299 loses cell 2-3"],
    );
    live.refuses(&harmful());
    for no_loss in [shrunk(), rich()] {
        assert_eq!(live.accepts(&no_loss), [""; 0]);
    }
    let counts = ["reloads_with_losses", "reload.ok", "reload.refused"];
    assert_eq!(counts.map(|name| count(&live.gcr, name)), [1, 3, 1]);
}

#[test]
fn a_strict_guard_refuses_any_loss_and_no_gain() {
    let live = Live::with(&Options::new().strict_guard(true), &shrunk());
    assert_eq!(live.accepts(&rich()), [""; 0]);
    assert_eq!(live.refuses(&shrunk()), [LOSS]);
    let (_, lines) = logged(|| live.gcr.force_reload().unwrap());
    assert_line(&lines, &["WARN", "[forced]", "10027299 loses cell 2-3"]);
}

#[test]
fn force_logs_all_that_it_overrides() {
    let live = Live::new(&rich());
    let new = harmful()
        .with("origins = [\"1-4\"]", "origins = []")
        .with("\"Utrecht\"\nretired", "\"Zwolle\"\nretired");
    let (done, lines) = logged(|| live.put(&new).force_reload().unwrap());
    assert!(done.warnings.iter().any(|one| one.code == "forced"));
    let reasons = [
        "[forced]",
        "cell 1-4 would lose 599",
        "another MSC's copy",
        "10027299 from 1-2",
    ];
    assert_line(&lines, &reasons);
    assert_eq!(count(&live.gcr, "reloads_with_losses"), 1);
    let again = live.gcr.force_reload().unwrap().warnings;
    assert!(again.iter().all(|one| one.code != "forced"));
}

#[test]
fn a_trial_gives_the_verdict_and_changes_nothing() {
    let live = Live::new(&rich());
    let counters = || format!("{:?}", live.gcr.counters());
    let before = counters();
    let (refusal, lines) = logged(|| {
        assert_eq!(told(&live.put(&shrunk()).try_reload().unwrap()), [LOSS]);
        assert!(matches!(
            live.put(&Files::one("[")).try_reload(),
            Err(ReloadError::Load(_))
        ));
        live.put(&harmful()).try_reload().unwrap_err()
    });
    assert_eq!((lines, counters()), (vec![], before));
    assert_eq!((live.gcr.generation(), live.gcr.stale()), (1, None));
    assert_eq!(live.gcr.reload().err(), Some(refusal));
}

#[test]
fn the_findings_that_need_no_track_are_logged_at_opening() {
    let only_dialled =
        "[[call]]\narea = 10070\ngroup = 299\norigins = []\ncells = [\"1-1\"]\nanchor = \"Venlo\"";
    let files = harmful()
        .with("dispatchers = [\"D1\", \"D2\"]\n", "")
        .and(only_dialled);
    let (_, lines) = logged(|| Live::new(&files));
    assert_line(
        &lines,
        &["WARN", "[origin-outside-area]", ": 10027299 from 1-2;"],
    );
    assert_line(
        &lines,
        &["WARN", "[no-dispatcher]", ": 10020299 from 1-1 1-2;"],
    );
    let places = ": 10060599 from 1-1 to MSC \"Venlo\", 10070299 to MSC \"Venlo\";";
    assert_line(&lines, &["WARN", "[msc-without-address]", places]);

    let waiver =
        "[[waive]]\ncode = \"msc-without-address\"\ncall = 10060599\nreason = \"By name.\"";
    let (_, lines) = logged(|| Live::new(&rich().and(waiver)));
    assert!(
        matches!(&lines[..], [line] if line.starts_with("INFO")),
        "{lines:?}"
    );
}

#[test]
fn a_restart_is_guarded_against_the_last_good_copy() {
    let state = TempDir::new().unwrap();
    let options = Options::new().state_folder(state.path());
    drop(Live::with(&options, &rich()));
    let heard = |live: &Live| {
        cells(
            live.gcr
                .reader()
                .resolve(&dial("1-2", 7299), 0)
                .area()
                .unwrap(),
        )
    };
    for (strict, files, code) in [
        (false, harmful(), "[origin-outside-area]"),
        (true, shrunk(), "[emergency-loss]"),
    ] {
        let (live, lines) = logged(|| Live::with(&options.clone().strict_guard(strict), &files));
        assert_line(&lines, &["ERROR", "SERVING THE LAST GOOD DATAFILL", code]);
        assert!(matches!(live.gcr.stale(), Some(ReloadError::WouldHarm(_))));
        assert_eq!(heard(&live), "1-2 2-3");
    }
    let (live, lines) = logged(|| Live::with(&options, &shrunk()));
    assert_line(&lines, &["WARN", "[emergency-loss]"]);
    assert_eq!(
        (&*heard(&live), count(&live.gcr, "reloads_with_losses")),
        ("1-2", 1)
    );
}

#[test]
fn a_linked_folder_that_has_vanished_is_never_skipped_in_silence() {
    let disk = Disk::new(&standard());
    let target = disk.beside("mounted");
    symlink(&target, disk.folder().join("region")).unwrap();
    let warning = ["WARN", "region: warning[dangling-link]"];
    let (gcr, lines) = logged(|| disk.open());
    assert_line(&lines, &warning);
    assert_eq!(gcr.try_reload().unwrap()[0].code, "dangling-link");
    let (done, lines) = logged(|| gcr.reload().unwrap());
    assert_line(&lines, &warning);
    assert_eq!(done.warnings[0].code, "dangling-link");

    Files::one(&entry("10010", 299, &["1-1"], "")).write(&target);
    assert_eq!(gcr.reload().unwrap().warnings, []);
    fs::remove_dir_all(&target).unwrap();
    let (result, lines) = logged(|| gcr.reload());
    assert!(matches!(result, Err(ReloadError::WouldLose(_))));
    assert_line(&lines, &warning);
}

#[test]
fn one_refused_reload_logs_a_bounded_number_of_short_lines() {
    let each = |table: &dyn Fn(u32) -> String| (1..=500).map(table).collect::<String>();
    let calls = each(&|n| entry(&format!("5{n:04}"), 299, &[&format!("7-{}", 100 + n)], ""));
    let mut large = rich().and(&calls);
    large.0.insert(
        "far.toml",
        each(&|n| format!("[[cell]]\nid = \"7-{}\"\n", 100 + n)),
    );
    let live = Live::new(&large);
    for lost in ["far.toml", "more.toml", "rules"] {
        let (result, lines) = logged(|| Gcr::reload(live.put(&large.clone().without(lost))));
        assert!(result.is_err());
        assert_line(
            &lines,
            &["ERROR", "reload refused, generation 1 stays in service"],
        );
        assert!(
            lines.len() <= 21 && lines.iter().all(|line| line.len() < 2000),
            "{lines:#?}"
        );
    }
}
