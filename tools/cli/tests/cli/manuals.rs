//! `erec schema`, `erec completions` and `erec man`, and the manual's list of flags.

use std::{env, fs};

use crate::support::{Lab, repo};

/// The subcommands that `erec --help` lists.
fn commands(lab: &Lab) -> Vec<String> {
    let help = lab.sh("erec --help").exits(0).stdout;
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = lines.map_while(|line| line.split_whitespace().next());
    let names: Vec<_> = names
        .filter(|name| *name != "help")
        .map(String::from)
        .collect();
    assert!(names.contains(&"import".into()), "{help}");
    names
}

#[test]
fn the_schema_is_json() {
    let text = Lab::new().sh("erec schema").exits(0).stdout;
    let schema: serde_json::Value = serde_json::from_str(&text).unwrap();
    assert_eq!(schema["properties"]["call"]["type"], "array");
}

#[test]
fn the_man_page_has_every_command_with_its_flags() {
    let lab = Lab::new();
    let page = lab.sh("erec man").exits(0).stdout.replace("\\-", "-");
    for name in commands(&lab) {
        let (_, rest) = page.split_once(&format!(".SS \"erec {name}\"")).unwrap();
        let section = rest.split(".SS").next().unwrap();
        let help = lab.sh(&format!("erec {name} -h")).stdout;
        let firsts = help
            .lines()
            .filter_map(|line| line.split_whitespace().next());
        for flag in firsts.filter(|word| word.starts_with("--")) {
            assert!(section.contains(flag), "{name} {flag}");
        }
    }
}

#[test]
fn bash_completes_commands_and_flags() {
    let lab = Lab::new();
    let complete = |words: &str, index: usize, last_two: &str| {
        let call = format!("COMP_WORDS=({words}); COMP_CWORD={index}; _erec erec {last_two}");
        lab.sh(&format!(
            "bash -c 'source <(erec completions bash); {call}; echo ${{COMPREPLY[*]}}'"
        ))
    };
    assert_eq!(complete("erec impo", 1, "impo erec").stdout, "import\n");
    assert_eq!(
        complete("erec import --pad", 2, "--pad import").stdout,
        "--pad-areas\n"
    );
}

#[test]
#[ignore = "needs zsh, fish and groff"]
fn other_shells_and_groff_take_what_is_printed() {
    let lab = Lab::new();
    lab.sh("erec completions zsh > _erec && zsh -n _erec && cat _erec")
        .exits(0)
        .says("--pad-areas");
    let fish = "erec completions fish | source; complete -C \"erec import --pad\"";
    lab.sh(&format!("HOME=$PWD fish --no-config -c '{fish}'"))
        .exits(0)
        .says("--pad-areas");
    let run = lab
        .sh("erec man | groff -man -ww -Tutf8 -P-cbou")
        .exits(0)
        .says("erec import");
    assert!(run.stderr.is_empty(), "{run}");
}

/// With `UPDATE_FLAGS` set, it writes the list instead.
#[test]
fn the_list_of_flags_is_the_command_lines_own_help() {
    const MARK: &str = "<!-- The rest is generated. CONTRIBUTING.md says how. -->\n";
    let (lab, path) = (Lab::new(), repo().join("docs/cli.md"));
    let page = fs::read_to_string(&path).unwrap();
    let mut new = page.split_once(MARK).unwrap().0.to_owned() + MARK;
    for name in commands(&lab) {
        let help = lab.sh(&format!("COLUMNS=120 erec {name} -h")).stdout;
        let lines = help.lines().map(str::trim_end);
        let lines = Vec::from_iter(lines.filter(|line| !line.contains("-h, --help")));
        let help = lines.join("\n");
        let (about, usage) = help
            .trim_end()
            .trim_end_matches("Options:")
            .split_once("\n\n")
            .unwrap();
        new += &format!(
            "\n## {name}\n\n{about}.\n\n```text\n{}\n```\n",
            usage.trim_end()
        );
    }
    if env::var_os("UPDATE_FLAGS").is_some() {
        fs::write(&path, &new).unwrap();
    }
    let stale = "docs/cli.md is out of date: run this test with UPDATE_FLAGS=1";
    assert!(fs::read_to_string(&path).unwrap() == new, "{stale}");
}
