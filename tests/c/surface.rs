//! What the header declares, and what the library shows the linker.

use std::{collections::BTreeSet, process::Command};

use crate::program::{STRICT, cc, in_project, library, output};

const HEADER: &str = include_str!("../../include/erec.h");

/// Each function that the header declares, with the comment above it.
fn functions() -> impl Iterator<Item = (&'static str, &'static str)> {
    HEADER.split("\n\n").filter_map(|item| {
        let (_, code) = item.rsplit_once("// ")?.1.split_once('\n')?;
        let (head, _) = code.split_once(';')?.0.split_once('(')?;
        let name = head.rsplit([' ', '*']).next()?;
        name.starts_with("erec_").then_some((name, item))
    })
}

fn inspect(tool: &str, arguments: &[&str]) -> String {
    output(
        Command::new(tool)
            .args(arguments)
            .arg(library("liberec.so")),
    )
}

#[test]
fn the_library_exports_the_functions_of_the_header_and_nothing_else() {
    let symbols = inspect("nm", &["--dynamic", "--defined-only"]);
    let exported: BTreeSet<_> = symbols
        .lines()
        .filter_map(|line| line.rsplit(' ').next())
        .collect();
    assert!(exported.contains("erec_resolve"));
    assert_eq!(exported, functions().map(|(name, _)| name).collect());
}

#[test]
fn the_library_has_its_soname_and_is_never_unmapped() {
    let section = inspect("readelf", &["--dynamic"]);
    assert!(section.contains("soname: [liberec.so.1]"), "{section}");
    assert!(section.contains("NODELETE"), "{section}");
}

#[test]
fn each_function_states_its_rule_for_threads() {
    for (name, comment) in functions() {
        assert!(comment.contains("Threads: "), "{name}");
    }
}

/// frozen.c states the first ABI, and compiles only while the header keeps it.
#[test]
fn the_header_keeps_the_first_abi() {
    output(
        cc("include")
            .args(["-std=c11", "-fsyntax-only"])
            .arg(in_project("tests/c/frozen.c")),
    );
}

#[test]
#[ignore = "needs a C++ compiler"]
fn the_header_is_clean_cpp() {
    for standard in ["-std=c++11", "-std=c++20"] {
        output(
            Command::new("c++")
                .args(STRICT)
                .args([standard, "-fsyntax-only", "-x", "c++"])
                .arg(in_project("include/erec.h")),
        );
    }
}
