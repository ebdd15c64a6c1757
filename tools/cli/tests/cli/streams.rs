//! What all commands share: help, and streams that are closed, full or a terminal's.

use std::io;

use crate::support::{Lab, Run};

/// Commands that print a result, and their exit status.
const COMMANDS: [(&str, i32); 6] = [
    ("erec --help", 0),
    ("erec decode 003200001900", 0),
    ("erec check gcr-data/o3151 --json", 0),
    ("erec seal gcr-data/o3151", 0),
    ("erec resolve gcr-data/o3151 --cell 9-9 --dial 299", 1),
    // Input without end: the batch must stop when its answers go nowhere.
    ("yes 1-2 0032 | erec resolve gcr-data/o3151 --batch -", 0),
];

#[test]
fn help_is_a_result_and_misuse_an_error() {
    let lab = Lab::new();
    let version = lab.sh("erec --version").exits(0);
    version.says(env!("CARGO_PKG_VERSION"));
    lab.sh("erec resolve --help").exits(0).says("--batch");
    lab.sh("erec").fails("Usage:");
    lab.sh("erec reslove").fails("resolve");
}

#[test]
fn a_reader_that_has_gone_changes_no_answer() {
    let lab = Lab::new();
    for (line, status) in COMMANDS {
        let (_, writer) = io::pipe().unwrap();
        let mut command = lab.command(line);
        command.stdout(writer);
        let run = Run::of(command).exits(status);
        assert!(!run.stderr.contains("error"), "{run}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_result_that_cannot_be_written_is_an_error() {
    let lab = Lab::new();
    for (line, _) in COMMANDS {
        let run = lab.sh(&format!("{line} > /dev/full"));
        run.fails("cannot write to standard output");
        lab.sh(&format!("{line} > /dev/full 2>&1")).exits(2);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_diagnostic_that_cannot_be_written_changes_nothing() {
    let lab = Lab::new();
    for stream in ["2> /dev/full", "2>&-"] {
        for line in ["erec", "erec decode zz", "erec check nowhere"] {
            lab.sh(&format!("{line} {stream}")).exits(2);
        }
        let batch =
            format!("echo 1-2 00320003907a | erec resolve gcr-data/o3151 --batch - {stream}");
        lab.sh(&batch).exits(0).says("10027299");
    }
}

#[test]
fn control_characters_in_input_never_reach_the_terminal() {
    let lab = Lab::new();
    lab.write("bad\x1b.toml", "\"\\u001b[2J\" = 1 # \u{9b}\n");
    lab.write("calls", "1-2 \x1b[2J\n\x1b[2J\n");
    for line in [
        "erec check 'bad\x1b.toml'",
        "erec check 'none\x1b'",
        "erec decode '\x1b[2J'",
        "erec init 'new\x1b' && erec seal 'new\x1b' && erec resolve 'new\x1b' --cell 1-2 --dial 299",
        "erec resolve gcr-data/o3151 --batch calls",
        "erec resolve gcr-data/o3151 --cell 1-2 --dial 299 --msc '\x1b[2J'",
    ] {
        let run = lab.sh(line);
        let printed = format!("{}{}", run.stdout, run.stderr);
        assert!(printed.contains(r"\u{1b}"), "{printed:?}");
        assert!(!printed.contains(['\x1b', '\u{9b}']), "{printed:?}");
    }
}
