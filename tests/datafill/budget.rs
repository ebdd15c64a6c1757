//! A load that would pass its memory budget is refused before it does. Each test runs in a child
//! process with a cap on its address space, so an allocation that came first would abort it.

use std::{env, fs, num::NonZero, path::Path, process::Command, thread};

use erec::{Finding, Gcr, LoadError, Options, ReloadError};

use crate::BASE;

const MIB: usize = 1 << 20;
const BUDGET: usize = 96 * MIB;
/// The test program, its threads, and a register in service.
const BESIDES: usize = 96 * MIB;
/// Set in the child process.
const CAPPED: &str = "EREC_TEST_CAPPED";

/// Runs the calling test again in a child process, where it does `work` in an empty folder.
fn under_a_cap(work: impl FnOnce(&Path)) {
    if env::var_os(CAPPED).is_some() {
        return work(tempfile::tempdir().unwrap().path());
    }
    // Stacks count against the cap though they are never touched, and so would glibc's arenas.
    let stacks = 32
        * MIB
        * thread::available_parallelism()
            .map_or(1, NonZero::get)
            .min(8);
    let script = format!(
        "ulimit -v {} && exec \"$@\"",
        (BUDGET + BESIDES + stacks) / 1024
    );
    let child = Command::new("sh")
        .args(["-c", &script, "sh"])
        .arg(env::current_exe().unwrap())
        .args(["--exact", thread::current().name().unwrap()])
        .envs([
            (CAPPED, "1"),
            ("MALLOC_ARENA_MAX", "1"),
            ("RUST_BACKTRACE", "0"),
        ])
        .output()
        .unwrap();
    let passed = String::from_utf8_lossy(&child.stdout).contains(" 1 passed");
    assert!(child.status.success() && passed, "{child:?}");
}

fn open(folder: &Path) -> Result<Gcr, LoadError> {
    Options::new().memory_budget(BUDGET as u64).open(folder)
}

/// What a reload and then an opening say of `files` beside [`BASE`]. The register lives on.
fn refusals(folder: &Path, files: &[String]) -> [Vec<Finding>; 2] {
    fs::write(folder.join("base.toml"), BASE).unwrap();
    let register = open(folder).unwrap();
    let path = |index| folder.join(format!("more-{index}.toml"));
    for (index, text) in files.iter().enumerate() {
        fs::write(path(index), text).unwrap();
    }
    let Err(ReloadError::Load(reloading)) = register.reload() else {
        panic!("the reload was not refused for its datafill");
    };
    assert_eq!(register.generation(), 1);
    let opening = open(folder).unwrap_err();
    (0..files.len()).for_each(|index| fs::remove_file(path(index)).unwrap());
    assert_eq!(register.reload().unwrap().generation, 2);
    [reloading, opening].map(|error| error.findings().to_vec())
}

fn is_over_budget(cause: &str, files: impl FnOnce() -> Vec<String>) {
    under_a_cap(|folder| {
        for findings in refusals(folder, &files()) {
            let [Finding { code, message, .. }] = &findings[..] else {
                panic!("{} findings", findings.len());
            };
            assert_eq!(*code, "over-budget");
            assert!(
                message.contains(cause) && message.contains("96 MiB"),
                "{message}"
            );
        }
    });
}

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (1..=count).map(text).collect()
}

fn rule(when: &str, then: &str) -> String {
    format!("[[rule]]\nname = 'r'\nwhen = {{ {when} }}\nthen = {{ {then} }}\n")
}

/// Five broadcasts over all of `count` cells, each of which has a rule that adds its dispatcher.
fn rules_by_cell(count: usize) -> String {
    let all = each(count, |n| format!("'2-{n}',"));
    let cells = each(count, |n| {
        format!("[[cell]]\nid = '2-{n}'\n[[dispatcher]]\nname = 'E{n}'\nnumber = 8{n}\n")
            + &rule(
                &format!("cells = ['2-{n}']"),
                &format!("add_dispatchers = ['E{n}']"),
            )
    });
    let calls = each(5, |n| {
        format!("[[call]]\nservice = 'vbs'\ngroup = {n}\norigins = [{all}]\ncells = [{all}]\n")
    });
    cells + &calls
}

