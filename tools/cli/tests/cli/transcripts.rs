//! Runs every `console` block of the manual, so that it stays true.
//!
//! - `$ ` starts a command, which goes on after a line that ends in `\`. Each runs
//!   in its own `sh`, with the built `erec` standing in for `cargo run --release --`.
//! - [`WHOLE_CALL`] runs the source of that example, which is compiled into this test.
//! - A page has one scratch folder, with copies of the example folders. Files
//!   that one block writes are there for the next.
//! - `? N` under a command is its exit status, which is otherwise 0.
//! - The other lines are standard output and standard error together. A line `...`
//!   matches any lines, and `[..]` any text within a line. Trailing blanks are ignored.
//! - A command that ends in ` &` runs until the page ends. The next one starts once it has
//!   printed the lines that are shown.
//! - A command starts with one of [`PROGRAMS`], or with `./`. Anything else, such as a
//!   build of erec, belongs in an `sh` block, which is not run.
//! - `pkg-config` finds the library that cargo has built, as if it were installed.

use std::{
    env, fs,
    io::{BufRead, BufReader},
    os::unix::fs::symlink,
    path::{Path, PathBuf},
    process::{self, Child, Command, Stdio},
};

use crate::support::{Lab, Run, repo};

#[expect(dead_code, reason = "its main")]
#[path = "../../../../examples/call.rs"]
mod call;

const WHOLE_CALL: &str = "cargo run -p erec --example call";

const PROGRAMS: &str = "erec cat cc cmp cp curl cut diff echo grep head ls mkdir mv printf rm sed \
                        seq sha256sum sleep sort tail touch tr wc";

/// Where the node listens unless it is told otherwise.
const NODE: &str = "127.0.0.1:3151";

#[derive(Debug, Default, PartialEq)]
struct Step<'a> {
    line: usize,
    command: String,
    status: i32,
    output: Vec<&'a str>,
}

/// A page's scratch folder, and what runs there in the background.
struct Desk {
    running: Vec<Child>,
    lab: Lab,
}

impl Desk {
    fn new() -> Self {
        let lab = Lab::new();
        let (include, lib) = (repo().join("include"), lab.path(".lib"));
        let (include, lib) = (include.display(), lib.display());
        let about = "Name: erec\nDescription: As built\nVersion: 0";
        let flags = format!("Cflags: -I{include}\nLibs: -L{lib} -Wl,-rpath,{lib} -lerec");
        lab.write(".lib/erec.pc", format!("{about}\n{flags}\n"));
        let built = env::current_exe().unwrap().with_file_name("liberec.so");
        for name in [".lib/liberec.so", ".lib/liberec.so.1"] {
            symlink(&built, lab.path(name)).unwrap();
        }
        let running = Vec::new();
        Self { running, lab }
    }

    fn command(&self, line: &str) -> Command {
        let mut command = self.lab.command(&format!("exec 2>&1\n{line}"));
        command.env("PKG_CONFIG_PATH", self.lab.path(".lib"));
        command.env("no_proxy", "*");
        command
    }

    /// Its status and output. For one that goes on, that is 0 and its first `lines`.
    fn run(&mut self, line: &str, lines: usize) -> (Option<i32>, String) {
        // An address of this test's own, so that it never meets a node that someone is using.
        let [_, a, b, c] = process::id().to_be_bytes();
        let address = format!("127.{}.{b}.{c}:3151", a + 1);
        let line = line.replace(NODE, &address);
        let (status, printed) = match line.strip_suffix(" &") {
            None => {
                let run = Run::of(self.command(&line));
                (run.status, run.stdout)
            }
            Some(line) => {
                let node = line.starts_with("erec node") && !line.contains("--listen");
                let listen = if node {
                    &format!(" --listen {address}")
                } else {
                    ""
                };
                let mut command = self.command(&format!("exec {line}{listen}"));
                let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
                let printed = BufReader::new(child.stdout.as_mut().unwrap()).lines();
                let printed = printed
                    .take(lines)
                    .map(|line| line.unwrap() + "\n")
                    .collect();
                self.running.push(child);
                (Some(0), printed)
            }
        };
        (status, printed.replace(&address, NODE))
    }
}

impl Drop for Desk {
    fn drop(&mut self) {
        for child in &mut self.running {
            _ = child.kill();
            _ = child.wait();
        }
    }
}

/// The pages in a folder of the repository.
pub fn pages(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(repo().join(folder)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == "md"));
    paths.sort();
    paths
}

fn check(folder: &str) {
    let (mut count, mut failures) = (0, Vec::new());
    for path in pages(folder) {
        let (mut desk, text) = (Desk::new(), fs::read_to_string(&path).unwrap());
        for step in steps(&text) {
            count += 1;
            if let Err(why) = run(&mut desk, &step) {
                failures.push(failure(&path, &step, &why));
            }
        }
    }
    assert!(count > 0, "no transcript was found");
    assert!(failures.is_empty(), "\n{}", failures.join("\n\n"));
}

fn failure(path: &Path, step: &Step<'_>, why: &str) -> String {
    format!(
        "{}:{}\n$ {}\n{why}",
        path.display(),
        step.line,
        step.command
    )
}

#[test]
fn the_readme_is_true() {
    check(".");
}

#[test]
#[ignore = "needs pkg-config"]
fn the_pages_on_embedding_are_true() {
    check("docs/embedding");
}

#[test]
fn the_pages_on_datafill_are_true() {
    check("docs/datafill");
}

#[test]
fn the_pages_on_capacity_are_true() {
    check("docs/capacity");
}

#[test]
#[ignore = "needs curl"]
fn the_pages_on_the_node_are_true() {
    check("docs/node");
}

#[test]
fn the_pages_on_the_lab_are_true() {
    check("docs/lab");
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

fn run(desk: &mut Desk, step: &Step<'_>) -> Result<(), String> {
    let mut command = step.command.replace("cargo run --release -- ", "erec ");
    if command == WHOLE_CALL {
        let (datafill, mut printed) = (desk.lab.path(call::DATAFILL), Vec::new());
        call::run(&datafill, &mut printed).map_err(|why| why.to_string())?;
        desk.lab.write("call.out", printed);
        command = "cat call.out".into();
    }
    let program = command.split_whitespace().next().unwrap_or_default();
    if !program.starts_with("./") && !PROGRAMS.split_whitespace().any(|it| it == program) {
        return Err(format!("{program} is not run here: use an sh block"));
    }
    let shown = trimmed(&step.output);
    let (status, printed) = desk.run(&command, shown.len());
    let lines: Vec<_> = printed.lines().collect();
    if status == Some(step.status) && lines_match(shown, trimmed(&lines)) {
        return Ok(());
    }
    Err(format!(
        "--- shown, exit {}\n{}\n--- printed, exit {}\n{printed}",
        step.status,
        step.output.join("\n"),
        status.unwrap_or(-1),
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
    let mut desk = Desk::new();
    let mut passes = |block: &str| {
        let document = format!("```sh\n$ no\n```\n\n```console\n{block}\n```\nprose\n");
        let [step] = &steps(&document)[..] else {
            panic!("not one command: {block}");
        };
        run(&mut desk, step).is_ok()
    };
    for block in [
        "$ seq \\\n  2\n1\n2\n",
        "$ seq 5\n1\n...\n5\n...",
        "$ echo één twee >&2\né[..] t[..]",
        "$ echo no; exit 3\n? 3\nno",
        "$ tail -n 1 -f .lib/erec.pc &\nLibs: [..]",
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
