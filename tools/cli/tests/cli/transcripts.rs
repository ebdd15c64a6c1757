//! Runs every `console` block of README.md and docs/*.md, so that they stay true.
//!
//! - `$ ` starts a command, which goes on after a line that ends in `\`. Each runs
//!   in its own `sh`, with the built `erec` standing in for `cargo run --release --`.
//! - A document has one scratch folder, with copies of the example folders. Files
//!   that one block writes are there for the next.
//! - `? N` under a command is its exit status, which is otherwise 0.
//! - The other lines are standard output and standard error together. A line `...`
//!   matches any lines, and `[..]` any text within a line. Trailing blanks are ignored.
//! - A command starts with one of [`PROGRAMS`] and ends by itself. Anything else,
//!   such as a build or a server, belongs in an `sh` block, which is not run.

use std::{fs, path::PathBuf};

use crate::support::{Lab, repo};

const PROGRAMS: [&str; 22] = [
    "erec",
    "cat",
    "cmp",
    "cp",
    "cut",
    "diff",
    "echo",
    "grep",
    "head",
    "ls",
    "mkdir",
    "mv",
    "printf",
    "rm",
    "sed",
    "seq",
    "sha256sum",
    "sort",
    "tail",
    "touch",
    "tr",
    "wc",
];

#[derive(Debug, Default, PartialEq)]
struct Step<'a> {
    line: usize,
    command: String,
    status: i32,
    output: Vec<&'a str>,
}

#[test]
fn every_transcript_is_true() {
    let (mut count, mut failures) = (0, Vec::new());
    for path in documents() {
        let (lab, text) = (Lab::new(), fs::read_to_string(&path).unwrap());
        for step in steps(&text) {
            count += 1;
            if let Err(why) = run(&lab, &step) {
                let (path, line, command) = (path.display(), step.line, step.command);
                failures.push(format!("{path}:{line}\n$ {command}\n{why}"));
            }
        }
    }
    assert!(count > 0, "no transcript was found");
    assert!(failures.is_empty(), "\n{}", failures.join("\n\n"));
}

fn documents() -> Vec<PathBuf> {
    let folders = [repo().into(), repo().join("docs")];
    let entries = folders.iter().flat_map(|dir| fs::read_dir(dir).unwrap());
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == "md"));
    paths.sort();
    paths
}

fn steps(document: &str) -> Vec<Step<'_>> {
    let (mut steps, mut lines) = (Vec::new(), document.lines().zip(1..));
    while let Some((fence, _)) = lines.find(|(text, _)| text.trim() == "```console") {
        let indent = &fence[..fence.len() - fence.trim_start().len()];
        let block = lines.by_ref().take_while(|(text, _)| text.trim() != "```");
        let block = block.map(|(text, line)| (text.strip_prefix(indent).unwrap_or(text), line));
        steps.extend(steps_of_block(block));
    }
    steps
}

fn steps_of_block<'a>(block: impl Iterator<Item = (&'a str, usize)>) -> Vec<Step<'a>> {
    let mut steps: Vec<Step<'a>> = Vec::new();
    for (text, line) in block {
        if let Some(command) = text.strip_prefix("$ ") {
            steps.push(Step {
                line,
                command: command.into(),
                ..Step::default()
            });
            continue;
        }
        let Some(step) = steps.last_mut() else {
            panic!("line {line}, {text:?}: a console block starts with \"$ \"");
        };
        let status = text.strip_prefix("? ").and_then(|n| n.parse().ok());
        match status.filter(|_| step.output.is_empty()) {
            _ if step.command.ends_with('\\') => step.command += &format!("\n{text}"),
            Some(status) => step.status = status,
            None => step.output.push(text),
        }
    }
    steps
}

fn run(lab: &Lab, step: &Step<'_>) -> Result<(), String> {
    let command = step.command.replace("cargo run --release -- ", "erec ");
    let program = command.split_whitespace().next().unwrap_or_default();
    if !PROGRAMS.contains(&program) {
        return Err(format!("{program} is not run here: use an sh block"));
    }
    let run = lab.sh(&format!("exec 2>&1\n{command}"));
    let printed: Vec<_> = run.stdout.lines().collect();
    if run.status == Some(step.status) && lines_match(trimmed(&step.output), trimmed(&printed)) {
        return Ok(());
    }
    Err(format!(
        "--- shown, exit {}\n{}\n--- printed, exit {}\n{}",
        step.status,
        step.output.join("\n"),
        run.status.unwrap_or(-1),
        run.stdout,
    ))
}

/// Without the blank lines at the end, which set commands apart.
fn trimmed<'a>(lines: &'a [&'a str]) -> &'a [&'a str] {
    let last = lines.iter().rposition(|line| !line.trim().is_empty());
    &lines[..last.map_or(0, |last| last + 1)]
}

fn lines_match(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        ([], _) => printed.is_empty(),
        ([gap, rest @ ..], _) if gap.trim() == "..." => {
            (0..=printed.len()).any(|skipped| lines_match(rest, &printed[skipped..]))
        }
        ([pattern, shown @ ..], [line, printed @ ..]) => {
            line_matches(pattern.trim_end(), line.trim_end()) && lines_match(shown, printed)
        }
        (_, []) => false,
    }
}

fn line_matches(pattern: &str, line: &str) -> bool {
    let Some((start, pattern)) = pattern.split_once("[..]") else {
        return pattern == line;
    };
    line.strip_prefix(start).is_some_and(|line| {
        let mut rests = (0..=line.len()).filter_map(|skipped| line.get(skipped..));
        rests.any(|rest| line_matches(pattern, rest))
    })
}

#[test]
fn only_a_true_transcript_passes() {
    let lab = Lab::new();
    let passes = |block: &str| {
        let document = format!("```sh\n$ no\n```\n\n```console\n{block}\n```\nprose\n");
        let [step] = &steps(&document)[..] else {
            panic!("not one command: {block}");
        };
        run(&lab, step).is_ok()
    };
    for block in [
        "$ seq \\\n  2\n1\n2\n",
        "$ seq 5\n1\n...\n5\n...",
        "$ echo één twee >&2\né[..] t[..]",
        "$ echo no; exit 3\n? 3\nno",
        "$ cargo run --release -- --version\nerec [..]",
    ] {
        assert!(passes(block), "{block}");
    }
    for block in [
        "$ seq 2\n1",
        "$ seq 2\n1\n2\n3",
        "$ seq 2\n[..]",
        "$ seq 5\n...\n4",
        "$ echo abc\na[..]b",
        "$ echo no; exit 3\nno",
        "$ echo yes\n? 1\nyes",
        "$ true",
    ] {
        assert!(!passes(block), "{block}");
    }
}