#[test]
fn rules_cell_by_cell_on_broadcasts_over_all_cells_open_and_reload() {
    under_a_cap(|folder| {
        fs::write(
            folder.join("all.toml"),
            BASE.to_owned() + &rules_by_cell(5000),
        )
        .unwrap();
        assert_eq!(open(folder).unwrap().reload().unwrap().generation, 2);
    });
}

#[test]
fn too_much_text_is_refused_unread() {
    under_a_cap(|folder| {
        fs::write(folder.join("base.toml"), BASE).unwrap();
        let register = open(folder).unwrap();
        for index in 0..15 {
            let file = fs::File::create(folder.join(format!("{index}.toml"))).unwrap();
            file.set_len(16 * MIB as u64).unwrap();
        }
        let reloading = register.reload().unwrap_err().to_string();
        for message in [reloading, open(folder).unwrap_err().to_string()] {
            assert!(
                message.contains("[over-budget]: with its text"),
                "{message}"
            );
        }
        assert_eq!(register.generation(), 1);
    });
}

#[test]
fn a_file_that_cannot_be_cut_is_refused_unparsed() {
    is_over_budget("the parsing of this file", || {
        vec![format!(
            "[[cell]]\nlines = [{}]",
            "{a.b=1},".repeat(200_000)
        )]
    });
}

#[test]
fn too_many_entries_are_refused_unparsed() {
    is_over_budget("the entries up to this file", || {
        vec!["[[call]]\n".repeat(300_000); 4]
    });
}

#[test]
fn many_rules_in_every_cell_are_refused() {
    is_over_budget("the results of its rules", || {
        vec![
            rules_by_cell(3000),
            rule("", "frmcs_group = 'g'").repeat(3000),
        ]
    });
}

#[test]
fn many_dispatchers_added_in_every_cell_are_refused() {
    is_over_budget("the results of its rules", || {
        let all = each(3000, |n| format!("'E{n}',"));
        let calls = each(3000, |n| {
            format!(
                "[[call]]\ngroup = 1\narea = {n}\norigins = []\ncells = ['1-1']\ndispatchers = ['E{n}']\n"
            )
        });
        let dispatchers = each(3000, |n| {
            format!("[[dispatcher]]\nname = 'E{n}'\nnumber = 8{n}\n")
        });
        vec![
            dispatchers,
            calls,
            rule("", &format!("add_dispatchers = [{all}]")),
        ]
    });
}

#[test]
fn a_stray_file_is_named_for_what_it_is() {
    under_a_cap(|folder| {
        let stray = "[[package]]\nname = 'a'\n".repeat(300_000);
        for findings in refusals(folder, &[stray]) {
            assert_eq!((findings.len(), findings[0].code), (1, "unknown-key"));
        }
    });
}

#[test]
fn errors_that_there_is_no_room_for_are_counted() {
    under_a_cap(|folder| {
        let cell = format!(
            "[[cell]]\nid = '2-1'\nneighbours = [{}]\n",
            "'9-9',".repeat(5000)
        );
        for findings in refusals(folder, &[cell.repeat(30)]) {
            assert_eq!(findings[0].code, "too-many-errors");
            assert!((1000..50_000).contains(&findings.len()));
        }
    });
}

#[test]
fn tags_and_long_names_are_not_multiplied() {
    under_a_cap(|folder| {
        let name = "M".repeat(200_000);
        let calls = each(2000, |n| {
            format!(
                "[[call]]\ngroup = {n}1\norigins = []\ncells = ['2-1']\nanchor = 'A'\nrelays = ['R{n}']\n"
            )
        });
        let tags = each(10_000, |n| {
            let tags = each(20, |tag| format!("'{n}-{tag}',"));
            rule(&format!("tags = [{tags}]"), "frmcs_group = 'g'")
        });
        let cell = format!("[[cell]]\nid = '2-1'\nmsc = '{name}'\n");
        fs::write(
            folder.join("all.toml"),
            [BASE, &cell, &calls, &tags].concat(),
        )
        .unwrap();
        let options = Options::new().msc("A");
        options.open(folder).unwrap();
    });
}
